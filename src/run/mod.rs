//! One run of a model, or its replications: when it stops, what is wrong with it, and its results.
//!
//! The command and the library both go from an `Input` through a [`Job`] and a [`Study`] to results.
//! Nothing here reads the wall clock, so the results depend only on the model and the seed.

pub mod bundles;
mod course;
mod deciding;
mod diagnosis;
mod drain;
mod job;
mod outcome;
pub mod outline;
mod pooling;
mod provenance;
pub mod replications;
mod roll_up;
mod shutdown;
mod simulation;
mod study;
pub mod trust;
mod warnings;
mod windows;

pub use job::Job;
pub use outcome::figures;
pub use provenance::provenance;
pub use replications::{Count, Replications};
pub use simulation::{MustPause, RunError, Simulation, executive, stop};
pub use study::{SingleRun, Study, cut_detail};
