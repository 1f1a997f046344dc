//! Mechanisms that make control signals.

mod autoscaler;
mod logic;
mod monitor;
mod outage;
mod scheduler;
mod timetable;

pub use autoscaler::Autoscaler;
pub use logic::Logic;
pub use monitor::Monitor;
pub use outage::Outage;
pub use scheduler::Scheduler;
pub use timetable::most_units;

use crate::engine::Context;

/// Sets the signal on this pin, and the level and the utilization that go with it.
pub fn show(context: &mut Context, pin: usize, level: u32) {
    context.signal(pin, level);
    context.set_level(level.into());
    context.busy(level.into());
}
