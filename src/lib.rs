//! A block-diagram discrete-event simulator for data systems.
//!
//! Most of it is used through the `dsds` command. A program can also build a [`Model`] from a deck,
//! run it, and read its [`Results`]:
//!
//! ```
//! let queue = dsds::Model::parse(
//!     r#"
//!     parameters = { load = 0.8 }
//!
//!     [blocks]
//!     requests = { type = "generator", interval = "exponential(1 s / load)", out = "start" }
//!     start = { type = "thrust", out = "server" }
//!     server = { type = "server", time = "exponential(1 s)", out = "response" }
//!     response = { type = "thruot", fraction = "5%", out = "client" }
//!     client = { type = "user" }
//!     "#,
//! )?;
//! for load in [0.5, 0.7] {
//!     let results = queue.with("load", load)?.run()?;
//!     let response = results.measure("mean(response)")?;
//!     let half_width = response.half_width.expect("the run went on until it had an interval");
//!     println!("at {load}: {:.2} ± {half_width:.2} s", response.value);
//!     // Theory gives 1 / (1 - load).
//!     assert!((response.value - 1.0 / (1.0 - load)).abs() < 2.0 * half_width);
//! }
//! # Ok::<(), dsds::Error>(())
//! ```

mod api;
mod blocks;
mod cli;
mod compile;
mod deck;
mod engine;
mod experiment;
mod expr;
mod fit;
mod gpss;
mod measure;
mod model;
mod opened;
mod report;
mod results;
mod run;
mod schema;
mod stats;
mod table;
mod text;
mod theory;

pub use api::{Error, Estimate, Model, Results};
#[doc(hidden)]
pub use cli::main;

#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
