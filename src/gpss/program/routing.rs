//! The cards of the blocks that test, choose and send: TEST, GATE, TRANSFER, SELECT, COUNT, LINK
//! and UNLINK.

use super::actions::Operands;
use super::names::Read;
use super::parser::{Purpose, attribute, without_type};
use super::term::{RELATIONS, Relation};
use super::{
    Action, Address, Among, Attribute, Dialect, Global, Kind, Operator, Order, Place, Search, Term,
    Test, Unlink, Wanted,
};
use crate::deck::{Problem, Word};
use crate::gpss::cards::Operation;

const EQUAL: Relation = [false, true, false];
const UNEQUAL: Relation = [true, false, true];

/// The states that a GATE can ask for.
const STATES: [&str; 16] = [
    "U", "NU", "I", "NI", "FV", "FNV", "SE", "SNE", "SF", "SNF", "SV", "SNV", "LS", "LR", "M", "NM",
];

/// The attribute that is 1 in such a state.
fn attribute_of_state(state: &str) -> (Attribute, Kind) {
    let of_a_facility = STATES[..4].contains(&state).then(|| format!("F{state}"));
    attribute(of_a_facility.as_deref().unwrap_or(state)).unwrap_or(match state {
        "M" => (Attribute::IsMatched, Kind::Block),
        _ => (Attribute::IsUnmatched, Kind::Block),
    })
}

fn is_not_zero(term: Term) -> Test {
    Test { holds_if: UNEQUAL, sides: [term, Term::Number(0.0)] }
}

impl Operands<'_, '_> {
    /// The place among `choices` of the word before the operands.
    pub fn relation(&self, choices: &[&str], example: &str) -> Read<usize> {
        let relation = self.card.relation.as_ref();
        choices.iter().position(|name| relation.is_some_and(|word| word.is(name))).ok_or_else(
            || {
                let span = relation.map_or(&self.card.span, |word| &word.span);
                let cause = format!("{} needs a relation here", self.card.operation.name());
                let fix = format!(
                    "put one of {} before the operands, as in {example}",
                    choices.join(", ")
                );
                Problem::at(span, cause, fix)
            },
        )
    }

    fn comparison(&self, example: &str) -> Read<Relation> {
        Ok(RELATIONS[self.relation(&RELATIONS.map(|it| it.0), example)?].2)
    }

    pub fn test(&mut self) -> Read<Action> {
        let holds_if = self.comparison("TEST L Q$LINE,5")?;
        // A parameter may hold the name of an entity, but names have no order.
        let purpose = if holds_if[0] == holds_if[2] { Purpose::Stored } else { Purpose::Plain };
        let mut side = |index| self.names.term(self.need(index, "two values to compare")?, purpose);
        let sides = [side(0)?, side(1)?];
        Ok(Action::Test(Test { holds_if, sides }, self.entity_if_given(2, Kind::Block)?))
    }

    pub fn gate(&mut self) -> Read<Action> {
        let (attribute, kind) = attribute_of_state(STATES[self.relation(&STATES, "GATE NU DESK")?]);
        let test = is_not_zero(Term::Of(attribute, self.entity(0, kind)?));
        Ok(Action::Test(test, self.entity_if_given(1, Kind::Block)?))
    }

    pub fn search(&mut self) -> Read<Search> {
        let counts = self.card.operation == Operation::Count;
        let relations = RELATIONS.map(|it| it.0);
        let choices =
            [&relations[..], &STATES[..14], if counts { &[] } else { &["MIN", "MAX"] }].concat();
        let example = format!("{} E 1,1,4,0,Q", self.card.operation.name());
        let choice = choices[self.relation(&choices, &example)?];
        let (attribute, wanted) = if STATES.contains(&choice) {
            (attribute_of_state(choice), Wanted::Related(UNEQUAL, Term::Number(0.0)))
        } else {
            let word = self.need(4, "the letters of an attribute, such as Q")?;
            let found =
                attribute(&word.text).filter(|it| it.1 != Kind::Matrix).ok_or_else(|| {
                    let fix = "write its letters alone, such as Q or FR";
                    Problem::at(&word.span, format!("`{}` is no kind of attribute", word.text), fix)
                })?;
            let wanted = match choice {
                "MIN" => Wanted::Least,
                "MAX" => Wanted::Greatest,
                _ => {
                    let value = self
                        .names
                        .term(self.need(3, "the value to compare with")?, Purpose::Plain)?;
                    Wanted::Related(self.comparison(&example)?, value)
                }
            };
            (found, wanted)
        };
        self.names.computed.entry(attribute.1).or_insert_with(|| self.card.span.clone());
        let mut end = |index| {
            self.names.term(self.need(index, "the first and the last number")?, Purpose::Plain)
        };
        let range = [end(1)?, end(2)?];
        let result = self.entity(0, Kind::Parameter)?;
        Ok(Search {
            result,
            range,
            attribute,
            wanted,
            counts,
            otherwise: self.entity_if_given(5, Kind::Block)?,
        })
    }

    pub fn link(&mut self) -> Read<Action> {
        let word = self.need(1, "FIFO, LIFO or the value to sort by")?;
        let order = match word.text.to_uppercase().as_str() {
            "FIFO" => Order::Last,
            "LIFO" => Order::First,
            "PR" => Order::Rising(
                Term::Number(0.0).joined(Operator::Subtract, Term::Global(Global::Priority)),
            ),
            text if text.parse::<u32>().is_ok() || !without_type(text).1.is_empty() => {
                Order::Rising(Term::Of(Attribute::Value, self.entity(1, Kind::Parameter)?))
            }
            _ => Order::Rising(self.names.term(word, Purpose::Plain)?),
        };
        Ok(Action::Link {
            chain: self.entity(0, Kind::Chain)?,
            order,
            bypass: self.entity_if_given(2, Kind::Block)?,
        })
    }

    pub fn unlink(&mut self) -> Read<Unlink> {
        let is_limited = self.get(2).is_some_and(|word| !word.is("ALL"));
        let limit = is_limited.then(|| self.amount(2, Purpose::Plain, 0.0)).transpose()?;
        let among = match self.get(3) {
            None => Among::Front,
            Some(word) if word.is("BACK") => Among::Back,
            Some(word) if word.text.to_uppercase().starts_with("BV") => {
                Among::Those(is_not_zero(self.names.term(word, Purpose::Plain)?))
            }
            Some(_) => {
                let own = Term::Of(Attribute::Value, self.entity(3, Kind::Parameter)?);
                let other = self.term(4, Purpose::Stored)?.unwrap_or_else(|| own.clone());
                let holds_if =
                    self.card.relation.as_ref().map_or(Ok(EQUAL), |_| self.comparison(""))?;
                Among::Those(Test { holds_if, sides: [own, other] })
            }
        };
        Ok(Unlink {
            chain: self.entity(0, Kind::Chain)?,
            to: self.entity(1, Kind::Block)?,
            limit,
            among,
            otherwise: self.entity_if_given(5, Kind::Block)?,
        })
    }

    pub fn transfer(&mut self, block: usize) -> Read<Action> {
        let Some(mode) = self.get(0) else {
            self.at_most(2)?;
            return Ok(Action::Transfer(self.entity(1, Kind::Block)?));
        };
        if self.card.operands.len() == 1 {
            let fix = format!("to go to a block, put a comma first: TRANSFER ,{}", mode.text);
            return Err(Problem::at(&self.card.span, "this TRANSFER names no block", fix));
        }
        let upper = mode.text.to_uppercase();
        self.at_most(if upper == "ALL" { 4 } else { 3 })?;
        Ok(match upper.as_str() {
            "ALL" => Action::All(self.series()?),
            "PICK" => Action::Pick(self.series()?),
            "BOTH" => Action::Both(self.two_ways(block)?),
            "SIM" => Action::IfDelayed(self.two_ways(block)?),
            "SBR" => {
                self.names.quoted_blocks.insert(block);
                Action::Call {
                    to: self.entity(1, Kind::Block)?,
                    parameter: self.entity(2, Kind::Parameter)?,
                }
            }
            "FN" | "P" | "PH" | "PF" | "PB" => {
                let kind = if upper == "FN" { Kind::Function } else { Kind::Parameter };
                let mut choice = Term::Of(Attribute::Value, self.entity(1, kind)?);
                if let Some(offset) = self.term(2, Purpose::Stored)? {
                    choice = choice.joined(Operator::Add, offset);
                }
                Action::Transfer(Address {
                    kind: Kind::Block,
                    place: Place::Computed(Box::new(choice)),
                })
            }
            _ => {
                let ways = self.two_ways(block)?;
                self.chance(mode, ways)?
            }
        })
    }

    /// The blocks from B to C, in steps of D.
    fn series(&mut self) -> Read<Vec<Address>> {
        let first = self.names.block(self.need(1, "the first block")?)?;
        let last = self.get(2).map_or(Ok(first), |word| self.names.block(word))?;
        let step =
            self.get(3).map_or(Ok(1), |word| self.names.count(word, 1.0..=1e4, "the step"))?;
        if last < first || !((last - first) as u64).is_multiple_of(step) {
            let cause = format!(
                "steps of {step} do not lead from block {} to block {}",
                first + 1,
                last + 1
            );
            return Err(Problem::at(&self.card.span, cause, "count the blocks between them"));
        }
        let address = |slot| Address { kind: Kind::Block, place: Place::Slot(slot) };
        Ok((first..=last).step_by(step as usize).map(address).collect())
    }

    /// A way that is left out is the next block. Only GPSS World may leave out the second.
    fn two_ways(&mut self, block: usize) -> Read<[Address; 2]> {
        if self.get(2).is_none()
            && (self.names.reading.dialect != Dialect::World || self.get(1).is_none())
        {
            self.names.note_sign_of(Dialect::World);
            let fix =
                "name both ways; the fraction goes to the second, so `.9,REDO,KEEP` keeps 90%";
            return Err(Problem::at(&self.card.span, "TRANSFER lacks its C operand", fix));
        }
        Ok([self.block_or_next(1, block)?, self.block_or_next(2, block)?])
    }

    fn chance(&mut self, mode: &Word, ways: [Address; 2]) -> Read<Action> {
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
