//! Chains with whole-number times, whose results do not depend on the order of tied events.

use super::Builder;
use crate::deck::Deck;

/// One source feeds stations that keep their messages in order.
///
/// The ties that remain each have one right outcome. A place that frees at an instant is free for
/// an arrival, a message that comes as its slot starts takes it, and work that ends with its slice
/// or its shift is finished.
pub fn chain(seed: u64) -> Deck {
    let mut builder = Builder::new(seed, true);
    // The run and its warm-up end between events.
    builder.deck.duration += 0.5;
    builder.deck.warmup = builder.dice.pick(&[0.0, 15.5]);
    builder.deck.add("exit", "user");
    let mut next = "exit".to_owned();
    for _ in 0..builder.dice.whole(1, 3) {
        next = builder.orderly_station(&next);
    }
    let source = builder.add_before("generator", &next);
    let interval = builder.random(1.5);
    builder.set(&source, "interval", interval);
    builder.maybe(0.5, &source, "size", &["2000", "discrete([1000, 3000], [1, 1])"]);
    builder.maybe(0.3, &source, "batch", &["2", "3"]);
    builder.deck
}

impl Builder {
    fn orderly_station(&mut self, next: &str) -> String {
        let kind =
            self.dice.pick(&["server", "server", "mux", "activity", "delay", "tape_recorder"]);
        let name = self.add_before(kind, next);
        let time = self.fixed(1.2);
        let rate = format!("1000 bit / {time}");
        match kind {
            "server" => {
                self.set(&name, "time", &time);
                self.maybe(0.3, &name, "servers", &["2"]);
                self.maybe(0.3, &name, "slice", &[&time]);
                if !self.maybe(0.4, &name, "capacity", &["0", "1"]) && self.dice.chance(0.3) {
                    self.new_shift(&format!("{name}.on"));
                }
            }
            "mux" => {
                let mux = self.deck.block(&name).set("inputs", 1).set("rate", rate);
                mux.set("discipline", "time_slot").set("slot", time);
            }
            "activity" => {
                let cpu = self.add_owned("cpu", &name);
                self.deck.block(&cpu).set("speed", format!("1000 / {time}")).option("slice", time);
                self.deck.block(&name).set("cpu", cpu).set("instructions", 1000);
            }
            "delay" => self.set(&name, "time", time),
            _ => {
                self.deck.block(&name).set("playback_rate", rate).set("duplex", true);
                self.maybe(0.4, &name, "capacity", &["3000 bit"]);
                if self.dice.chance(0.3) {
                    self.new_shift(&format!("{name}.play"));
                }
            }
        }
        name
    }
}
