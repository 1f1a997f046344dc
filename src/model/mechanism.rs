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
    Batch,
    Branch,
    Console,
    Copy,
    Delay,
    Filter,
    FlipFlop,
    Fork,
    Gate,
    Join,
    Mux,
    Not,
    Or,
    Outage,
    Recorder,
    Release,
    Resource,
    Route,
    Scheduler,
    Server,
    Source,
    Split,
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

    /// Whether a message goes on to one next block without queueing for a unit.
    pub fn leads_on(self) -> bool {
        use Mechanism::*;
        matches!(self, Composite | Exit | Thrust | Thruot | Assign | Filter | Release)
            || matches!(self, Delay | Gate | Batch | Unbatch | Split | Join | Copy)
    }
}

impl fmt::Display for Mechanism {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(out)
    }
}
