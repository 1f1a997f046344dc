//! All of GPSS: `cards` reads the text, `program` gives it its meaning, `machine` runs it, and
//! `replications` repeats it.
//!
//! Its blocks are ordinary blocks and wires on the executive, so a run has the usual results, trace
//! and diagram. Of the modules that it uses, only `results` knows of it.

mod cards;
mod machine;
mod program;
pub mod replications;

use std::path::Path;

pub use machine::Session;
pub use program::{Assembled, Program, Term};

use crate::compile::Input;
use crate::deck::{Deck, Problem};
use crate::model::Model;
use cards::Card;

/// A deck in any of the three languages.
#[derive(Clone)]
pub struct AnyInput {
    pub input: Input,
    /// Only a GPSS deck has these.
    cards: Option<Vec<Card>>,
}

impl AnyInput {
    pub fn read(path: &Path, bytes: &[u8]) -> Self {
        let unpacked = cards::text_of_saved_model(bytes);
        let bytes = unpacked.as_ref().map_or(bytes, String::as_bytes);
        let mut found = None;
        let input = Input::read_with(path, bytes, |text, start, problems| {
            if !cards::is_gpss(text) {
                return Deck::read(text, start, problems);
            }
            let (deck, cards) = cards::read(text, start, problems);
            found = Some(cards);
            deck
        });
        Self { input, cards: found }
    }

    pub fn is_gpss(&self) -> bool {
        self.cards.is_some()
    }

    /// The input for a command that cannot take GPSS. Such a deck becomes an error.
    pub fn without_gpss(mut self) -> Input {
        if self.is_gpss() {
            let fix = "use `dsds run`, `dsds check`, `dsds diagram` or `dsds experiment`";
            self.input.problems.add(Problem::unplaced("this command cannot take a GPSS deck", fix));
            self.input.deck = None;
        }
        self.input
    }

    /// The blocks of a GPSS deck and what they do, unless it has errors.
    pub fn program(&mut self) -> Option<(Model, Assembled)> {
        program::assemble(self.input.deck.as_ref()?, self.cards.as_ref()?, &mut self.input.problems)
    }

    pub fn model(&mut self) -> Option<Model> {
        if self.is_gpss() { self.program().map(|(model, _)| model) } else { self.input.model() }
    }
}
