//! Mechanisms that measure transit times.

mod shares;
mod thruot;
mod thrust;

pub use thruot::{Thruot, goal_of};
pub use thrust::Thrust;
