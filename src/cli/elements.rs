//! `dsds elements`.

use std::path::PathBuf;

use super::input;
use super::output::to_stdout;
use super::status::{Fault, Outcome, Status};
use crate::compile::Library;
use crate::model::{Element, catalogue};
use crate::report;
use crate::text::spelling;

#[derive(clap::Args)]
pub struct Arguments {
    /// The element to describe
    name: Option<String>,
    /// Add the elements that this deck includes
    #[arg(long, value_name = "DECK")]
    deck: Option<PathBuf>,
    #[arg(long, ignore_case = true, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let mut own = Library::default();
    if let Some(deck) = &arguments.deck {
        let mut input = input::read_deck(deck)?.without_gpss();
        input::model_of(&mut input)?;
        own = input.library;
    }
    let all = own.own().map(|element| &**element).chain(catalogue().map(|element| &**element));
    let is_wanted = |element: &&Element| {
        arguments.name.as_ref().is_none_or(|name| spelling::same(name, &element.name))
    };
    let elements: Vec<_> = all.filter(is_wanted).collect();
    let text = match (arguments.format, &arguments.name) {
        (_, Some(name)) if elements.is_empty() => {
            return Err(Fault::unknown("element", name, own.names()));
        }
        (Format::Text, None) => report::catalogue::list(&elements),
        (Format::Text, Some(_)) => report::catalogue::describe(elements[0]),
        (Format::Json, _) => {
            report::json(&elements.into_iter().map(report::catalogue::json).collect::<Vec<_>>())
        }
        (Format::Markdown, _) => report::catalogue::markdown(&elements),
    };
    to_stdout(&text)?;
    Ok(Status::Done)
}
