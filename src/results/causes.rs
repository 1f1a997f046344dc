//! Why messages are lost, and what else blocks count.

use std::fmt;
use std::sync::Arc;

/// Why a message was lost. Its text completes "because ...".
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cause {
    QueueFull,
    Balked,
    WaitedTooLong,
    Preempted,
    Closed,
    Down,
    Playing,
    TooLarge,
    StoreFull,
    Overwritten,
    PieceLost,
    PieceNotCopied,
    /// The words that a deck gives to a filter.
    Given(Arc<str>),
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::QueueFull => "its queue was full",
            Self::Balked => "the message balked at its queue",
            Self::WaitedTooLong => "it waited too long",
            Self::Preempted => "its queue had no place for a preempted message",
            Self::Closed => "it was closed",
            Self::Down => "it was down",
            Self::Playing => "it was playing, and is not duplex",
            Self::TooLarge => "the message was larger than its capacity",
            Self::StoreFull => "it was full",
            Self::Overwritten => "it was overwritten",
            Self::PieceLost => "a piece of it was lost",
            Self::PieceNotCopied => "only some of the pieces were copied",
            Self::Given(words) => words,
        })
    }
}

/// Something that is particular to an element, and that its block counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counted {
    Balked,
    Timeouts,
    FoundBusy,
    Failures,
    Incomplete,
    DeadlinesMet,
    DeadlinesMissed,
}

impl Counted {
    /// Its key among a block's `counts`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Balked => "balked",
            Self::Timeouts => "timeouts",
            Self::FoundBusy => "found_busy",
            Self::Failures => "failures",
            Self::Incomplete => "incomplete",
            Self::DeadlinesMet => "deadlines_met",
            Self::DeadlinesMissed => "deadlines_missed",
        }
    }
}
