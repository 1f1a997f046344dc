//! `dsds schema`.

use super::output::to_stdout;
use super::status::{Outcome, Status};
use crate::{report, schema};

pub fn execute() -> Outcome {
    to_stdout(&report::json(&schema::of_decks()))?;
    Ok(Status::Done)
}
