//! The second pass: the blocks as written become one flat list, with settings and wires.
//!
//! Every step draws on one allowance, so that a short deck cannot ask for unbounded work.

pub mod arguments;
mod arrays;
pub mod builder;
mod element_checks;
mod facts;
mod gaps;
pub mod names;
pub mod settings;
mod shorthand;
pub mod types;
pub mod uses;
pub mod wiring;
