//! The executive: event file, messages, random streams and instruments. It names no element.
//!
//! # Order
//!
//! Timers that fall due at the same time run in the order that they were set. What a timer
//! causes at once (hand-overs, signals, freed places) runs before the next timer, also in order.

mod clock;
mod context;
mod events;
mod executive;
mod following;
mod instruments;
mod itinerary;
mod kinship;
mod losses;
mod messages;
mod metering;
mod readings;
mod series;
mod streams;
mod tasks;
mod timeline;
mod trace;
mod trends;
mod wiring;

pub use clock::{Ticks, seconds, ticks};
pub use context::{Context, Failure, Period, Watch};
pub use executive::{Executive, Halt};
pub use instruments::Profile;
pub use itinerary::Itinerary;
pub use messages::{Message, MessageId, NewMessage, Notes};
pub use readings::Readings;
pub use streams::{Drawing, Listed, Seed, Stream};
pub use trace::{Filter, Happening, What};
pub use trends::{Trend, Trends};
pub use wiring::{Port, Wiring};

/// What a block does with a message that it is offered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Next {
    /// It goes straight on, through this output pin.
    Pass(usize),
    /// The same, through the first pin and with another size.
    Resized,
    /// The block has kept it, or has ended it.
    Rest,
    /// There is no room: the sender is held up until the block calls [`Context::reopen`].
    Wait,
}

/// How far a block is through what it does at a pace of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cycles {
    /// Of an endless source.
    Arrivals(u64),
    /// Of a schedule, or a round of modes.
    Phases(u64),
    Failures {
        repaired: u64,
        is_down: bool,
    },
    /// It follows a table that has not ended, so the past says nothing of what will come.
    Unfinished,
}

/// How a block behaves. A mechanism overrides the calls that can reach it.
pub trait Behaviour {
    fn profile(&self) -> Profile;

    fn start(&mut self, _: &mut Context) {}

    fn receive(&mut self, _: &mut Context, _pin: usize, _message: MessageId) -> Next {
        Next::Pass(0)
    }

    /// A time set by [`Context::after`] has come.
    fn timer(&mut self, _: &mut Context, _token: u32) {}

    /// A control input has changed. Its level is the sum of its wires, and 0 is off.
    fn signal(&mut self, _: &mut Context, _pin: usize, _level: u32) {}

    /// A message for which [`Context::send`] gave `false` has now been taken.
    fn sent(&mut self, _: &mut Context) {}

    fn cycles(&self) -> Option<Cycles> {
        None
    }

    /// The messages that the block has, by its own count.
    fn held(&self) -> usize {
        0
    }
}
