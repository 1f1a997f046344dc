//! `dsds solve`.

use super::input::{self, DeckArguments};
use super::output::OutputArguments;
use super::status::{Outcome, Status};
use crate::{report, theory};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    #[command(flatten)]
    output: OutputArguments,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let model = input::model_of(&mut arguments.deck.read()?)?;
    let destination = arguments.output.prepare()?;
    let solution = theory::solve(&model);
    destination.write(&report::render_solution(&solution, arguments.output.format()))?;
    Ok(if solution.exact { Status::Done } else { Status::Imprecise })
}
