//! What drives the control inputs: shifts, failures, staff and logic.

use super::Builder;

impl Builder {
    pub(super) fn maybe_signal(&mut self, chance: f64, block: &str, pin: &str) -> bool {
        let is_wired = self.dice.chance(chance);
        if is_wired {
            self.signal(&format!("{block}.{pin}"));
        }
        is_wired
    }

    pub(super) fn maybe_failures(&mut self, block: &str) -> bool {
        if !self.dice.chance(0.25) {
            return false;
        }
        if !self.has_ties && self.dice.chance(0.4) {
            self.maybe_time(1.0, block, "mtbf", 10.0);
            self.maybe_time(1.0, block, "mttr", 1.5);
        } else {
            let outage = self.add("outage");
            let uptime = self.random(8.0);
            let repair = self.random(1.5);
            let outage = self.deck.block(&outage).set("uptime", uptime).set("repair", repair);
            outage.signal("out", &format!("{block}.down"));
        }
        true
    }

    pub(super) fn maybe_staff(&mut self, block: &str) {
        if !self.dice.chance(0.2) {
            return;
        }
        let roster = self.add("personnel_scheduler");
        let length = self.fixed(4.0);
        let staff = self.dice.pick(&["[1, 2, 1]", "[3, 1, 2]", "[2, 0, 3]"]);
        let roster = self.deck.block(&roster).set("staff", staff).set("length", &length);
        roster.set("period", format!("3 * {length}")).signal("out", &format!("{block}.staff"));
    }

    fn signal(&mut self, target: &str) {
        match self.dice.whole(0, 9) {
            0 => self.logic("inverter", "out", &["in"], target),
            1 => self.logic("and", "out", &["in1", "in2"], target),
            2 => self.logic("or", "out", &["in1", "in2"], target),
            3 => self.logic("flip_flop", "q", &["set", "reset"], target),
            4 => self.logic("flip_flop", "not_q", &["toggle"], target),
            5 | 6 => self.room_in_recorder(target),
            _ => self.shift(target),
        }
    }

    fn logic(&mut self, kind: &'static str, output: &str, inputs: &[&str], target: &str) {
        let name = self.add(kind);
        self.deck.block(&name).signal(output, target);
        for input in inputs {
            let input = format!("{name}.{input}");
            if self.dice.chance(0.2) {
                self.logic("inverter", "out", &["in"], &input);
            } else {
                self.new_shift(&input);
            }
        }
    }

    /// The target is on while some other recorder is not nearly full.
    fn room_in_recorder(&mut self, target: &str) {
        let recorders = self.names(|block| {
            ["ram", "tape_recorder"].contains(&block.kind)
                && block.has("capacity")
                && !target.starts_with(&block.name)
        });
        if recorders.is_empty() {
            return self.shift(target);
        }
        let recorder = self.dice.pick(&recorders);
        let inverter = self.add("inverter");
        self.deck.block(&inverter).signal("out", target);
        self.deck.block(&recorder).set("high_water", 0.5).signal("high", &inverter);
    }

    fn shift(&mut self, target: &str) {
        let known = self.names(|block| block.kind == "shift_scheduler");
        if known.is_empty() || self.dice.chance(0.7) {
            return self.new_shift(target);
        }
        let name = self.dice.pick(&known);
        self.deck.block(&name).signal("out", target);
    }

    pub(super) fn new_shift(&mut self, target: &str) {
        let name = self.add("shift_scheduler");
        let length = self.fixed(5.0);
        let period = format!("{length} + {}", self.fixed(2.0));
        self.deck.block(&name).set("length", length).set("period", period).signal("out", target);
        self.maybe_time(0.5, &name, "offset", 1.5);
    }
}
