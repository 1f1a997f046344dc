//! GPSS on the executive. A transaction is a message, and each block is a `Station`.
//!
//! The event file is the future events chain. What falls due joins the current events chain, and a
//! timer of no delay, which follows all others of that instant, scans it. The scan sends one
//! transaction along the wires until it rests, and then sets its timer again.

mod actions;
mod chains;
mod entities;
mod outcome;
mod scan;
mod session;
mod state;
mod station;
#[cfg(test)]
mod tests;
mod values;

pub use session::Session;
