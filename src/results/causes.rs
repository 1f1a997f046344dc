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
    #[error("no reply came in time")]
    TimedOut,
    #[error("its last attempt failed")]
    AttemptFailed,
    #[error("its caller cancelled it")]
    Cancelled,
    #[error("too many had failed")]
    Tripped,
    #[error("too little was in stock")]
    OutOfStock,
    #[error("it was acknowledged, and yet lost on its way")]
    WronglyAcknowledged,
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
    Attempts,
    Retries,
    Hedges,
    Errors,
    /// Replies, or pieces, that came when nobody waited for them any more.
    Late,
    Trips,
    Refused,
    Hits,
    Misses,
    Rises,
    ScaledUp,
    ScaledDown,
    Resent,
    MissedWindows,
    Changeovers,
    Loads,
}

impl Counted {
    /// Its key among a block's `counts`.
    pub fn key(self) -> &'static str {
        self.into()
    }
}
