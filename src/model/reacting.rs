//! What the rest of the program may ask about blocks that read state, or react to what happens.

use super::{Block, Mechanism, Model, Role, Routing, Varies};
use crate::expr::{Aspect, Dimension, Scalar};

/// A figure that an expression reads: the sum of it over these blocks.
#[derive(Debug, Clone)]
pub struct Reading {
    pub aspect: Aspect,
    pub blocks: Vec<usize>,
}

impl Block {
    /// Whether the figure means anything for this block.
    pub fn has(&self, aspect: Aspect) -> bool {
        use Mechanism::*;
        let mechanism = self.mechanism();
        match (aspect, mechanism) {
            _ if self.role != Role::Plain => false,
            (Aspect::Queue, Activity | Gate | Batch | Take) => true,
            (Aspect::Queue, _) => mechanism.has_units() || self.shares_one_queue(),
            (Aspect::Busy, Activity) => !self.acquires(),
            (Aspect::Busy, Source) => !self.is_set("trace"),
            (Aspect::Busy, _) => mechanism.has_units() || matches!(mechanism, Delay | Call),
            (Aspect::Stored, _) => mechanism == Recorder,
            (Aspect::Level, Scheduler | Outage) => true,
            (Aspect::Level, _) => mechanism.is_logic() || mechanism.shows_its_level(),
        }
    }

    /// Whether a run keeps its level over time.
    pub fn keeps_a_level(&self) -> bool {
        self.mechanism().shows_its_level() || (self.is_read && self.has(Aspect::Level))
    }

    /// The unit of its level: that of a stock's settings, or of a table's column.
    pub fn level_dimension(&self) -> Option<Dimension> {
        if self.mechanism() != Mechanism::Stock {
            return self.table("windows")?.level_dimension;
        }
        let of = |name| self.quantity(name)?.0.dimension();
        of("capacity").or(of("initial")).or_else(|| Some(of("rate")?.times(Dimension::TIME)))
    }

    /// Whether a wire or an expression takes notice of its signal.
    pub fn is_heard(&self) -> bool {
        let is_wired = self.outputs.iter().any(|pin| pin.control && !pin.wires.is_empty());
        is_wired || (self.is_read && self.has(Aspect::Level))
    }

    /// The rule of a router, unless an expression or a list of classes chooses for it.
    pub fn routing(&self) -> Option<Routing> {
        let is_by_rule =
            self.mechanism() == Mechanism::Route && !self.is_set("pin") && !self.is_set("classes");
        is_by_rule.then(|| self.chosen("by"))
    }

    pub fn shares_one_queue(&self) -> bool {
        self.routing() == Some(Routing::FirstFree)
    }

    /// A setting that changes from moment to moment, for work in hand too.
    pub fn followed(&self, name: &str) -> Option<&Scalar> {
        let (scalar, _) = self.quantity(name).filter(|(it, _)| it.constant().is_none())?;
        let is_declared = self.element.parameters[name].varies == Varies::WithState;
        // A source's rate has a meaning of its own if it reads only `now`.
        let is_of_a_source = self.mechanism() == Mechanism::Source
            && name == "rate"
            && scalar.formula.reads_the_model();
        (is_declared || is_of_a_source).then_some(scalar)
    }

    /// Whether it is a recorder that keeps what it has played until that is acknowledged.
    pub fn awaits_acknowledgement(&self) -> bool {
        self.mechanism() == Mechanism::Recorder && self.choice("keep") == "until_acknowledged"
    }

    /// Whether what comes to this input is an answer, and no new arrival.
    pub fn is_a_side_input(&self, pin: usize) -> bool {
        matches!(self.mechanism(), Mechanism::Call | Mechanism::Recorder) && pin > 0
    }

    /// Whether what leaves by this output is an attempt or an answer, and no departure.
    pub fn is_a_side_output(&self, pin: usize) -> bool {
        matches!((self.mechanism(), pin), (Mechanism::Call, 1) | (Mechanism::Recorder, 3))
    }

    /// How it reacts, in words that follow its name, if no formula of queueing allows for that.
    pub fn reaction(&self) -> Option<&'static str> {
        let follows = |name: &String| self.followed(name).is_some();
        Some(match self.mechanism() {
            _ if self.role != Role::Plain => return None,
            Mechanism::Call => "waits for replies, and may try again",
            Mechanism::Breaker => "stops sending while too many fail",
            Mechanism::Take => "takes from a stock",
            Mechanism::Cache => "remembers the keys that it has seen",
            Mechanism::Outage if self.is_set("crew") => "waits for a crew",
            _ if self.varying().iter().any(|(_, it, _)| it.formula.reads_the_model()) => {
                "reads the model's state"
            }
            _ if self.element.parameters.keys().any(follows) => "follows the time",
            _ if self.awaits_acknowledgement() => "sends data again until it is acknowledged",
            _ if self.uses.iter().any(|used| !used.others.is_empty()) => {
                "takes any one of several resources"
            }
            Mechanism::Activity if self.is_set("patience") => "has messages that give up",
            _ => return None,
        })
    }
}

impl Model {
    /// Whether some `call` cancels the attempts that it abandons.
    pub fn cancels(&self) -> bool {
        self.blocks.iter().any(|block| block.mechanism() == Mechanism::Call && block.flag("cancel"))
    }

    pub fn has_a(&self, mechanism: Mechanism) -> bool {
        self.blocks.iter().any(|block| block.mechanism() == mechanism)
    }
}
