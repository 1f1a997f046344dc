//! The values of operands, standard numerical attributes, functions and variables.

use rand::RngExt;

use super::entities::Period;
use super::state::{Moved, Mover, Transaction, refuse};
use crate::engine::{MessageId, Stream, seconds};
use crate::gpss::program::{
    Address, Attribute, Dialect, Function, Global, Kind, Operator, Place, Shape, Term, whole,
};

/// These stop a variable that reads itself, or doubles its work at each of many levels.
const DEEPEST: u32 = 400;
const MOST_STEPS: u32 = 100_000;

const MOST_OF_A_KIND: usize = 10_000;
/// Beyond this, a float would skip whole numbers.
const LARGEST_WHOLE: f64 = 9_007_199_254_740_992.0;

/// The reading of one block's operands.
pub struct Reading {
    transaction: Option<MessageId>,
    depth: u32,
    steps: u32,
    /// Another transaction, or another try, might have read other values.
    pub is_personal: bool,
}

impl Reading {
    pub fn by(transaction: Option<MessageId>) -> Self {
        Self { transaction, depth: 0, steps: 0, is_personal: false }
    }
}

/// Where a transaction keeps a parameter.
pub fn cell(kind: Kind, slot: usize) -> usize {
    2 * slot + usize::from(kind == Kind::FloatParameter)
}

impl Mover<'_> {
    pub fn is_whole(&self) -> bool {
        self.program.dialect == Dialect::V
    }

    pub fn now(&self) -> f64 {
        clock(self.program.dialect, self.context.now())
    }

    pub fn operand(&mut self, term: &Term, reading: &mut Reading) -> Moved<f64> {
        self.value(term, self.is_whole(), reading)
    }

    /// An operand that counts something.
    pub fn amount(&mut self, term: &Term, reading: &mut Reading) -> Moved<u64> {
        match whole(self.operand(term, reading)?) {
            amount @ 0.0..=2_147_483_647.0 => Ok(amount as u64),
            other => refuse(format!("a count cannot be {other}"), "keep it from 0 to 2147483647"),
        }
    }

    /// If `is_whole`, every attribute and every quotient loses its fraction.
    pub fn value(&mut self, term: &Term, is_whole: bool, reading: &mut Reading) -> Moved<f64> {
        if let Term::Number(number) = term {
            return Ok(*number);
        }
        reading.depth += 1;
        reading.steps += 1;
        self.state.effort.spent += 1;
        if reading.depth > DEEPEST || reading.steps > MOST_STEPS {
            let cause = "this reads variables or functions that depend on themselves, or on too many others";
            return refuse(cause, "keep a value that is needed again in a savevalue");
        }
        let value = self.compound(term, is_whole, reading)?;
        reading.depth -= 1;
        if value.is_finite() && (!is_whole || value.abs() < LARGEST_WHOLE) {
            return Ok(value);
        }
        refuse("a value is too large, or is no number", "check the formulas that this block reads")
    }

    fn compound(&mut self, term: &Term, is_whole: bool, reading: &mut Reading) -> Moved<f64> {
        match term {
            Term::Number(number) => Ok(*number),
            Term::Global(global) if is_whole => self.global(*global, reading).map(whole),
            Term::Global(global) => self.global(*global, reading),
            Term::Of(attribute, address) => {
                let slot = self.slot(address, reading)?;
                let value = self.attribute(*attribute, address.kind, slot, reading)?;
                let is_real = address.kind.is_float() || *attribute == Attribute::Fraction;
                Ok(if is_whole && !is_real { whole(value) } else { value })
            }
            Term::Operation(operator, sides) => {
                let left = self.value(&sides[0], is_whole, reading)?;
                match (self.value(&sides[1], is_whole, reading)?, operator) {
                    (0.0, _) if operator.divides() && self.is_whole() => Ok(0.0),
                    (0.0, _) if operator.divides() => {
                        refuse("a formula divides by 0", "TEST the divisor before this block")
                    }
                    (right, Operator::Divide) if is_whole => Ok((left / right).trunc()),
                    (right, _) => Ok(operator.apply(left, right)),
                }
            }
            Term::Call(routine, argument) => self.value(argument, false, reading).map(routine),
            Term::Draw(law, generator, terms) => {
                let slot = self.slot(generator, reading)?;
                let mut arguments = [0.0; 3];
                for (argument, term) in arguments.iter_mut().zip(terms) {
                    *argument = self.value(term, false, reading)?;
                }
                Ok(law.draw(arguments, self.stream(slot, reading))?)
            }
        }
    }

    fn stream(&mut self, slot: usize, reading: &mut Reading) -> &mut Stream {
        self.state.has_drawn = true;
        reading.is_personal = true;
        let listed = self.state.listed.get_mut(self.state.culprit).and_then(Option::as_mut);
        listed.unwrap_or(&mut self.state.streams[slot])
    }

    /// A number from 0 up to 1. It comes from RN1, which spreads and TRANSFERs use.
    pub fn uniform(&mut self, reading: &mut Reading) -> f64 {
        self.stream(0, reading).random()
    }

    fn own(&mut self, reading: &mut Reading) -> Moved<&Transaction> {
        reading.is_personal = true;
        let Some(id) = reading.transaction else {
            let cause = "this reads an attribute of a transaction that does not exist yet";
            return refuse(cause, "in a GENERATE, use constants, savevalues and functions of RN1");
        };
        Ok(self.state.transaction(id))
    }

    pub fn parameter(&mut self, kind: Kind, slot: usize, reading: &mut Reading) -> Moved<f64> {
        Ok(self.own(reading)?.parameters.get(cell(kind, slot)).copied().unwrap_or(0.0))
    }

    fn global(&mut self, global: Global, reading: &mut Reading) -> Moved<f64> {
        let now = self.now();
        Ok(match global {
            Global::AbsoluteClock => now,
            Global::RelativeClock => now - self.state.traffic.reset_at,
            Global::TerminationCount => self.state.count as f64,
            Global::TransitTime => now - self.own(reading)?.mark,
            Global::Priority => self.own(reading)?.turn.priority() as f64,
            Global::TransactionNumber => self.own(reading)?.number as f64,
        })
    }

    /// The slot of the entity at an address. An entity that needs no definition is made if it is new.
    pub fn slot(&mut self, address: &Address, reading: &mut Reading) -> Moved<usize> {
        let number = match &address.place {
            Place::Slot(slot) => return Ok(*slot),
            Place::Computed(term) => whole(self.operand(term, reading)?),
        };
        let kind = address.kind;
        let noun = kind.noun();
        if let Some(slot) = self.state.directory[kind].get_index_of(&(number as u64))
            && (kind != Kind::Storage || self.state.storages[slot].capacity > 0)
        {
            return Ok(slot);
        } else if number < 1.0 {
            let fix = "numbers begin at 1, and a parameter or a savevalue is 0 until it is set";
            return refuse(format!("the number of a {noun} comes to {number}"), fix);
        } else if kind.needs_definition() {
            let fix = format!("define it, or give a name that number: `NAME EQU {number}`");
            return refuse(format!("there is no {noun} {number}"), fix);
        } else if self.state.directory[kind].len() >= MOST_OF_A_KIND {
            let cause = format!(
                "{noun} {number} would be one more than the {MOST_OF_A_KIND} that a run may have"
            );
            return refuse(cause, "check the value that gives its number");
        }
        let slot = self.state.directory.enter(kind, number as u64, None);
        self.state.grow();
        Ok(slot)
    }

    pub fn undefined<T>(&self, kind: Kind, slot: usize) -> Moved<T> {
        let what = self.state.directory.describe(kind, slot);
        refuse(format!("{what} is not defined yet"), "define it before this START")
    }

    fn attribute(
        &mut self,
        attribute: Attribute,
        kind: Kind,
        slot: usize,
        reading: &mut Reading,
    ) -> Moved<f64> {
        let program = self.program;
        Ok(match (kind, attribute) {
            (_, Attribute::SinceMark) => self.now() - self.parameter(kind, slot, reading)?,
            (Kind::Parameter | Kind::FloatParameter, _) => self.parameter(kind, slot, reading)?,
            (Kind::Generator, Attribute::Fraction) => self.stream(slot, reading).random(),
            (Kind::Generator, _) => (1000.0 * self.stream(slot, reading).random::<f64>()).floor(),
            (Kind::Block, Attribute::Entries) => self.state.blocks[slot].total as f64,
            (Kind::Block, _) => self.state.blocks[slot].current as f64,
            (Kind::Function, _) => match self.state.functions[slot] {
                Some(index) => self.function(&program.functions[index], reading)?,
                None => self.undefined(kind, slot)?,
            },
            (Kind::Variable, _) => {
                match self.state.variables[slot].map(|index| &program.variables[index]) {
                    Some(one) if one.is_real || program.dialect == Dialect::World => {
                        self.value(&one.formula, false, reading)?
                    }
                    Some(one) => whole(self.value(&one.formula, true, reading)?),
                    None => self.undefined(kind, slot)?,
                }
            }
            (Kind::Table, _) => match (&self.state.tables[slot], attribute) {
                (Some(table), Attribute::Entries) => table.all.count() as f64,
                (Some(table), Attribute::Mean) => table.all.mean(),
                (Some(table), _) => table.all.variance().sqrt(),
                (None, _) => self.undefined(kind, slot)?,
            },
            (Kind::Facility | Kind::Storage | Kind::Queue, _) => {
                self.statistic(attribute, kind, slot)
            }
            _ => self.state.values[kind as usize][slot],
        })
    }

    fn statistic(&mut self, attribute: Attribute, kind: Kind, slot: usize) -> f64 {
        let period = Period { since: self.state.traffic.reset_at, now: self.now() };
        let (contents, zeros) = if kind == Kind::Queue {
            (&self.state.queues[slot].contents, self.state.queues[slot].zeros)
        } else {
            let own = self.state.equipment((kind, slot));
            match attribute {
                Attribute::Room => return own.room() as f64,
                Attribute::IsFull => return (own.room() == 0).into(),
                Attribute::Utilization => return 1000.0 * own.utilization(period.now),
                Attribute::Contents => return (own.contents.current + own.promised) as f64,
                _ => (&own.contents, 0),
            }
        };
        match attribute {
            Attribute::Entries => contents.entries as f64,
            Attribute::Mean => contents.summary(period).mean,
            Attribute::Most => contents.summary(period).max,
            Attribute::MeanTime => contents.mean_time(0, period.now),
            Attribute::MeanTimeOfOthers => contents.mean_time(zeros, period.now),
            Attribute::Zeros => zeros as f64,
            Attribute::IsEmpty => (contents.current == 0).into(),
            _ => contents.current as f64,
        }
    }

    fn function(&mut self, function: &Function, reading: &mut Reading) -> Moved<f64> {
        let at = match &function.argument {
            // Only here is a random number a fraction, and only here does GPSS V keep a function's.
            Term::Of(_, generator @ Address { kind: Kind::Generator, .. }) => {
                let slot = self.slot(generator, reading)?;
                self.stream(slot, reading).random()
            }
            inner @ Term::Of(_, Address { kind: Kind::Function, .. }) => {
                self.value(inner, false, reading)?
            }
            other => self.operand(other, reading)?,
        };
        let Function { arguments, values, .. } = function;
        let point = arguments.partition_point(|&x| x < at);
        let last = arguments.len() - 1;
        if function.shape == Shape::List && arguments.get(point) != Some(&at) {
            let cause = format!("a list function of {} points is asked for point {at}", last + 1);
            return refuse(cause, "add points, or use a function of type D");
        }
        let value = self.value(&values[point.min(last)], false, reading)?;
        if function.shape != Shape::Continuous || point == 0 || point > last {
            return Ok(value);
        }
        let before = self.value(&values[point - 1], false, reading)?;
        let from = arguments[point - 1];
        Ok(before + (value - before) * (at - from) / (arguments[point] - from))
    }
}

/// One unit of the deck's time is one second of the executive's.
pub fn clock(dialect: Dialect, now: crate::engine::Ticks) -> f64 {
    if dialect == Dialect::V { seconds(now).round() } else { seconds(now) }
}
