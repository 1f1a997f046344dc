//! Block diagrams.

pub mod outline;
