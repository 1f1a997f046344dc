//! Numbers in, numbers out: running statistics and the stopping rules.

mod batched;
mod cells;
mod classic;
mod critical;
mod gauge;
mod goal;
mod meter;
mod tally;

pub use classic::Lag;
pub use gauge::Gauge;
pub use goal::{Estimate, Goal, Quantile, Rule};
pub use meter::Meter;
pub use tally::{Summary, Tally};
