//! `dsds run`.

use std::path::PathBuf;

use clap::ValueEnum;

use super::input::{self, DeckArguments};
use super::output::{Destination, note};
use super::progress::Progress;
use super::status::{Outcome, Status};
use crate::blocks::Simulation;
use crate::engine::Seed;
use crate::report::units::Unit;
use crate::report::{self, Format, Selection};
use crate::results::{Reason, Report};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// Seed for the random streams [default: the deck's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// [default: what --output's name ends in, or text]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Write the results to a file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Show only these reports: 1 to 9, or throughput, transit, paths, delivery, utilization,
    /// queues, storage, losses, timeline, stopping, autocorrelation, all, none
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = Report::select)]
    report: Vec<Vec<Report>>,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let mut input = arguments.deck.read()?;
    let model = input.model();
    model
        .iter()
        .filter_map(|model| model.lack_of_an_end())
        .for_each(|problem| input.problems.add(problem));
    let model = input::accept(&input, model)?;
    let destination = Destination::prepare(arguments.output.as_deref(), &arguments.deck.deck)?;

    let seed = Seed { value: arguments.seed.unwrap_or(model.run.seed), replication: 0 };
    let mut simulation = Simulation::new(&model, seed);
    let mut progress = Progress::new();
    let stop = loop {
        if let Some(stop) = simulation.advance()? {
            break stop;
        }
        progress.update(|| {
            (simulation.progress(), format!("{} simulated", Unit::Time.show(simulation.time())))
        });
    };
    drop(progress);
    let results = simulation.results(stop);

    let by_name = || Format::from_str(arguments.output.as_ref()?.extension()?.to_str()?, true).ok();
    let format = arguments.format.or_else(by_name).unwrap_or(Format::Text);
    let selection = if arguments.report.is_empty() {
        Selection::AsInDeck
    } else {
        Selection::Only(arguments.report.concat())
    };
    destination.write(&report::render(&results, format, &selection))?;
    results.warnings.iter().for_each(|warning| note("warning: ", warning));
    Ok(match results.stop.reason {
        _ if results.misses_a_precision() => Status::Imprecise,
        Reason::Deadlock | Reason::Stalled => Status::Failed,
        _ => Status::Done,
    })
}
