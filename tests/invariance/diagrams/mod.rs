//! Random diagrams that mix every feature.
//!
//! A diagram is built from its end backwards. Each method is given the target to send to, and
//! returns the target by which its own blocks are entered.

mod chain;
mod signals;
mod stages;
mod stations;

use std::fmt::Display;

pub use chain::chain;

use crate::deck::{Block, Deck};
use crate::dice::Dice;

/// Times are real numbers, so two events coincide only if they have one cause.
pub fn continuous(seed: u64) -> Deck {
    Builder::new(seed, false).diagram()
}

/// Times are small whole numbers, so events often coincide.
pub fn tied(seed: u64) -> Deck {
    Builder::new(seed, true).diagram()
}

/// Continuous and tied diagrams in turn.
pub fn either(seed: u64) -> Deck {
    Builder::new(seed, seed % 2 == 1).diagram()
}

struct Builder {
    dice: Dice,
    deck: Deck,
    has_ties: bool,
}

impl Builder {
    fn new(seed: u64, has_ties: bool) -> Self {
        let mut dice = Dice::new(seed, "diagram");
        let duration = if has_ties { 160.0 } else { 80.0 };
        let warmup = dice.pick(&[0.0, 0.0, 15.0]);
        Self { dice, deck: Deck { seed, duration, warmup, ..Deck::default() }, has_ties }
    }

    fn diagram(mut self) -> Deck {
        self.deck.add("exit", "user");
        self.deck.add("end", "thruot").set("rule", "none").set("from", "start").out("exit");
        let mut entries = vec!["end".to_owned()];
        for _ in 0..self.dice.whole(2, 4) {
            let entry = self.stage(entries.last().unwrap(), 0);
            entries.push(entry);
        }
        self.deck.add("start", "thrust").out(entries.last().unwrap()).owner = Some("end".into());
        self.source("start");
        for _ in 0..self.dice.whole(0, 2) {
            let entry = self.dice.pick(&entries[1..]);
            self.source(&entry);
        }
        if self.dice.chance(0.2) {
            self.console();
        }
        self.deck
    }

    fn source(&mut self, next: &str) {
        let kind = self.dice.pick(&["generator", "generator", "generator", "sensor"]);
        let name = self.add(kind);
        if kind == "sensor" {
            let rate = format!("1000 bit / {}", self.fixed(3.0));
            self.set(&name, "rate", rate);
        } else {
            let interval = self.random(2.0);
            self.set(&name, "interval", interval);
            self.maybe(0.15, &name, "batch", &["2", "3"]);
        }
        if self.dice.chance(0.15) {
            let durations = format!("[\"{}\", \"{}\"]", self.fixed(6.0), self.fixed(4.0));
            self.deck.block(&name).set("factors", "[1, 2]").set("durations", durations);
        }
        self.maybe_signal(0.15, &name, "on");
        self.describe_messages(&name, next);
    }

    /// The console takes the place of the user, so that its own requests come back to it.
    fn console(&mut self) {
        let name = self.add("console");
        self.deck.redirect("exit", &name);
        let think = self.random(4.0);
        self.set(&name, "think", think);
        self.maybe(0.8, &name, "terminals", &["2", "4"]);
        self.describe_messages(&name, "start");
    }

    /// Each message carries a random `x`, from which a block can take a time with no draw of its own.
    fn describe_messages(&mut self, source: &str, next: &str) {
        let (size, x) = if self.has_ties {
            ("discrete([1000, 2000], [2, 1])", "discrete([1, 2], [2, 1])")
        } else {
            ("uniform(200, 1800)", "uniform(0.1, 1.9)")
        };
        self.set(source, "size", size);
        self.maybe(0.7, source, "priority", &["1", "discrete([0, 1, 2], [1, 1, 1])"]);
        self.maybe(0.2, source, "class", &["red", "blue"]);
        let mark = self.add_owned("assign", source);
        self.deck.block(&mark).set("attribute", "x").set("value", x).out(next);
        self.deck.block(source).out(&mark);
    }

    fn add(&mut self, kind: &'static str) -> String {
        let name = format!("{kind}_{}", self.deck.blocks.len());
        self.deck.add(&name, kind);
        name
    }

    fn add_before(&mut self, kind: &'static str, next: &str) -> String {
        let name = self.add(kind);
        self.deck.block(&name).out(next);
        name
    }

    fn add_owned(&mut self, kind: &'static str, owner: &str) -> String {
        let name = self.add(kind);
        self.deck.block(&name).owner = Some(owner.into());
        name
    }

    fn names(&self, is_wanted: impl Fn(&Block) -> bool) -> Vec<String> {
        let wanted = self.deck.blocks.iter().filter(|block| is_wanted(block));
        wanted.map(|block| block.name.clone()).collect()
    }

    fn set(&mut self, block: &str, key: &str, value: impl Display) {
        self.deck.block(block).set(key, value);
    }

    fn maybe(&mut self, chance: f64, block: &str, key: &str, values: &[&str]) -> bool {
        let is_set = self.dice.chance(chance);
        if is_set {
            let value = self.dice.pick(values);
            self.deck.block(block).option(key, value);
        }
        is_set
    }

    fn maybe_time(&mut self, chance: f64, block: &str, key: &str, about: f64) -> bool {
        let time = self.fixed(about);
        self.maybe(chance, block, key, &[&time])
    }

    /// A constant time of about this many seconds, or up to twice that where times are whole.
    fn fixed(&mut self, about: f64) -> String {
        let seconds = about * self.dice.real(0.5, 1.5);
        if self.has_ties {
            format!("{} s", (1.5 * seconds).ceil())
        } else {
            format!("{seconds:.7} s")
        }
    }

    fn random(&mut self, about: f64) -> String {
        if !self.has_ties {
            format!("exponential({})", self.fixed(about))
        } else if self.dice.chance(0.5) {
            format!("discrete([{}, {}], [1, 1])", self.fixed(about), self.fixed(about))
        } else {
            self.fixed(about)
        }
    }

    /// A time for each message, either drawn by the block or carried by the message.
    fn work(&mut self, about: f64) -> String {
        if self.dice.chance(0.3) {
            self.random(about)
        } else {
            format!("x * {}", self.fixed(about))
        }
    }

    fn rate(&mut self) -> String {
        format!("(1000 bit / {})", self.fixed(0.5))
    }
}
