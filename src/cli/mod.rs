//! The commands, one to a file. Nothing outside this folder prints, prompts or exits.
//! Each gives a status or a fault. Results go to standard output or a file, and all else to
//! standard error.

mod analyze;
mod check;
mod claims;
mod completions;
mod control;
mod convert;
mod diagram;
mod dialogue;
mod diff;
mod elements;
mod example;
mod experiment;
mod fit;
mod input;
mod interrupt;
mod man;
mod output;
mod progress;
mod report;
mod run;
mod schema;
mod script;
mod shell;
mod solve;
mod status;
mod table;
mod trace;
mod values;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Simulates a data system from a block diagram, and stops when the answer is known well enough.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "To begin:\n  dsds example queue > queue.toml\n  dsds run queue.toml"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a deck and print its reports
    Run(run::Arguments),
    /// Report every error in a deck, and run nothing
    Check(check::Arguments),
    /// Give exact answers, where theory has them
    Solve(solve::Arguments),
    /// Print a deck in the other syntax
    Convert(convert::Arguments),
    /// List the elements, or describe one
    Elements(elements::Arguments),
    /// List the built-in models, or print one
    Example(example::Arguments),
    /// Apply a stopping rule to a column of numbers
    Analyze(analyze::Arguments),
    /// Turn measurements into a line of a deck
    Fit(fit::Arguments),
    /// Run a designed study, or compare alternatives
    Experiment(experiment::Arguments),
    /// Show a stored result again, in any format
    Report(report::Arguments),
    /// Compare two results, allowing for noise
    Diff(diff::Arguments),
    /// Draw a deck, and run nothing
    Diagram(diagram::Arguments),
    /// Change, run and look into a deck at a prompt
    Shell(shell::Arguments),
    /// Run a rule script on the parameters of a deck
    Script(script::Arguments),
    /// Print a JSON Schema of TOML decks, for an editor
    Schema,
    /// Print a shell's script for completing commands
    Completions(completions::Arguments),
    /// Print the manual page
    Man,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum TextOrJson {
    Text,
    Json,
}

pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::execute(&arguments),
        Command::Check(arguments) => check::execute(&arguments),
        Command::Solve(arguments) => solve::execute(&arguments),
        Command::Convert(arguments) => convert::execute(&arguments),
        Command::Elements(arguments) => elements::execute(&arguments),
        Command::Analyze(arguments) => analyze::execute(&arguments),
        Command::Fit(arguments) => fit::execute(&arguments),
        Command::Experiment(arguments) => experiment::execute(&arguments),
        Command::Script(arguments) => script::execute(&arguments),
        Command::Shell(arguments) => shell::execute(&arguments),
        Command::Diff(arguments) => diff::execute(&arguments),
        Command::Diagram(arguments) => diagram::execute(&arguments),
        Command::Report(arguments) => report::execute(&arguments),
        Command::Example(arguments) => example::execute(&arguments),
        Command::Schema => schema::execute(),
        Command::Completions(arguments) => completions::execute(&arguments, Arguments::command()),
        Command::Man => man::execute(Arguments::command()),
    };
    match outcome {
        Ok(status) => ExitCode::from(status as u8),
        Err(fault) => {
            output::show_fault(&fault);
            ExitCode::from(fault.status as u8)
        }
    }
}
