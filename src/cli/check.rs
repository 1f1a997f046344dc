//! `dsds check`.

use super::TextOrJson;
use super::input::{self, DeckArguments};
use super::output::to_stdout;
use super::status::{Outcome, Status};
use crate::guard::Requirement;
use crate::report::{self, problems, units::counted};
use crate::theory;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    #[arg(long, ignore_case = true, default_value = "text")]
    format: TextOrJson,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let mut input = arguments.deck.read()?;
    let mut model = input.any_model();
    if let Some(model) = &mut model {
        Requirement::all_of(model, &mut input.problems);
        theory::overloads(model).into_iter().for_each(|warning| input.problems.add(warning));
    }
    // Only a warning here, since the command that runs the deck may give it an end.
    model
        .iter()
        .filter_map(|model| model.lack_of_an_end())
        .for_each(|problem| input.problems.add(problem.into_warning()));
    if arguments.format == TextOrJson::Json {
        to_stdout(&report::json(&problems::json(&input.problems, &input.sources)))?;
        return Ok(if model.is_some() && input.problems.errors() == 0 {
            Status::Done
        } else {
            Status::BadInput
        });
    }
    let model = input::accept(&input, model)?;
    to_stdout(&format!(
        "{} is sound: {}.\n",
        arguments.deck.deck.display(),
        counted(model.blocks.len() as u64, "block")
    ))?;
    Ok(Status::Done)
}
