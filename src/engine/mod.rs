//! The executive: event file, messages, random streams and instruments. It names no element.
//!
//! # Order
//!
//! Timers that fall due at the same time run in the order that they were set. What a timer
//! causes at once (hand-overs, signals, freed places) runs before the next timer, also in order.
//! A message that finds no room is offered again when nothing else is left of that instant.

mod attempts;
mod batches;
mod behaviour;
mod blocking;
mod bundles;
mod clock;
mod context;
mod copies;
mod ending;
mod events;
mod executive;
mod exposure;
mod flow;
mod following;
mod instruments;
mod itinerary;
mod kinship;
mod ladder;
mod layout;
mod level;
mod losses;
mod messages;
mod metering;
mod moving;
mod outrunning;
mod periods;
mod pieces;
mod profile;
mod readings;
mod series;
mod signals;
mod state;
mod streams;
mod tasks;
mod timeline;
mod timer;
mod trace;
mod trends;
mod under_way;
mod watchers;
mod wiring;

pub use attempts::{Answer, Trial};
pub use behaviour::{AGAIN, Behaviour, Cycles, LOOK, Next};
pub use bundles::{Choice, Frames, MOST_PACKETS, Train};
pub use clock::{Ticks, rounding, seconds, ticks};
pub use context::{Context, Failure, Period, Watch};
pub use executive::{Executive, Halt};
pub use exposure::Course;
pub use itinerary::Itinerary;
pub use layout::{Followed, Layout};
pub use messages::{Message, MessageId, NewMessage, Notes};
pub use metering::Occupancy;
pub use profile::{Passes, Profile};
pub use readings::Readings;
pub use series::Shown;
pub use streams::{Drawing, Listed, Seed, Stream};
pub use trace::{Filter, Happening, What};
pub use trends::{Trend, Trends};
pub use under_way::UnderWay;
pub use wiring::{Port, Sides, Wiring};
