//! `dsds report`.

use std::path::{Path, PathBuf};

use super::input;
use super::output::OutputArguments;
use super::status::{Fault, Outcome, Status};
use crate::report::{Selection, render_stored};
use crate::results::{Report, Stored};

const LARGEST_RESULT: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct Arguments {
    /// What `--format json` wrote, or - for standard input
    #[arg(value_name = "RESULT")]
    file: PathBuf,
    #[command(flatten)]
    output: OutputArguments,
    /// Show only these reports, named as for `dsds run`
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = Report::select)]
    report: Vec<Vec<Report>>,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let stored = read(&arguments.file)?;
    let destination = arguments.output.prepare()?;
    let selection = Selection::of(&arguments.report);
    destination.write(&render_stored(&stored, arguments.output.format(), &selection))?;
    Ok(Status::Done)
}

pub fn read(path: &Path) -> Result<Stored, Fault> {
    let bytes = input::read_up_to(path, LARGEST_RESULT)?;
    let name = input::name_of(path);
    let refuse =
        |cause: &str, fix: &str| Fault::bad_input(format!("cannot read {name}: {cause}"), fix);
    if bytes.len() as u64 == LARGEST_RESULT {
        return Err(refuse(
            "it is larger than a result may be (1 GiB)",
            "check that this is the right file",
        ));
    }
    Stored::read(&bytes).map_err(|objection| refuse(&objection.cause, &objection.fix))
}
