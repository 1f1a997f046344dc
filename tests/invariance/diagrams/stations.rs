//! Single blocks that a message passes, each with a random choice of its features.

use super::Builder;

impl Builder {
    pub(super) fn station(&mut self, next: &str) -> String {
        match self.dice.whole(0, 19) {
            0..=3 => self.plain_server(next),
            4..=8 => self.server(next),
            9..=11 => self.activity(next),
            12 => self.mux(next, 1),
            13 | 14 => self.recorder(next),
            15 => self.gate(next),
            16 => self.link(next),
            17 => self.composite(next),
            18 => self.delay(next),
            _ => self.filter(next),
        }
    }

    fn plain_server(&mut self, next: &str) -> String {
        let name = self.add_before("server", next);
        let time = self.work(0.7);
        self.set(&name, "time", time);
        self.maybe(0.3, &name, "servers", &["2", "3"]);
        self.maybe(0.4, &name, "discipline", &["lifo", "priority", "shortest"]);
        self.limit_queue(&name);
        name
    }

    fn server(&mut self, next: &str) -> String {
        let name = self.plain_server(next);
        let disciplines = ["fifo", "priority", "preemptive", "preemptive", "shared"];
        self.maybe(0.7, &name, "discipline", &disciplines);
        if self.deck.block(&name).get("discipline") != Some("shared") {
            self.maybe_time(0.2, &name, "slice", 0.4);
            self.maybe_time(0.2, &name, "patience", 1.5);
        }
        self.maybe(0.15, &name, "balk", &["queue >= 2", "20%"]);
        if self.dice.chance(0.15) {
            self.deck.block(&name).wire("rejected", next);
        }
        let has_shifts = self.maybe_signal(0.3, &name, "on");
        let fails = self.maybe_failures(&name);
        if has_shifts || fails {
            self.maybe_time(0.3, &name, "start_up", 0.5);
        }
        self.maybe_staff(&name);
        name
    }

    pub(super) fn limit_queue(&mut self, name: &str) {
        if self.maybe(0.4, name, "capacity", &["0", "1", "3"]) {
            self.maybe(0.4, name, "when_full", &["block"]);
        }
    }

    /// A `resource` or a `cpu`, which is often one that another block already uses.
    pub(super) fn resource(&mut self, kind: &'static str) -> String {
        let known = self.names(|block| block.kind == kind);
        if !known.is_empty() && self.dice.chance(0.5) {
            return self.dice.pick(&known);
        }
        let name = self.add(kind);
        self.maybe(0.6, &name, "units", &["2", "3"]);
        self.maybe(0.7, &name, "discipline", &["fifo", "preemptive"]);
        if kind == "cpu" {
            let speed = format!("1000 / {}", self.fixed(0.5));
            self.set(&name, "speed", speed);
            self.maybe_time(0.6, &name, "slice", 0.4);
        }
        self.maybe_failures(&name);
        self.maybe_staff(&name);
        name
    }

    fn activity(&mut self, next: &str) -> String {
        let name = self.add_before("activity", next);
        let mut uses = Vec::new();
        for kind in self.dice.pick(&[&["resource"][..], &["cpu"], &["cpu", "resource"]]) {
            uses.push(format!("[\"{}\", 1, \"{}\"]", self.resource(kind), self.work(0.5)));
        }
        self.set(&name, "uses", format!("[{}]", uses.join(", ")));
        name
    }

    pub(super) fn mux(&mut self, next: &str, inputs: usize) -> String {
        let name = self.add_before("mux", next);
        let rate = self.rate();
        self.deck.block(&name).set("inputs", inputs).set("rate", rate);
        if self.dice.chance(0.35) {
            let slot = self.fixed(0.3);
            self.deck.block(&name).set("discipline", "time_slot").set("slot", slot);
        } else {
            self.maybe(0.4, &name, "discipline", &["priority"]);
            self.maybe_time(0.3, &name, "delay", 0.2);
        }
        if inputs == 2 {
            self.maybe(0.5, &name, "weights", &["[1, 2]", "[3, 1]"]);
        }
        self.maybe(0.4, &name, "capacity", &["0", "1", "3"]);
        self.maybe_failures(&name);
        name
    }

    fn recorder(&mut self, next: &str) -> String {
        let kind = self.dice.pick(&["tape_recorder", "tape_recorder", "ram"]);
        let name = self.add_before(kind, next);
        let rate = self.rate();
        if kind == "ram" {
            let access = self.fixed(0.1);
            self.deck.block(&name).set("rate", rate).set("access", access);
            self.maybe_signal(0.5, &name, "read");
        } else {
            self.set(&name, "playback_rate", &rate);
            self.maybe(0.7, &name, "duplex", &["true"]);
            self.maybe(0.2, &name, "record_rate", &[&format!("2 * {rate}")]);
            self.maybe_time(0.2, &name, "access", 0.1);
            if self.maybe_signal(0.7, &name, "play") {
                self.maybe_time(0.3, &name, "start_up", 0.5);
                self.maybe_time(0.2, &name, "rewind", 1.0);
            }
        }
        if self.maybe(0.8, &name, "capacity", &["4000 bit", "8000 bit"]) {
            self.maybe(0.9, &name, "when_full", &["overwrite", "block"]);
        }
        self.maybe(0.4, &name, "order", &["lifo", "priority"]);
        self.maybe_failures(&name);
        name
    }

    fn gate(&mut self, next: &str) -> String {
        let name = self.add_before("gate", next);
        if self.maybe_signal(0.8, &name, "open") {
            self.maybe_time(0.3, &name, "start_up", 0.5);
        }
        if !self.maybe(0.3, &name, "when_closed", &["lose"]) {
            self.maybe(0.3, &name, "capacity", &["1", "3"]);
        }
        self.maybe_failures(&name);
        name
    }

    fn link(&mut self, next: &str) -> String {
        let name = self.add_before("link", next);
        let rate = self.rate();
        self.set(&name, "rate", rate);
        self.maybe_time(0.6, &name, "delay", 0.5);
        if self.maybe(0.5, &name, "bit_error_rate", &["2e-4"]) {
            self.maybe(0.7, &name, "retries", &["1", "3"]);
        }
        self.limit_queue(&name);
        if self.maybe_signal(0.3, &name, "on") {
            self.maybe_time(0.5, &name, "acquisition", 0.5);
        }
        self.maybe_failures(&name);
        name
    }

    fn composite(&mut self, next: &str) -> String {
        let kind = self.dice.pick(&["software", "production", "nascom"]);
        let name = self.add_before(kind, next);
        let time = self.work(0.4);
        if kind == "software" {
            let cpu = self.resource("cpu");
            let memory = self.resource("resource");
            let block = self.deck.block(&name);
            block.set("cpu", cpu).set("instructions", "x * 1000");
            block.option("memory", memory).option("io", time);
        } else if kind == "production" {
            self.deck.block(&name).set("time", time).option("batch", 2).option("rework", "20%");
            self.maybe_time(0.5, &name, "timeout", 2.0);
            self.maybe_staff(&name);
        } else {
            let rate = self.rate();
            let block = self.deck.block(&name);
            block.set("rate", rate).set("delay", time).set("block", 1000).set("header", 0);
        }
        name
    }

    fn delay(&mut self, next: &str) -> String {
        let name = self.add_before("delay", next);
        let time = self.work(1.0);
        self.set(&name, "time", time);
        name
    }

    fn filter(&mut self, next: &str) -> String {
        let name = self.add_before("filter", next);
        self.maybe(1.0, &name, "reject", &["15%", "x > 1.6"]);
        name
    }
}
