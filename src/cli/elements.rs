//! `dsds elements`.

use std::path::PathBuf;
use std::sync::Arc;

use super::input;
use super::output::to_stdout;
use super::status::{Fault, Outcome, Status};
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
    let own = arguments.deck.as_deref().map(input::library_of).transpose()?.unwrap_or_default();
    let all = own
        .own()
        .chain(catalogue().map(|element| element as &Arc<Element>))
        .map(|element| &**element);
    let is_wanted = |element: &&Element| {
        arguments.name.as_ref().is_none_or(|name| spelling::same(name, &element.name))
    };
    let elements: Vec<_> = all.filter(is_wanted).collect();
    let text = match (arguments.format, &arguments.name) {
        (_, Some(name)) if elements.is_empty() => {
            let fix = spelling::advice(name, own.names());
            return Err(Fault::bad_input(format!("there is no element `{name}`"), fix));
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
