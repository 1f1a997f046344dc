//! How a command ends.

use crate::run::RunError;
use crate::text::{Objection, spelling};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    /// Results are printed, but a precision that was asked for is not reached.
    Imprecise = 3,
    /// A requirement failed, or two results differ.
    Contradicted = 4,
}

pub const STATUSES: [(Status, &str); 5] = [
    (Status::Done, "Done."),
    (Status::Failed, "It failed while running."),
    (Status::BadInput, "Bad input or usage."),
    (Status::Imprecise, "Results are printed, but they do not settle what was asked."),
    (Status::Contradicted, "A requirement failed, or two results differ."),
];

pub type Outcome = Result<Status, Fault>;

/// What ends a command early: the cause, the fix if there is one, and the exit status.
#[derive(Debug)]
pub struct Fault {
    pub status: Status,
    pub cause: String,
    pub fix: String,
}

impl Fault {
    pub fn bad_input(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { status: Status::BadInput, cause: cause.into(), fix: fix.into() }
    }

    pub fn failure(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { status: Status::Failed, ..Self::bad_input(cause, fix) }
    }

    /// `name` is not among the `known` names of its `kind`, such as "block".
    pub fn unknown<'a>(
        kind: &str,
        name: &str,
        known: impl Iterator<Item = &'a str> + Clone,
    ) -> Self {
        Self::bad_input(format!("there is no {kind} `{name}`"), spelling::advice(name, known))
    }
}

impl From<Objection> for Fault {
    fn from(objection: Objection) -> Self {
        Self::failure(objection.cause, objection.fix)
    }
}

impl From<RunError> for Fault {
    fn from(error: RunError) -> Self {
        Self::failure(error.to_string(), error.fix)
    }
}
