//! The measures of a run, such as `mean(response)`, and their use: results are held against a
//! deck's requirements, and against earlier results. No verdict is firmer than the intervals allow.

pub mod call;
mod comparison;
mod equality;
mod evidence;
mod figures;
mod noise;
mod range;
mod requirement;
mod share;
mod side;

pub use comparison::compare;
pub use range::Range;
pub use requirement::Requirement;
pub use share::Share;
