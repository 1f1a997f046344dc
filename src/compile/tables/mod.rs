//! The tables that a deck names: traces, windows, and the columns that `empirical` draws from.
//!
//! A block's setting first holds only the name of its file. Once all the blocks are there, `reading`
//! reads each table, and `placing` puts its rows on the run's clock and among the run's classes.

mod cache;
mod empirical;
mod placing;
mod reading;

pub use cache::Cache;
pub use empirical::Empiricals;
pub use reading::read_all;
