//! Holds results against a deck's requirements, and against earlier results.

mod comparison;
mod equality;
mod evidence;
mod figures;
mod noise;
mod range;
mod requirement;
mod side;

pub use comparison::compare;
pub use requirement::Requirement;
