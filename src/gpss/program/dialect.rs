//! Tells which dialect a deck is in, and how sure that is.

use super::Dialect;
use crate::deck::{Problems, Word};
use crate::gpss::cards::{Card, Operation};

/// GPSS/H allows no longer name, and GPSS V only five letters.
const LONGEST_OLD_NAME: usize = 8;

/// What the operands show.
#[derive(Debug, Default)]
pub struct Signs {
    /// The oldest dialect that has all that the deck uses.
    pub oldest: Dialect,
    /// It uses something that GPSS World lacks, such as `X(NAME)`.
    pub is_foreign_to_world: bool,
}

#[derive(Debug, Default, Clone, Copy)]
pub struct Reading {
    pub dialect: Dialect,
    pub is_in_doubt: bool,
    /// `K1` and `PH1` are names like any other.
    pub has_the_names_of_world: bool,
}

impl Reading {
    pub fn of(cards: &[Card], signs: &Signs, named: Option<Dialect>) -> Self {
        let has = |test: fn(&Card) -> bool| cards.iter().any(test);
        let has_ampervariables =
            has(|it| matches!(it.operation, Operation::Integer | Operation::Real));
        // Without it, the older dialects only check a deck.
        let has_simulate = has(|card| card.operation == Operation::Simulate);
        let habits = [has(|card| card.has_a_semicolon), has(has_a_long_name)];
        let (dialect, is_sure) = match (named, habits) {
            (Some(dialect), _) => (dialect, true),
            _ if has_ampervariables => (Dialect::H, true),
            _ if signs.oldest == Dialect::World || signs.is_foreign_to_world => {
                (signs.oldest, true)
            }
            (_, [true, true]) => (Dialect::World, true),
            (_, [false, false]) => (signs.oldest, has_simulate),
            // GPSS/PC has semicolons too, with line numbers and whole values.
            _ if has_simulate || has(|card| card.operation.is_block() && card.number.is_some()) => {
                (signs.oldest, false)
            }
            _ => (Dialect::World, false),
        };
        let has_the_names_of_world =
            dialect == Dialect::World && (named.is_some() || !signs.is_foreign_to_world);
        Self { dialect, is_in_doubt: !is_sure, has_the_names_of_world }
    }
}

fn has_a_long_name(card: &Card) -> bool {
    let is_new = |name: &str| {
        name.starts_with(char::is_alphabetic)
            && (name.chars().count() > LONGEST_OLD_NAME || name.contains('_'))
    };
    let mut words = card.label.iter().chain(&card.operands);
    words.any(|word| word.text.split(|c| !super::names::is_name_character(c)).any(is_new))
}

pub fn called(word: &Word, problems: &mut Problems) -> Option<Dialect> {
    let dialects = [("v", Dialect::V), ("h", Dialect::H), ("world", Dialect::World)];
    let found = dialects.iter().find(|(name, _)| word.is(name));
    if found.is_none() {
        let cause = format!("there is no dialect `{}`", word.text);
        problems.unknown(word, cause, dialects.map(|(name, _)| name));
    }
    found.map(|&(_, dialect)| dialect)
}
