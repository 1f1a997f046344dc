//! A block-diagram discrete-event simulator for data systems.
//!
//! The product is the `dsds` command. `docs/architecture.md` explains the modules.

mod blocks;
mod calendar;
mod cli;
mod deck;
mod encoding;
mod engine;
mod experiment;
mod expr;
mod model;
mod report;
mod results;
mod sheet;
mod spelling;
mod stats;
mod thousands;

#[doc(hidden)]
pub use cli::main;

#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
