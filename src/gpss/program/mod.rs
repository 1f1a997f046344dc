//! The cards of a GPSS deck to a [`Model`]: ordinary blocks and wires, and a [`Program`] that says
//! what they do.

mod actions;
mod ampervariables;
mod assembler;
mod checks;
mod constants;
mod control;
mod definitions;
mod diagram;
mod dialect;
mod directory;
mod names;
mod parser;
mod routing;
mod statements;
mod term;

pub use directory::Directory;
pub use statements::{
    Action, Among, Command, Dialect, Diversion, Function, Interval, Matrix, Modifier, Order,
    Program, Search, Shape, Start, Statement, Step, Subject, Table, Test, Unlink, Variable, Wanted,
};
pub use term::{Address, Attribute, Cell, Global, Kind, Operator, Place, Term, holds, whole};

use std::collections::HashSet;
use std::sync::Arc;

use super::cards::{Card, DIALECT, Operation};
use crate::deck::{Deck, Problem, Problems, Value, Word};
use crate::expr::{self, Scope};
use crate::model::{Model, Run, Symbols};
use crate::text::spelling::fold;
use assembler::Assembler;
use dialect::Reading;
use names::Names;
use parser::Purpose;

/// A deck that is ready to run, with the names by which its figures can be asked for.
pub struct Assembled {
    pub program: Arc<Program>,
    names: Names,
}

impl Assembled {
    /// A formula of attributes, such as `QT$LINE`. It may name only what the deck has.
    pub fn response(&mut self, text: &str) -> Result<Term, expr::Error> {
        let word = Word::new(text, 0..text.len());
        let invalid = |it: Problem| expr::Error::Invalid {
            span: word.span.clone(),
            cause: it.cause,
            fix: it.fix,
        };
        self.names.directory.clone_from(&self.program.directory);
        let term = self.names.term(&word, Purpose::Real).map_err(invalid)?;
        match self.names.directory.first_beyond(&self.program.directory) {
            Some(what) => {
                let fix = "name an entity that a block names, as in QT$LINE or FR$DESK";
                Err(invalid(Problem::unplaced(format!("the deck has no {what}"), fix)))
            }
            None => Ok(term),
        }
    }
}

pub fn assemble(
    deck: &Deck,
    cards: &[Card],
    problems: &mut Problems,
) -> Option<(Model, Assembled)> {
    let mut assembler = Assembler::default();
    let mut dialect = None;
    for entry in deck.parameters.iter().filter(|entry| !matches!(entry.value, Value::Null(_))) {
        let Some(word) = entry.value.word(problems) else { continue };
        match word.text.parse::<f64>() {
            _ if entry.key.is(DIALECT) => dialect = dialect::called(word, problems),
            Ok(value) if value.abs() <= 1e15 => {
                assembler.overrides.insert(fold(&entry.key.text), (value, word.clone()));
            }
            _ => {
                problems.error(&word.span, "a GPSS deck needs a plain number here", "write digits")
            }
        }
    }
    let (seed, others): (Vec<_>, _) =
        deck.run.iter().cloned().partition(|entry| entry.key.is("seed"));
    let mut cards = in_order(cards);
    for entry in others {
        if entry.key.is("start") && cards.iter().all(|card| card.operation != Operation::Start) {
            let counts = entry.value.leaves().into_iter().filter_map(|leaf| leaf.word(problems));
            cards.push(Card::start(counts.cloned().collect(), entry.value.span()));
            continue;
        }
        let cause = format!("this GPSS deck cannot be given `{}`", entry.key.text);
        problems.error(&entry.key.span, cause, "its START, RESET and CLEAR cards control the run");
    }
    // A line that was not read would leave gaps that look like further errors.
    let is_sound = |problems: &Problems| (problems.errors() == 0).then_some(());
    is_sound(problems)?;
    let run = Run { reports: Vec::new(), ..Run::read(&seed, &Scope::default(), problems) };
    // The dialect decides how some words are read, so a first pass only gathers its signs.
    let mut scout = Assembler::default();
    scout.overrides.clone_from(&assembler.overrides);
    scout.assemble(&with_new_blocks_first(&cards), &mut Problems::default());
    assembler.names.reading = Reading::of(&cards, &scout.names.signs, dialect);
    if assembler.names.reading.dialect == Dialect::World {
        cards = with_new_blocks_first(&cards);
    }
    assembler.assemble(&cards, problems);
    is_sound(problems)?;
    let (mut program, names) = assembler.finish();
    diagram::connect(&mut program, &names.quoted_blocks, problems);
    is_sound(problems)?;
    checks::find_ends(&mut program, problems);
    checks::mixed_addressing(&program, &names, problems);
    is_sound(problems)?;
    let model = Model {
        inputs: Vec::new(),
        measured: Vec::new(),
        readings: Vec::new(),
        bundling: Default::default(),
        warnings: Vec::new(),
        title: deck.title.clone(),
        parameters: Default::default(),
        run,
        symbols: Symbols::default(),
        percentiles: Vec::new(),
        blocks: diagram::blocks(&program),
    };
    Some((model, Assembled { program: Arc::new(program), names }))
}

/// GPSS World reads all the blocks before any command, so a START may stand above some of them.
/// That is taken to be meant where it cannot be a change of the model between two runs.
fn in_order(cards: &[Card]) -> Vec<Card> {
    let is_start = |card: &&Card| card.operation == Operation::Start;
    let mut ordered = cards.to_vec();
    if cards.iter().filter(is_start).count() == 1 {
        let last_block = cards.iter().rposition(|card| card.operation.is_block()).unwrap_or(0);
        ordered[..=last_block].sort_by_key(|card| is_start(&card));
    } else if !cards.iter().take_while(|card| !is_start(card)).any(|card| card.operation.is_block())
    {
        ordered.sort_by_key(|card| !card.operation.is_block());
    }
    ordered
}

/// Moves the blocks that follow a START above the first, except those that replace a block.
fn with_new_blocks_first(cards: &[Card]) -> Vec<Card> {
    let start = cards.iter().position(|card| card.operation == Operation::Start);
    let (before, after) = cards.split_at(start.unwrap_or(cards.len()));
    let name = |card: &Card| card.label.as_ref().or(card.number.as_ref()).map(|it| fold(&it.text));
    let blocks = || before.iter().filter(|card| card.operation.is_block());
    let numbers = blocks().filter_map(|card| Some(card.number.as_ref()?.text.clone()));
    let has_numbers = numbers.clone().next().is_some();
    let known: HashSet<_> = blocks().filter_map(name).chain(numbers).collect();
    let is_new = |card: &&Card| {
        let is_by_place = card.label.is_none() && card.number.is_some() && !has_numbers;
        card.operation.is_block()
            && !is_by_place
            && name(card).is_none_or(|it| !known.contains(&it))
    };
    let (new, others): (Vec<_>, Vec<_>) = after.iter().partition(is_new);
    before.iter().chain(new).chain(others).cloned().collect()
}
