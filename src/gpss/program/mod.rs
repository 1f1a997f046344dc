//! The cards of a GPSS deck to a [`Model`]: ordinary blocks and wires, and a [`Program`] that says
//! what they do.

mod actions;
mod assembler;
mod checks;
mod constants;
mod control;
mod definitions;
mod diagram;
mod names;
mod parser;
mod statements;
mod term;

pub use statements::{
    Action, Command, Dialect, Directory, Function, Interval, Modifier, Program, Shape, Start,
    Statement, Step, Subject, Table, Test, Variable,
};
pub use term::{Address, Attribute, Global, Kind, Operator, Place, Term, whole};

use super::cards::{Card, DIALECT, Operation};
use crate::deck::{Deck, Problems, Value, Word};
use crate::expr::Scope;
use crate::model::{Model, Run, Symbols};
use crate::text::spelling::fold;
use assembler::Assembler;

pub fn assemble(deck: &Deck, cards: &[Card], problems: &mut Problems) -> Option<(Model, Program)> {
    let mut assembler = Assembler::default();
    let mut dialect = None;
    for entry in deck.parameters.iter().filter(|entry| !matches!(entry.value, Value::Null(_))) {
        let Some(word) = entry.value.word(problems) else { continue };
        match word.text.parse::<f64>() {
            _ if entry.key.is(DIALECT) => dialect = dialect_called(word, problems),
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
    // Spreads and TRANSFERs draw from the generator in the first slot.
    assembler.names.directory.enter(Kind::Generator, 1, None);
    // A line that was not read would leave gaps that look like further errors.
    let is_sound = |problems: &Problems| (problems.errors() == 0).then_some(());
    is_sound(problems)?;
    let run = Run { reports: Vec::new(), ..Run::read(&seed, &Scope::default(), problems) };
    assembler.assemble(&cards, problems);
    is_sound(problems)?;
    let (mut program, names) = assembler.finish(dialect);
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
    Some((model, program))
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

fn dialect_called(word: &Word, problems: &mut Problems) -> Option<Dialect> {
    let dialects = [("v", Dialect::V), ("h", Dialect::H), ("world", Dialect::World)];
    let found = dialects.iter().find(|(name, _)| word.is(name));
    if found.is_none() {
        let cause = format!("there is no dialect `{}`", word.text);
        problems.unknown(word, cause, dialects.map(|(name, _)| name));
    }
    found.map(|&(_, dialect)| dialect)
}
