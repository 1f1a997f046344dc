//! `dsds diff`.

use std::path::PathBuf;

use super::TextOrJson;
use super::output::to_stdout;
use super::report::read;
use super::status::{Fault, Outcome, Status};
use crate::results::difference;
use crate::{measure, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// The earlier result, as JSON
    old: PathBuf,
    /// The later result, or - for standard input
    new: PathBuf,
    /// Demand equal figures, with no allowance for noise
    #[arg(long)]
    exact: bool,
    /// List every figure that moved
    #[arg(long)]
    all: bool,
    #[arg(long, ignore_case = true, default_value = "text")]
    format: TextOrJson,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let (old, new) = (read(&arguments.old)?, read(&arguments.new)?);
    let found = measure::compare(&old, &new, arguments.exact)
        .map_err(|objection| Fault::bad_input(objection.cause, objection.fix))?;
    to_stdout(&match arguments.format {
        TextOrJson::Text => report::difference::text(&found, arguments.all),
        TextOrJson::Json => report::json(&found),
    })?;
    Ok(match found.outcome {
        difference::Outcome::Equal | difference::Outcome::WithinNoise => Status::Done,
        difference::Outcome::Inconclusive => Status::Imprecise,
        difference::Outcome::Different => Status::Contradicted,
    })
}
