//! A block's card to its [`Action`].

use super::names::{Names, PARAMETER_TYPES, Read};
use super::parser::Purpose;
use super::{
    Action, Address, Attribute, Cell, Dialect, Diversion, Global, Interval, Kind, Modifier,
    Operator, Place, Term,
};
use crate::deck::{Problem, Word};
use crate::gpss::cards::{Card, Operation};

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

    pub fn term(&mut self, index: usize, purpose: Purpose) -> Read<Option<Term>> {
        self.get(index).map(|word| self.names.term(word, purpose)).transpose()
    }

    /// A term that may not be below 0.
    pub fn amount(&mut self, index: usize, purpose: Purpose, absent: f64) -> Read<Term> {
        match (self.term(index, purpose)?, self.get(index)) {
            (Some(Term::Number(..0.0)), Some(word)) => {
                Err(Problem::at(&word.span, "this cannot be below 0", "give 0 or more"))
            }
            (term, _) => Ok(term.unwrap_or(Term::Number(absent))),
        }
    }

    pub fn entity(&mut self, index: usize, kind: Kind) -> Read<Address> {
        let word = self.need(index, &format!("the name or number of a {}", kind.noun()))?;
        self.names.entity(kind, word)
    }

    pub fn entity_if_given(&mut self, index: usize, kind: Kind) -> Read<Option<Address>> {
        self.get(index).map(|word| self.names.entity(kind, word)).transpose()
    }

    /// `block` is the block's own place.
    pub fn action(&mut self, block: usize) -> Read<Action> {
        use Operation as O;
        let operation = self.card.operation;
        self.at_most(match operation {
            // From F on, GENERATE only sets room aside for parameters.
            O::Generate => 9,
            O::Select | O::Unlink => 6,
            O::Count | O::Preempt | O::Msavevalue => 5,
            O::Assign | O::Funavail => 4,
            // From D on, SPLIT only sets room aside too.
            O::Split => 7,
            O::Savevalue | O::Test | O::Link => 3,
            O::Transfer => usize::MAX,
            O::Advance | O::Priority | O::Loop | O::Gate | O::Index | O::Tabulate => 2,
            O::Enter | O::Leave | O::Queue | O::Depart => 2,
            _ => 1,
        })?;
        let is_bracketed = |word: &Word| word.text.starts_with('(') && word.text.ends_with(')');
        if self.card.operands.iter().any(is_bracketed) {
            self.names.note_sign_of(Dialect::World);
        }
        let is_of_a_storage = matches!(operation, O::Enter | O::Leave | O::Savail | O::Sunavail);
        let kind = if is_of_a_storage { Kind::Storage } else { Kind::Facility };
        let units = |own: &mut Self| own.amount(1, Purpose::Plain, 1.0);
        Ok(match operation {
            O::Generate => Action::Generate {
                interval: self.interval()?,
                offset: self.get(2).map(|_| self.amount(2, Purpose::Time, 0.0)).transpose()?,
                limit: self.get(3).map(|_| self.amount(3, Purpose::Plain, 0.0)).transpose()?,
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
            O::Release | O::Return | O::Leave => Action::Give(self.entity(0, kind)?, units(self)?),
            O::Queue => Action::Queue(self.entity(0, Kind::Queue)?, units(self)?),
            O::Depart => Action::Depart(self.entity(0, Kind::Queue)?, units(self)?),
            O::Tabulate => Action::Tabulate(self.entity(0, Kind::Table)?, units(self)?),
            O::Mark => Action::Mark(self.entity_if_given(0, Kind::Parameter)?),
            O::Buffer => {
                Action::Priority { value: Term::Global(Global::Priority), gives_way: true }
            }
            O::Gate => self.gate()?,
            O::Logic => self.logic()?,
            O::Select | O::Count => Action::Search(self.search()?),
            O::Link => self.link()?,
            O::Unlink => Action::Unlink(self.unlink()?),
            O::Preempt => Action::Preempt {
                facility: self.entity(0, kind)?,
                by_priority: self.keyword(1, &["PR"])?.is_some(),
                diversion: self.diversion(self.keyword(4, &["RE"])?.is_some())?,
            },
            O::Favail | O::Funavail | O::Savail | O::Sunavail => {
                let choice = self.keyword(1, &["RE", "CO"])?;
                let interrupts = operation == O::Funavail && choice != Some(1);
                Action::Availability {
                    of: self.entity(0, kind)?,
                    is_available: matches!(operation, O::Favail | O::Savail),
                    diversion: if interrupts {
                        Some(self.diversion(choice.is_some())?)
                    } else {
                        self.at_most(2).map(|()| None)?
                    },
                }
            }
            O::Split => Action::Split {
                copies: self.count("the number of copies")?,
                to: self.block_or_next(1, block)?,
                serial: self.entity_if_given(2, Kind::Parameter)?,
            },
            O::Assemble => Action::Assemble(self.count("how many to assemble")?),
            O::Gather => Action::Gather(self.count("how many to gather")?),
            O::Adopt => Action::Adopt(self.count("the number of an assembly set")?),
            O::Match => Action::Match(self.entity(0, Kind::Block)?),
            O::Index => {
                let base = Term::Of(Attribute::Value, self.entity(0, Kind::Parameter)?);
                let step = self.names.term(self.need(1, "what to add")?, Purpose::Plain)?;
                let target =
                    self.names.entity(Kind::Parameter, &Word::new("1", self.card.span.clone()))?;
                Action::Store {
                    target,
                    sign: None,
                    value: base.joined(Operator::Add, step),
                    factor: None,
                }
            }
            O::Msavevalue => {
                self.keyword(4, &["MX", "MH", "MB", "ML", "X", "H", "B", "L"])?;
                let (word, sign) = self.signed_target(Kind::Matrix)?;
                let matrix = self.names.entity(Kind::Matrix, &word)?;
                let mut term =
                    |index, what, purpose| self.names.term(self.need(index, what)?, purpose);
                let indices =
                    [term(1, "the row", Purpose::Plain)?, term(2, "the column", Purpose::Plain)?];
                let value = term(3, "the value", Purpose::Listed)?;
                Action::StoreCell { cell: Cell { matrix, indices }, sign, value }
            }
            O::Blet => self.blet()?,
            _ => Action::Nothing,
        })
    }

    fn count(&mut self, what: &str) -> Read<Term> {
        self.need(0, what)?;
        self.amount(0, Purpose::Plain, 0.0)
    }

    pub fn block_or_next(&mut self, index: usize, block: usize) -> Read<Address> {
        let next = Address { kind: Kind::Block, place: Place::Slot(block + 1) };
        Ok(self.entity_if_given(index, Kind::Block)?.unwrap_or(next))
    }

    /// The C and D of a PREEMPT or a FUNAVAIL.
    fn diversion(&mut self, is_removed: bool) -> Read<Diversion> {
        if is_removed {
            self.need(2, "the block to which the holder goes, since RE removes it")?;
        }
        let to = self.entity_if_given(2, Kind::Block)?;
        Ok(Diversion { to, rest: self.entity_if_given(3, Kind::Parameter)?, is_removed })
    }

    fn logic(&mut self) -> Read<Action> {
        let change = self.relation(&["R", "S", "I"], "LOGIC S DOOR")?;
        let target = self.entity(0, Kind::Switch)?;
        let inverse = Term::Of(Attribute::IsEmpty, target.clone());
        let value = if change == 2 { inverse } else { Term::Number(change as f64) };
        Ok(Action::Store { target, sign: None, value, factor: None })
    }

    /// The A operand without the sign of `1+` or `1-`, and that sign.
    fn signed_target(&self, kind: Kind) -> Read<(Word, Option<f64>)> {
        let word = self.need(0, &format!("the name or number of a {}", kind.noun()))?;
        let (text, sign) = match (word.text.strip_suffix('+'), word.text.strip_suffix('-')) {
            (Some(text), _) => (text, Some(1.0)),
            (_, Some(text)) => (text, Some(-1.0)),
            _ => (word.text.as_str(), None),
        };
        Ok((Word::new(text, word.place(0..text.len())), sign))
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
        let (word, sign) = self.signed_target(kind)?;
        let target = self.names.entity(kind, &word)?;
        self.names.note_type(&target, letters, &word.span)?;
        let purpose = if target.kind.is_float() { Purpose::Listed } else { Purpose::Stored };
        let value = self.names.term(self.need(1, "the value")?, purpose)?;
        Ok(Action::Store { target, sign, value, factor })
    }
}
