//! The rules of queueing. Each is written here once, for every mechanism that serves.
//!
//! [`Admission`] says who gets in, [`Rank`] who is next, [`Units`] how many may be at work, and
//! [`Turn`] what a pause does to work in hand. A [`Follower`] keeps a rate in step with the state.

mod admission;
mod availability;
mod by_message;
mod fetching;
mod follower;
mod line;
mod spells;
mod steady;
mod turn;
mod units;

pub use admission::{Admission, REJECTED_PIN};
pub use availability::{Availability, READY};
pub use by_message::{ByMessage, withdraw_from};
pub use fetching::{FETCHED, is_time_to_fetch};
pub use follower::Follower;
pub use line::{Lottery, Rank, RankedLine};
pub use spells::Spells;
pub use steady::Steady;
pub use turn::{Timer, Timers, Turn, stretched};
pub use units::Units;
