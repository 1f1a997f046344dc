//! Gives names their numbers, and remembers what the operands say about the deck.

use std::collections::{BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;

use super::dialect::{Reading, Signs};
use super::{Address, Dialect, Directory, Kind, Place};
use crate::deck::{Problem, Span, Word};
use crate::text::spelling::{self, fold};

/// Names are numbered from here, so that they never meet the numbers that a deck uses.
pub const FIRST_NAMED: u64 = 1_000_000;

/// What is read from a card, or the first problem in it.
pub type Read<T> = Result<T, Problem>;

/// GPSS V has halfword, fullword, byte and floating parameters.
pub const PARAMETER_TYPES: [&str; 4] = ["PH", "PF", "PB", "PL"];

/// All the names of a deck. A name has the same number in every kind of entity.
#[derive(Default)]
pub struct Names {
    pub directory: Directory,
    /// Each label with its block, by its folded name.
    pub labels: IndexMap<String, (usize, Word)>,
    /// What each name of EQU stands for at this point of the deck, or else will first.
    pub equated: HashMap<String, f64>,
    /// The labels of definitions.
    pub defined: HashMap<String, Kind>,
    /// The names that blocks give to facilities and queues.
    pub used: HashSet<String>,
    numbers: HashMap<String, u64>,
    /// References since the last START that need a definition before the next.
    pub needed: Vec<(Kind, usize, Span)>,
    /// The blocks whose labels are used as values, so that a computed TRANSFER may go there.
    pub quoted_blocks: BTreeSet<usize>,
    /// The first entity of each kind that has a name and no number.
    pub unnumbered: HashMap<Kind, String>,
    /// Where the number of an entity of each kind is first computed.
    pub computed: IndexMap<Kind, Span>,
    /// The entities and classes that the deck has listed so far.
    pub spent: usize,
    pub has_names_as_values: bool,
    parameter_types: HashMap<usize, String>,
    /// The slot of each ampervariable among the matrices, and whether it is an array.
    pub ampervariables: HashMap<String, (usize, bool)>,
    pub signs: Signs,
    pub reading: Reading,
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.chars().all(is_name_character)
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl Names {
    pub fn note_sign_of(&mut self, dialect: Dialect) {
        self.signs.oldest = self.signs.oldest.max(dialect);
    }

    pub fn number_of(&mut self, name: &str) -> u64 {
        let next = FIRST_NAMED + self.numbers.len() as u64;
        *self.numbers.entry(fold(name)).or_insert(next)
    }

    pub fn symbol(&mut self, name: &str) -> usize {
        let number = self.number_of(name);
        self.directory.enter(Kind::Symbol, number, Some(name))
    }

    /// The number that a label or an entity's name has as a value.
    pub fn as_value(&mut self, name: &str) -> Option<f64> {
        let folded = fold(name);
        if let Some(&(block, _)) = self.labels.get(&folded) {
            self.quoted_blocks.insert(block);
            return Some(block as f64 + 1.0);
        }
        let is_entity = self.used.contains(&folded)
            || matches!(
                self.defined.get(&folded),
                Some(Kind::Storage | Kind::Table | Kind::Matrix)
            );
        is_entity.then(|| {
            self.has_names_as_values = true;
            self.number_of(name) as f64
        })
    }

    /// The slot of the entity that a name or a number stands for.
    pub fn slot(&mut self, kind: Kind, word: &Word) -> Read<usize> {
        let Word { text, span } = word;
        let name = is_name(text).then_some(text.as_str());
        if kind == Kind::Block {
            return self.block(word);
        }
        let number = match (name, self.equated.get(&fold(text))) {
            (None, _) => text.parse().unwrap_or(0.0),
            (Some(_), Some(&value)) => value,
            (Some(name), None) => {
                self.unnumbered.entry(kind).or_insert_with(|| name.to_owned());
                let number = self.number_of(name);
                return Ok(self.directory.enter(kind, number, Some(name)));
            }
        };
        if !(1.0..FIRST_NAMED as f64).contains(&number) || number.fract() != 0.0 {
            let cause = format!("`{text}` cannot name a {}", kind.noun());
            return Err(Problem::at(span, cause, "use a name, or a number from 1 to 999999"));
        }
        Ok(self.directory.enter(kind, number as u64, name))
    }

    /// As [`Self::slot`], for an operand that uses the entity.
    pub fn address(&mut self, kind: Kind, word: &Word) -> Read<Address> {
        let slot = self.slot(kind, word)?;
        if kind.needs_definition() && kind != Kind::Block {
            self.needed.push((kind, slot, word.span.clone()));
        }
        Ok(Address { kind, place: Place::Slot(slot) })
    }

    pub fn block(&self, Word { text, span }: &Word) -> Read<usize> {
        let count = self.directory[Kind::Block].len();
        let by_number = text.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
        let by_label = self.labels.get(&fold(text)).map(|&(block, _)| block);
        by_label.or(by_number.map(|number| number - 1)).ok_or_else(|| {
            // A search of all labels for each of many errors would take quadratic time.
            let labels = self.labels.values().take(500).map(|(_, label)| label.text.as_str());
            Problem::at(span, format!("there is no block `{text}`"), spelling::advice(text, labels))
        })
    }

    /// GPSS V keeps PH1, PF1 and PB1 apart. Here they are one, so a deck may use only one of them.
    pub fn note_type(&mut self, address: &Address, letters: &str, span: &Span) -> Read<()> {
        let letters = letters.to_uppercase();
        let slot = address.slot().filter(|_| ["PH", "PF", "PB"].contains(&letters.as_str()));
        let Some(slot) = slot else { return Ok(()) };
        self.signs.is_foreign_to_world = true;
        let first = self.parameter_types.entry(slot).or_insert_with(|| letters.clone());
        if *first == letters {
            return Ok(());
        }
        let parameter = self.directory.describe(Kind::Parameter, slot);
        let cause = format!("{parameter} as both {first} and {letters} is not supported");
        Err(Problem::at(span, cause, "give the two parameters different numbers")
            .into_unsupported())
    }
}
