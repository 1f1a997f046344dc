//! A block's card to its [`Action`].

use super::names::{Names, PARAMETER_TYPES, Read};
use super::parser::Purpose;
use super::{Action, Address, Attribute, Dialect, Interval, Kind, Modifier, Place, Term, Test};
use crate::deck::{Problem, Word};
use crate::gpss::cards::{Card, Operation};

/// Whether each relation holds if the left side is less than the right, equal to it, or greater.
const RELATIONS: [(&str, [bool; 3]); 6] = [
    ("L", [true, false, false]),
    ("LE", [true, true, false]),
    ("E", [false, true, false]),
    ("NE", [true, false, true]),
    ("GE", [false, true, true]),
    ("G", [false, false, true]),
];

/// The operands of one card, counted from 0 for A.
pub struct Operands<'a, 'n> {
    pub card: &'a Card,
    pub names: &'n mut Names,
}

fn letter(index: usize) -> char {
    char::from(b'A' + index.min(25) as u8)
}

impl<'a> Operands<'a, '_> {
    pub fn get(&self, index: usize) -> Option<&'a Word> {
        self.card.operands.get(index).filter(|word| !word.text.is_empty())
    }

    pub fn need(&self, index: usize, what: &str) -> Read<&'a Word> {
        self.get(index).ok_or_else(|| {
            let cause =
                format!("{} lacks its {} operand", self.card.operation.name(), letter(index));
            Problem::at(&self.card.span, cause, format!("give {what}"))
        })
    }

    pub fn at_most(&self, count: usize) -> Read<()> {
        let extra = (count..self.card.operands.len()).find_map(|at| Some((at, self.get(at)?)));
        let Some((index, word)) = extra else { return Ok(()) };
        let name = self.card.operation.name();
        let cause = format!("the {} operand of {name} is not supported", letter(index));
        Err(Problem::at(&word.span, cause, "remove it, or put `;` before a comment"))
    }

    /// The place among `choices` of an operand that is a keyword.
    pub fn keyword(&self, index: usize, choices: &[&str]) -> Read<Option<usize>> {
        let Some(word) = self.get(index) else { return Ok(None) };
        choices.iter().position(|choice| word.is(choice)).map(Some).ok_or_else(|| {
            let name = self.card.operation.name();
            let cause =
                format!("`{}` cannot be the {} operand of {name}", word.text, letter(index));
            Problem::at(&word.span, cause, format!("choose from {}", choices.join(", ")))
        })
    }

    fn term(&mut self, index: usize, purpose: Purpose) -> Read<Option<Term>> {
        self.get(index).map(|word| self.names.term(word, purpose)).transpose()
    }

    /// A term that may not be below 0.
    fn amount(&mut self, index: usize, purpose: Purpose, absent: f64) -> Read<Term> {
        match (self.term(index, purpose)?, self.get(index)) {
            (Some(Term::Number(..0.0)), Some(word)) => {
                Err(Problem::at(&word.span, "this cannot be below 0", "give 0 or more"))
            }
            (term, _) => Ok(term.unwrap_or(Term::Number(absent))),
        }
    }

    fn entity(&mut self, index: usize, kind: Kind) -> Read<Address> {
        let word = self.need(index, &format!("the name or number of a {}", kind.noun()))?;
        self.names.entity(kind, word)
    }

    fn entity_if_given(&mut self, index: usize, kind: Kind) -> Read<Option<Address>> {
        self.get(index).map(|word| self.names.entity(kind, word)).transpose()
    }

    /// `block` is the block's own place.
    pub fn action(&mut self, block: usize) -> Read<Action> {
        use Operation as O;
        let operation = self.card.operation;
        self.at_most(match operation {
            // From F on, GENERATE only sets room aside for parameters.
            O::Generate => 9,
            O::Assign => 4,
            O::Savevalue | O::Test => 3,
            O::Transfer => usize::MAX,
            O::Seize | O::Release | O::Mark | O::Terminate => 1,
            _ => 2,
        })?;
        let is_bracketed = |word: &Word| word.text.starts_with('(') && word.text.ends_with(')');
        if self.card.operands.iter().any(is_bracketed) {
            self.names.note_sign_of(Dialect::World);
        }
        let kind =
            if matches!(operation, O::Seize | O::Release) { Kind::Facility } else { Kind::Storage };
        let units = |own: &mut Self| own.amount(1, Purpose::Plain, 1.0);
        Ok(match operation {
            O::Generate => Action::Generate {
                interval: self.interval()?,
                offset: self.get(2).map(|_| self.amount(2, Purpose::Time, 0.0)).transpose()?,
                limit: self.amount(3, Purpose::Plain, 0.0)?,
                priority: self.term(4, Purpose::Plain)?.unwrap_or(Term::Number(0.0)),
            },
            O::Terminate => Action::Terminate(self.amount(0, Purpose::Plain, 0.0)?),
            O::Advance => Action::Advance(self.interval()?),
            O::Assign | O::Savevalue => self.store()?,
            O::Priority => Action::Priority {
                value: self.names.term(self.need(0, "the new priority")?, Purpose::Plain)?,
                gives_way: self.keyword(1, &["BUFFER", "BU", "YIELD"])?.is_some(),
            },
            O::Transfer => self.transfer(block)?,
            O::Loop => Action::Loop {
                counter: self.entity(0, Kind::Parameter)?,
                back: self.entity(1, Kind::Block)?,
            },
            O::Test => self.test()?,
            O::Seize | O::Enter => Action::Take(self.entity(0, kind)?, units(self)?),
            O::Release | O::Leave => Action::Give(self.entity(0, kind)?, units(self)?),
            O::Queue => Action::Queue(self.entity(0, Kind::Queue)?, units(self)?),
            O::Depart => Action::Depart(self.entity(0, Kind::Queue)?, units(self)?),
            O::Tabulate => Action::Tabulate(self.entity(0, Kind::Table)?, units(self)?),
            _ => Action::Mark(self.entity_if_given(0, Kind::Parameter)?),
        })
    }

    fn interval(&mut self) -> Read<Interval> {
        let mean = self.amount(0, Purpose::Time, 0.0)?;
        let modifier = match self.amount(1, Purpose::Time, 0.0)? {
            Term::Number(0.0) => Modifier::None,
            factor @ Term::Of(_, Address { kind: Kind::Function, .. }) => Modifier::Factor(factor),
            Term::Number(spread) if mean.constant().is_some_and(|mean| mean < spread) => {
                let cause = "the spread is larger than the mean, so a time could be below 0";
                let fix = "A,B means from A-B to A+B: for 2 to 8, write 5,3";
                return Err(Problem::at(&self.card.span, cause, fix));
            }
            spread => Modifier::Spread(spread),
        };
        Ok(Interval { mean, modifier })
    }

    fn store(&mut self) -> Read<Action> {
        let mut factor = None;
        let mut letters = "";
        let kind = if self.card.operation == Operation::Savevalue {
            let choice = self.keyword(2, &["XF", "XH", "XB", "XL", "F", "H", "B", "L"])?;
            Kind::SAVEVALUES[choice.unwrap_or(0) % 4]
        } else {
            let has_type_first =
                self.get(2).is_some_and(|word| PARAMETER_TYPES.iter().any(|one| word.is(one)));
            if self.get(2).is_some() && !has_type_first {
                factor = Some(Term::Of(Attribute::Value, self.entity(2, Kind::Function)?));
            }
            let choice = self.keyword(if has_type_first { 2 } else { 3 }, &PARAMETER_TYPES)?;
            letters = choice.map_or("", |at| PARAMETER_TYPES[at]);
            if letters == "PL" { Kind::FloatParameter } else { Kind::Parameter }
        };
        let word = self.need(0, &format!("the name or number of a {}", kind.noun()))?;
        let (text, sign) = match (word.text.strip_suffix('+'), word.text.strip_suffix('-')) {
            (Some(text), _) => (text, Some(1.0)),
            (_, Some(text)) => (text, Some(-1.0)),
            _ => (word.text.as_str(), None),
        };
        if text.split_once('-').is_some_and(|(first, _)| first.parse::<u32>().is_ok()) {
            let cause = format!("a range of {}s is not supported", kind.noun());
            return Err(Problem::at(&word.span, cause, "use one block for each"));
        }
        let target = self.names.entity(kind, &Word::new(text, word.place(0..text.len())))?;
        self.names.note_type(&target, letters, &word.span)?;
        let purpose = if target.kind.is_float() { Purpose::Listed } else { Purpose::Stored };
        let value = self.names.term(self.need(1, "the value")?, purpose)?;
        Ok(Action::Store { target, sign, value, factor })
    }

    fn test(&mut self) -> Read<Action> {
        let relation = self.card.relation.as_ref();
        let found = RELATIONS.iter().find(|(name, _)| relation.is_some_and(|word| word.is(name)));
        let Some(&(_, holds_if)) = found else {
            let span = relation.map_or(&self.card.span, |word| &word.span);
            let fix = "put L, LE, E, NE, GE or G before the operands, as in TEST L Q$LINE,5";
            return Err(Problem::at(span, "TEST needs a relation here", fix));
        };
        // A parameter may hold the name of an entity, but names have no order.
        let purpose = if holds_if[0] == holds_if[2] { Purpose::Stored } else { Purpose::Plain };
        let mut side = |index| self.names.term(self.need(index, "two values to compare")?, purpose);
        let sides = [side(0)?, side(1)?];
        Ok(Action::Test(Test { holds_if, sides }, self.entity_if_given(2, Kind::Block)?))
    }

    fn transfer(&mut self, block: usize) -> Read<Action> {
        let Some(mode) = self.get(0) else {
            self.at_most(2)?;
            return Ok(Action::Transfer(self.entity(1, Kind::Block)?));
        };
        let upper = mode.text.to_uppercase();
        if ["ALL", "PICK", "P", "PH", "PF", "PB", "SBR", "SIM"].contains(&upper.as_str()) {
            let fix = "use the forms `,B`, `.25,B,C`, `BOTH,B,C` and `FN,B`";
            return Err(Problem::at(&mode.span, format!("TRANSFER {upper} is not supported"), fix));
        } else if upper == "FN" {
            self.at_most(2)?;
            let choice = Term::Of(Attribute::Value, self.entity(1, Kind::Function)?);
            let place = Place::Computed(Box::new(choice));
            return Ok(Action::Transfer(Address { kind: Kind::Block, place }));
        } else if self.card.operands.len() == 1 {
            let fix = format!("to go to a block, put a comma first: TRANSFER ,{}", mode.text);
            return Err(Problem::at(&self.card.span, "this TRANSFER names no block", fix));
        }
        self.at_most(3)?;
        let next = Address { kind: Kind::Block, place: Place::Slot(block + 1) };
        let first = self.entity_if_given(1, Kind::Block)?.unwrap_or(next);
        let Some(second) = self.entity_if_given(2, Kind::Block)? else {
            let example =
                format!("{},,{}", mode.text, self.get(1).map_or("LABEL", |word| &word.text));
            let fix = format!("name both ways, or leave B out for the next block: {example}");
            return Err(Problem::at(&self.card.span, "TRANSFER lacks its C operand", fix));
        };
        let ways = [first, second];
        if upper == "BOTH" {
            return Ok(Action::Both(ways));
        }
        let after_point = mode.text.strip_prefix('.').filter(|_| mode.text.parse::<f64>().is_err());
        let share = match after_point {
            Some(text) => Word::new(text, mode.place(1..mode.text.len())),
            None => mode.clone(),
        };
        let share = self.names.term(&share, Purpose::Real)?;
        // A chance of 1 is written `1.0`, since `1` is one in a thousand.
        let is_decimal = mode.text.contains('.') && after_point.is_none();
        match share.constant() {
            Some(chance) if chance < 0.0 || chance > if is_decimal { 1.0 } else { 1000.0 } => {
                let fix = "write a fraction such as .25, or parts per thousand";
                Err(Problem::at(&mode.span, "this is not a probability", fix))
            }
            Some(chance) if is_decimal => {
                let share = Term::Number(chance * 1000.0);
                Ok(Action::Chance { share, is_per_thousand: true, ways })
            }
            _ => Ok(Action::Chance { share, is_per_thousand: after_point.is_some(), ways }),
        }
    }
}
