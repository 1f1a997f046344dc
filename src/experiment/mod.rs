//! Many runs of one model: designs, searches and scripts, on threads or on Slurm.

mod designed;
pub mod script;
pub mod slurm;

pub use designed::{Bench, Experiment, Journal, Orders, Trials, conduct};
