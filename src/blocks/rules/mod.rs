//! The rules of queueing. Each is written here once, for every mechanism that serves.
//!
//! [`Admission`] says who gets in, [`Rank`] who is next, [`Units`] how many may be at work, and
//! [`Turn`] what a pause does to work in hand.

mod admission;
mod availability;
mod line;
mod steady;
mod turn;
mod units;

pub use admission::{Admission, REJECTED_PIN};
pub use availability::{Availability, READY};
pub use line::{Rank, RankedLine};
pub use steady::Steady;
pub use turn::{Timer, Timers, Turn};
pub use units::Units;
