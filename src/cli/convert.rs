//! `dsds convert`.

use std::path::PathBuf;

use super::input::{self, DeckArguments};
use super::output::Destination;
use super::status::{Outcome, Status};
use crate::deck;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    #[arg(long, ignore_case = true)]
    to: Syntax,
    /// Write the deck to a file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Syntax {
    Toml,
    #[value(alias = "nml")]
    Namelist,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let mut input = arguments.deck.read()?;
    input::model_of(&mut input)?;
    let plain = crate::compile::spell_out(&input.deck.unwrap_or_default(), &input.library);
    let text = match arguments.to {
        Syntax::Toml => deck::to_toml(&plain),
        Syntax::Namelist => deck::to_namelist(&plain),
    };
    Destination::prepare(arguments.output.as_deref())?.write(&text)?;
    Ok(Status::Done)
}
