//! Operands whose value is needed before the run, and the cards that give names such values.

use std::ops::RangeInclusive;

use super::names::{FIRST_NAMED, Names, Read};
use super::parser::Purpose;
use super::{Address, Attribute, Dialect, Kind, Term};
use crate::deck::{Problem, Word};
use crate::text::spelling::fold;

/// A longer range, such as `X1-X5000`, is surely a slip.
const LONGEST_RANGE: u64 = 1000;
const MOST_LISTED: usize = 200_000;

impl Names {
    pub fn constant(&mut self, word: &Word, purpose: Purpose) -> Read<f64> {
        let term = self.term(word, purpose)?;
        self.folded(&term).filter(|value| value.abs() <= 1e15).ok_or_else(|| {
            let fix = "write a number up to 10^15, or a name that EQU defines";
            Problem::at(&word.span, format!("`{}` is not a constant", word.text), fix)
        })
    }

    fn folded(&self, term: &Term) -> Option<f64> {
        match term {
            Term::Of(_, address @ Address { kind: Kind::Symbol, .. }) => {
                let name = self.directory.name(Kind::Symbol, address.slot()?);
                self.equated.get(&fold(name)).copied()
            }
            Term::Operation(operator, sides) => {
                Some(operator.apply(self.folded(&sides[0])?, self.folded(&sides[1])?))
            }
            Term::Call(routine, argument) => self.folded(argument).map(routine),
            _ => term.constant(),
        }
    }

    pub fn count(&mut self, word: &Word, range: RangeInclusive<f64>, what: &str) -> Read<u64> {
        let value = self.constant(word, Purpose::Real)?;
        whole_within(value, word, range, what)
    }

    /// The entities of `X$NAME`, `X3`, `X(NAME)` or `X1-X5`, which must be of one of these kinds.
    pub fn listed(&mut self, word: &Word, kinds: &[Kind]) -> Read<Vec<(Kind, usize)>> {
        let (first, last) = word.text.split_once('-').unwrap_or((&word.text, &word.text));
        let needed = self.needed.len();
        let (kind, from) = self.one_listed(first, word, kinds)?;
        let (last_kind, to) = self.one_listed(last, word, kinds)?;
        // This is where a storage is defined, and not where it is needed.
        self.needed.truncate(needed);
        let number = |slot| self.directory[kind].get_index(slot).map_or(0, |(&number, _)| number);
        let numbers = number(from)..=number(to);
        let is_named = first != last && *numbers.end() >= FIRST_NAMED;
        let is_long = numbers.end().saturating_sub(*numbers.start()) > LONGEST_RANGE;
        if kind != last_kind || numbers.is_empty() || is_named || is_long {
            let fix = format!("give the lower number first, and at most {LONGEST_RANGE} entities");
            return Err(Problem::at(&word.span, format!("`{}` is not a range", word.text), fix));
        }
        self.spend(numbers.clone().count(), word)?;
        Ok(numbers.map(|number| (kind, self.directory.enter(kind, number, None))).collect())
    }

    fn one_listed(&mut self, text: &str, word: &Word, kinds: &[Kind]) -> Read<(Kind, usize)> {
        match self.term(&Word::new(text, word.span.clone()), Purpose::Plain) {
            Ok(Term::Of(Attribute::Value | Attribute::Contents, address))
                if kinds.contains(&address.kind)
                    && let Some(slot) = address.slot() =>
            {
                Ok((address.kind, slot))
            }
            Err(problem) if problem.is_unsupported => Err(problem),
            _ => {
                let prefix = kinds[0].prefix();
                let fix = format!(
                    "write {prefix}$NAME, {prefix}1, or a range such as {prefix}1-{prefix}5"
                );
                Err(Problem::at(&word.span, format!("`{text}` is not a {}", kinds[0].noun()), fix))
            }
        }
    }

    /// A short line can ask for many entities or classes, which must all fit in memory.
    pub fn spend(&mut self, count: usize, word: &Word) -> Read<()> {
        self.spent += count;
        if self.spent <= MOST_LISTED {
            return Ok(());
        }
        let cause = format!("the deck lists more than {MOST_LISTED} entities and classes");
        Err(Problem::at(&word.span, cause, "use shorter ranges, or fewer classes"))
    }

    /// A value that is not whole cannot be meant for the whole numbers of GPSS V.
    pub fn note_value(&mut self, value: f64) {
        if value.fract() != 0.0 {
            self.note_sign_of(Dialect::World);
        }
    }
}

pub fn whole_within(value: f64, word: &Word, range: RangeInclusive<f64>, what: &str) -> Read<u64> {
    if range.contains(&value) && value.fract() == 0.0 {
        return Ok(value as u64);
    }
    let fix = format!("give a whole number from {} to {}", range.start(), range.end());
    Err(Problem::at(&word.span, format!("{what} cannot be {value}"), fix))
}
