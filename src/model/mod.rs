//! A [`Deck`] to a checked, immutable [`Model`].

mod arguments;
mod block;
mod builder;
mod catalogue;
mod diagram_checks;
mod element;
mod element_checks;
pub mod gpss;
mod library;
mod limits;
mod names;
mod parameters;
mod rewiring;
mod run;
mod settings;
mod shorthand;
mod spell_out;
mod symbols;
mod tables;
mod values;
mod wiring;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

pub use block::{Block, Pin, Role, Setting, Target, Term, Use};
pub use catalogue::{EXAMPLES, built_in, catalogue};
pub use element::{Element, Parameter, PinGroup, Varies};
pub use library::Library;
pub use limits::{Kind, Limits};
pub use run::{RUN_SETTINGS, Run};
pub use spell_out::spell_out;
pub use symbols::Symbols;
pub use tables::{Column, Table};

use crate::deck::{Deck, Problem, Problems, Sources, Value, Word};
use crate::expr::{self, Scalar};
use crate::spelling::fold;
use builder::{Builder, Surroundings};

#[derive(Debug, Clone)]
pub struct Model {
    pub title: Option<String>,
    /// The deck's parameters that are single fixed numbers, in base units.
    pub parameters: IndexMap<String, f64>,
    pub run: Run,
    pub symbols: Symbols,
    /// Percentiles that every THRUOT must report, besides its own.
    pub percentiles: Vec<f64>,
    pub blocks: Vec<Block>,
    /// What the blocks of a GPSS deck do, and its runs.
    pub gpss: Option<Arc<gpss::Program>>,
}

/// A deck as read, with all that is needed to explain its problems.
#[derive(Debug, Clone, Default)]
pub struct Input {
    pub deck: Option<Deck>,
    /// The folder from which the deck names files.
    pub folder: PathBuf,
    pub library: Library,
    pub sources: Sources,
    pub problems: Problems,
}

impl Input {
    pub fn read(path: &Path, bytes: &[u8]) -> Self {
        let mut input =
            Self { folder: path.parent().unwrap_or(path).to_owned(), ..Self::default() };
        input.deck =
            Deck::read(&path.display().to_string(), bytes, &mut input.sources, &mut input.problems);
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

    /// The deck's parameters as they now stand, by folded name. Those with errors are left out.
    pub fn parameter_values(&self) -> IndexMap<String, expr::Value> {
        let Some(deck) = &self.deck else { return IndexMap::new() };
        let problems = &mut Problems::default();
        let (_, common) = Symbols::of(deck, problems);
        let (scope, _) = parameters::evaluate(&deck.parameters, &common, problems);
        let names = deck.parameters.iter().map(|entry| &entry.key.text);
        names.filter_map(|name| Some((fold(name), scope.evaluate(name).ok()?))).collect()
    }

    /// Adds every problem that it finds, and gives a model only if none is an error.
    pub fn model(&mut self) -> Option<Model> {
        let (deck, problems) = (self.deck.as_ref()?, &mut self.problems);
        if deck.gpss.is_some() {
            let fix = "use `dsds run`, `dsds check` or `dsds diagram`";
            problems.add(Problem::unplaced("this command cannot take a GPSS deck", fix));
            return None;
        }
        if deck.blocks.is_empty() && problems.errors() == 0 {
            let fix = "add `[blocks.NAME]` tables or `&BLOCK` groups; `dsds example queue` prints a deck to start from";
            problems.add(Problem::unplaced("the deck has no blocks", fix));
        }
        self.library.include(&deck.run, &self.folder, &mut self.sources, problems);
        let (symbols, common) = Symbols::of(deck, problems);
        let (scope, parameters) = parameters::evaluate(&deck.parameters, &common, problems);
        let mut run = Run::read(&deck.run, &scope, problems);
        let mut builder = Builder {
            library: &self.library,
            common: &common,
            symbols,
            start: run.start,
            blocks: Vec::new(),
            within: Vec::new(),
        };
        builder.add_diagram(
            &deck.blocks,
            &Surroundings { scope: &scope, folder: &self.folder, owner: None },
            problems,
        );
        builder
            .blocks
            .iter()
            .flatten()
            .for_each(|block| diagram_checks::check_uses(block, &builder.blocks, problems));
        run.highlight = run
            .highlight_words
            .iter()
            .filter_map(|word| highlighted(word, deck, &builder.blocks, problems))
            .collect();
        // One broken wire would make all that follows it look wrong too.
        let mut blocks: Vec<_> =
            builder.blocks.into_iter().collect::<Option<_>>().filter(|_| problems.errors() == 0)?;
        rewiring::finish(&mut blocks, problems);
        diagram_checks::check(&mut blocks, &run, problems);
        (problems.errors() == 0).then(|| Model {
            title: deck.title.clone(),
            parameters,
            run,
            symbols: builder.symbols,
            percentiles: Vec::new(),
            blocks,
            gpss: None,
        })
    }
}

/// The name under which results will have the block, array or inner block that `word` names.
fn highlighted(
    word: &Word,
    deck: &Deck,
    blocks: &[Option<Block>],
    problems: &mut Problems,
) -> Option<String> {
    let numbered = deck.blocks.iter().filter(
        |block| matches!(block.get("number"), Some(Value::Text(number)) if number.is(&word.text)),
    );
    let paths = blocks.iter().flatten().map(|block| block.name.as_str());
    let names = deck.blocks.iter().map(|block| block.name.text.as_str()).chain(paths);
    let found = names
        .clone()
        .find(|name| word.is(name))
        .or(numbered.map(|block| block.name.text.as_str()).next());
    if found.is_none() {
        problems.unknown(word, format!("there is no block `{}`", word.text), names);
    }
    found.map(str::to_owned)
}

impl Model {
    /// The first block that can hold the messages from an output pin, past any that only pass them on.
    pub fn resting_place(&self, block: &Block, pin: usize) -> usize {
        let onward = |at: &Target| {
            let block = &self.blocks[at.block];
            let passes = block.role.is_edge()
                || ["thrust", "thruot", "assign", "filter", "release"].contains(&block.mechanism());
            block
                .outputs
                .get(if block.role.is_edge() { at.pin } else { 0 })
                .filter(|_| passes)?
                .wires
                .first()
                .copied()
        };
        let way = std::iter::successors(block.outputs[pin].wires.first().copied(), onward);
        way.take(self.blocks.len()).last().map_or(0, |at| at.block)
    }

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
            "source" => block.number("count").is_infinite() && !block.is_set("trace"),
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
