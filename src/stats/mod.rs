//! Numbers in, numbers out: running statistics and the stopping rules. Nothing here knows of blocks
//! or time units, and no statistic takes more memory as its series grows.

mod batched;
mod cells;
mod census;
mod classic;
mod controls;
pub mod critical;
mod gauge;
mod goal;
mod histogram;
mod interval;
pub mod levels;
pub mod losses;
mod meter;
mod order;
mod percentile;
mod periods;
mod pool;
mod ratio;
mod replicates;
mod shape;
mod sts;
mod tally;
pub mod unmet;

pub use batched::FEWEST_TO_STOP;
pub use census::Census;
pub use classic::Lag;
pub use controls::{CONTROLS, Controls, Excess};
pub use gauge::Gauge;
pub use goal::{Estimate, Goal, Quantile, Rule, samples_needed};
pub use interval::Interval;
pub use meter::Meter;
pub use order::{Bucket, Order};
pub use percentile::Percentile;
pub use periods::FEWEST_PERIODS;
pub use pool::{Pool, Tail};
pub use ratio::{Ratio, share_between};
pub use replicates::Replicates;
pub use shape::Shape;
pub use tally::{Summary, Tally};

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
