//! Mechanisms that make control signals.

mod logic;
mod outage;
mod scheduler;

pub use logic::Logic;
pub use outage::Outage;
pub use scheduler::{Scheduler, peak_level};
