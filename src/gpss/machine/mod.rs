//! GPSS on the executive. A transaction is a message, and each block is a `Station`.
//!
//! The event file is the future events chain. What falls due joins the current events chain, and a
//! timer of no delay, which follows all others of that instant, scans it. The scan sends one
//! transaction along the wires until it rests, and then sets its timer again.

mod actions;
mod births;
mod chains;
mod delays;
mod entities;
mod equipment;
mod families;
mod outcome;
mod routing;
mod scan;
mod session;
mod state;
mod station;
#[cfg(test)]
mod tests;
mod user_chains;
mod values;

pub use session::Session;
