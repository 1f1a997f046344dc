//! Many runs of one model: designs, searches and scripts, on threads or on Slurm.
//!
//! A trial's streams depend only on the seed and its place in the design, so the findings are the
//! same wherever and in whatever order the trials run.

mod designed;
pub mod script;
pub mod slurm;

pub use designed::{Decks, Experiment, Journal, Orders, Trials, conduct};
