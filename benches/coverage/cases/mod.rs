//! Questions whose true answers are known, and the count of how often dsds gets them right.

mod case;
mod chains;
pub mod decisions;
mod formulas;
pub mod hard;
pub mod harmless;
mod job;
pub mod plain;
pub mod random;
pub mod series;
mod tally;
mod truth;

pub use case::Case;
pub use tally::Tally;
