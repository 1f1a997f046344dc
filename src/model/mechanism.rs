//! The mechanisms, and all that the rest of the program may ask about one.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The Rust behind an element. Each variant has the name that an element's file writes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Mechanism {
    /// The entry of an element that is a diagram of other elements.
    #[default]
    #[serde(rename = "")]
    Composite,
    /// The exit of such an element.
    Exit,
    Activity,
    And,
    Assign,
    Autoscaler,
    Batch,
    Branch,
    Breaker,
    Cache,
    Call,
    Console,
    Copy,
    Delay,
    Filter,
    FlipFlop,
    Fork,
    Gate,
    Join,
    Monitor,
    Mux,
    Not,
    Or,
    Outage,
    Put,
    Recorder,
    Release,
    Resource,
    Route,
    Scheduler,
    Server,
    Source,
    Split,
    Stock,
    Take,
    Thruot,
    Thrust,
    Unbatch,
    User,
    /// None of ours: the element's file has an error, or another language says what the block does.
    #[serde(other)]
    Unknown,
}

impl Mechanism {
    pub fn makes_messages(self) -> bool {
        matches!(self, Self::Source | Self::Console)
    }

    /// Whether a message waits in it for one of a limited number of units.
    pub fn has_units(self) -> bool {
        matches!(self, Self::Server | Self::Mux | Self::Recorder | Self::Resource)
    }

    /// Whether it chooses among its outputs, or uses them all.
    pub fn parts_ways(self) -> bool {
        matches!(self, Self::Branch | Self::Route | Self::Fork | Self::Cache)
    }

    /// Whether it makes batches, pieces or copies, or undoes them.
    pub fn forms_messages(self) -> bool {
        matches!(
            self,
            Self::Batch | Self::Unbatch | Self::Split | Self::Fork | Self::Copy | Self::Join
        )
    }

    /// Whether its signals follow from others at once, and from nothing else.
    pub fn is_logic(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Not | Self::FlipFlop)
    }

    /// Whether its level is among its results, even if nothing reads it.
    pub fn shows_its_level(self) -> bool {
        matches!(self, Self::Stock | Self::Monitor | Self::Autoscaler | Self::Breaker | Self::Cache)
    }

    pub fn ends_messages(self) -> bool {
        matches!(self, Self::User | Self::Console)
    }
}

impl fmt::Display for Mechanism {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(out)
    }
}
