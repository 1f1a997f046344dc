//! Why messages are lost, and what else blocks count.

use std::sync::Arc;

/// Why a message was lost. Its text completes "because ...".
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("its queue was full")]
    QueueFull,
    #[error("the message balked at its queue")]
    Balked,
    #[error("it waited too long")]
    WaitedTooLong,
    #[error("its queue had no place for a preempted message")]
    Preempted,
    #[error("it was closed")]
    Closed,
    #[error("it was down")]
    Down,
    #[error("it was playing, and is not duplex")]
    Playing,
    #[error("the message was larger than its capacity")]
    TooLarge,
    #[error("it was full")]
    StoreFull,
    #[error("it was overwritten")]
    Overwritten,
    #[error("a piece of it was lost")]
    PieceLost,
    #[error("only some of the pieces were copied")]
    PieceNotCopied,
    /// The words that a deck gives to a filter.
    #[error("{0}")]
    Given(Arc<str>),
}

/// Something that is particular to an element, and that its block counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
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
        self.into()
    }
}
