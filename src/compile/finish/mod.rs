//! The last pass, which needs all the blocks at once.
//!
//! It runs only on a deck with no error so far, so every block and every wire is there.

pub mod diagram_checks;
pub mod rates;
pub mod rewiring;
pub mod settling;
pub mod state_checks;
pub mod void_names;
