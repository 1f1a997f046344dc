//! The choices that mechanisms offer, as types. Each variant has the name that a deck writes.

use serde::Deserialize;

/// Who is served next, in a server, a resource, a multiplexer or a recorder.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Discipline {
    #[default]
    Fifo,
    Lifo,
    Priority,
    Preemptive,
    Shared,
    Shortest,
    Random,
    LeastRemaining,
    Weighted,
    TimeSlot,
}

impl Discipline {
    pub fn preempts(self) -> bool {
        matches!(self, Self::Preemptive | Self::LeastRemaining)
    }

    /// Whether it chooses by the time of service, which must then be known on arrival.
    pub fn ranks_by_work(self) -> bool {
        matches!(self, Self::Shortest | Self::LeastRemaining)
    }
}

/// What becomes of a message that finds no room.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WhenFull {
    #[default]
    Lose,
    Overwrite,
    Block,
}

/// How a router chooses its output, where no expression or list of classes says.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Routing {
    /// A switch has no `by`, and follows its control input.
    #[default]
    Signal,
    RoundRobin,
    ShortestQueue,
    Class,
    FirstFree,
    TwoChoices,
}

/// What becomes of work that is preempted, or whose block goes down or off.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Interrupted {
    #[default]
    Resume,
    Restart,
}

/// The entry that a full cache gives up.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Policy {
    #[default]
    Lru,
    Fifo,
    Random,
}
