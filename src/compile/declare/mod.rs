//! The first pass: all that a deck's blocks may name.
//!
//! A name whose definition has an error is still declared, so that its uses raise no more.

pub mod library;
mod own_element;
pub mod parameters;
pub mod run;
mod symbols;
