//! A [`Deck`] to a checked, immutable [`Model`].

mod arguments;
mod block;
mod catalogue;
mod diagram_checks;
mod element;
mod element_checks;
mod names;
mod parameters;
mod run;
mod settings;
mod spell_out;
mod values;
mod wiring;

use indexmap::IndexMap;

pub use block::{Block, Pin, Setting, Target, Use};
pub use catalogue::catalogue;
pub use element::{Element, Kind, Limits, Parameter, PinGroup, Varies};
pub use run::{RUN_SETTINGS, Run};
pub use spell_out::spell_out;

use crate::deck::{Deck, Problem, Problems, Sources};
use crate::expr::Scalar;
use names::Names;

#[derive(Debug, Clone)]
pub struct Model {
    pub title: Option<String>,
    /// The deck's parameters that are single fixed numbers, in base units.
    pub parameters: IndexMap<String, f64>,
    pub run: Run,
    pub blocks: Vec<Block>,
}

/// A deck as read, with all that is needed to explain its problems.
#[derive(Debug, Clone, Default)]
pub struct Input {
    pub deck: Option<Deck>,
    pub sources: Sources,
    pub problems: Problems,
}

impl Input {
    pub fn read(name: &str, bytes: &[u8]) -> Self {
        let mut input = Self::default();
        input.deck = Deck::read(name, bytes, &mut input.sources, &mut input.problems);
        input
    }

    /// Applies a `name=value` from the command line.
    pub fn set(&mut self, setting: &str) {
        if let Some(deck) = &mut self.deck {
            crate::deck::apply_override(
                deck,
                setting,
                &RUN_SETTINGS,
                &mut self.sources,
                &mut self.problems,
            );
        }
    }

    /// Adds every problem that it finds, and gives a model only if none is an error.
    pub fn model(&mut self) -> Option<Model> {
        let (deck, problems) = (self.deck.as_ref()?, &mut self.problems);
        if deck.blocks.is_empty() && problems.errors() == 0 {
            let fix = "add `[blocks.NAME]` tables or `&BLOCK` groups; `dsds example queue` prints a deck to start from";
            problems.add(Problem::unplaced("the deck has no blocks", fix));
        }
        let (scope, parameters) = parameters::evaluate(&deck.parameters, problems);
        let names = Names::of(&deck.blocks, problems);
        let run = Run::read(&deck.run, &scope, &names, problems);
        let mut reader = settings::Reader::new(&scope, &names);
        let mut drafts: Vec<_> =
            (0..deck.blocks.len()).map(|index| reader.block(index, problems)).collect();
        wiring::connect(&mut drafts, &names, problems);
        diagram_checks::check(&mut drafts, problems);
        let blocks = drafts.into_iter().collect::<Option<_>>()?;
        (problems.errors() == 0).then(|| Model {
            title: deck.title.clone(),
            parameters,
            run,
            blocks,
        })
    }
}

impl Model {
    /// Asks this relative precision of every THRUOT that asks any.
    pub fn ask_for(&mut self, fraction: f64) {
        for block in self.blocks.iter_mut().filter(|block| block.asks_precision()) {
            for (name, value) in [("fraction", fraction), ("absolute", 0.0)] {
                let index = block.element.parameters.get_index_of(name);
                index.into_iter().for_each(|index| {
                    block.settings[index] = Setting::Quantity(Scalar::number(value))
                });
            }
        }
    }

    /// A block that makes messages for ever, in a run with no duration.
    pub fn endless_block(&self) -> Option<&Block> {
        let is_endless = |block: &&Block| match block.mechanism() {
            "source" => block.number("count").is_infinite(),
            "console" => block.number("terminals") > 0.0,
            _ => false,
        };
        self.blocks.iter().find(is_endless).filter(|_| self.run.duration.is_infinite())
    }

    /// The error of a model whose run would never end by itself.
    pub fn lack_of_an_end(&self) -> Option<Problem> {
        let endless =
            self.endless_block().filter(|_| !self.blocks.iter().any(Block::asks_precision))?;
        let cause =
            format!("`{}` makes messages for ever, and nothing would stop the run", endless.name);
        let fix = "give the run a `duration` (or `--set duration=1h`), or measure a path with a `thrust` and a `thruot`";
        Some(Problem::at(&endless.span, cause, fix))
    }
}
