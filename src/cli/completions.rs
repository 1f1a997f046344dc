//! `dsds completions`.

use clap_complete::Shell;

use super::output::to_stdout;
use super::status::{Outcome, Status};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn execute(arguments: &Arguments, mut commands: clap::Command) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut commands, "dsds", &mut script);
    to_stdout(&String::from_utf8_lossy(&script))?;
    Ok(Status::Done)
}
