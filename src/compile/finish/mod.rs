//! The last pass, which needs all the blocks at once.

pub mod diagram_checks;
pub mod rewiring;
pub mod void_names;
