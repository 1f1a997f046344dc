//! What the executive asks of a block.

use super::{Context, MessageId, Profile};
use crate::stats::Census;

/// The token of a timer at which a mechanism need only look at its state again.
pub const LOOK: u32 = u32::MAX;

/// The token of the timer that [`Context::go_on_soon`] asks for.
pub const AGAIN: u32 = u32::MAX - 1;

/// What a block does with a message that it is offered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Next {
    /// It goes straight on, through this output pin.
    Pass(usize),
    /// The same, through the first pin and with another size.
    Resized,
    /// The block has kept it, or has ended it.
    Rest,
    /// The block has done nothing, since [`Context::puts_off`] said that it will be asked again.
    Later,
}

/// How far a block is through what it does at a pace of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cycles {
    /// The arrivals that an endless source has made.
    Arrivals(u64),
    /// The periods of a schedule, or the rounds of a source's modes.
    Phases(u64),
    Failures {
        repaired: u64,
        is_down: bool,
    },
    /// It follows a table that has not ended, so the past says nothing of what will come.
    Unfinished,
}

impl Cycles {
    pub fn count(self) -> u64 {
        match self {
            Self::Arrivals(count)
            | Self::Phases(count)
            | Self::Failures { repaired: count, .. } => count,
            Self::Unfinished => 0,
        }
    }
}

/// How a block behaves. A mechanism overrides the calls that can reach it.
pub trait Behaviour {
    fn profile(&self) -> Profile;

    fn start(&mut self, _: &mut Context) {}

    /// Whether the message must stay with its sender until this block calls [`Context::reopen`].
    fn refuses(&self, _: &Context, _message: MessageId) -> bool {
        false
    }

    fn receive(&mut self, _: &mut Context, _pin: usize, _message: MessageId) -> Next {
        Next::Pass(0)
    }

    /// A time set by [`Context::after`] has come.
    fn timer(&mut self, _: &mut Context, _token: u32) {}

    /// A control input has changed. Its level is the sum of its wires, and 0 is off.
    fn signal(&mut self, _: &mut Context, _pin: usize, _level: u32) {}

    /// A message for which [`Context::send`] gave `false` is now sure to be taken.
    fn sent(&mut self, _: &mut Context) {}

    /// A message that the block watches has ended, or one of its attempts has an answer.
    fn ended(&mut self, _: &mut Context, _token: u32) {}

    /// A message for which the block called [`Context::keep`] was lost, and is now back in it.
    fn returned(&mut self, _: &mut Context, _token: u32, _message: MessageId) {}

    /// A message is cancelled. If the block still has it, it should lose it.
    fn withdraw(&mut self, _: &mut Context, _message: MessageId) {}

    /// The transit times that it has measured so far.
    fn census(&self, _is_last: bool) -> Census {
        Census::default()
    }

    fn cycles(&self) -> Option<Cycles> {
        None
    }

    /// The messages that the block has, by its own count.
    fn held(&self) -> usize {
        0
    }
}
