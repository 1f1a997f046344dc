//! How a command ends.

use super::output::note;
use crate::run::RunError;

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

#[derive(Debug)]
pub struct Fault {
    status: Status,
    cause: String,
    fix: String,
}

impl Fault {
    pub fn bad_input(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { status: Status::BadInput, cause: cause.into(), fix: fix.into() }
    }

    pub fn failure(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { status: Status::Failed, ..Self::bad_input(cause, fix) }
    }

    pub fn report(self) -> Status {
        note("error: ", &self.cause);
        if !self.fix.is_empty() {
            note(" help: ", &self.fix);
        }
        self.status
    }
}

impl From<RunError> for Fault {
    fn from(error: RunError) -> Self {
        Self::failure(error.to_string(), error.fix)
    }
}
