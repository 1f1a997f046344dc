//! Mechanisms that make control signals.

mod logic;
mod outage;
mod scheduler;
mod timetable;

pub use logic::Logic;
pub use outage::Outage;
pub use scheduler::Scheduler;
pub use timetable::most_units;
