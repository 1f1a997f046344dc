//! The first pass: all that a deck's blocks may name.

pub mod library;
mod own_element;
pub mod parameters;
pub mod run;
mod symbols;
