//! A deck to a checked [`Model`](crate::model::Model), in four passes. [`Input`] runs them in order.
//!
//! 1. `declare` finds what the blocks may name: elements, classes, attributes and parameters.
//! 2. `expand` writes out arrays and composites, and gives each block its settings and wires.
//! 3. `tables` reads the files that the blocks name.
//! 4. `finish` takes wires across the edges of composites, and checks the whole diagram.
//!
//! Each pass reports all the problems that it can find. No model is given if any is an error.

mod attributes;
mod bundles;
mod circles;
mod declare;
mod estimate;
mod expand;
mod files;
mod finish;
mod input;
mod references;
mod spell_out;
mod tables;
mod values;

pub use circles::in_order_of_need;
pub use declare::library::Library;
pub use declare::run::RUN_SETTINGS;
pub use estimate::{Estimate, estimate};
pub use input::Input;
pub use spell_out::spell_out;
