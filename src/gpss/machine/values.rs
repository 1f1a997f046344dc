//! The values of operands, standard numerical attributes, functions and variables.

use rand::RngExt;

use super::entities::{Cells, Period};
use super::state::{Moved, Mover, Transaction, refuse};
use crate::engine::{MessageId, Stream, seconds};
use crate::gpss::program::{
    Address, Attribute, Cell, Dialect, Function, Global, Kind, Operator, Place, Shape, Term, whole,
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

    pub fn is_world(&self) -> bool {
        self.program.dialect == Dialect::World
    }

    /// A value whose fraction only some dialects keep.
    pub fn cut_unless(&mut self, is_kept: bool, value: f64) -> f64 {
        let cut = whole(value);
        if (cut - value).abs() > 1e-9 {
            let how = "a value has a fraction, which only GPSS World keeps everywhere";
            self.state.turns_on_dialect.get_or_insert((self.state.culprit, how));
        }
        if is_kept { value } else { cut }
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
                self.attribute_as(is_whole, (*attribute, address.kind), slot, reading)
            }
            Term::Cell(cell) => self.matrix_cell(cell, reading).map(|(value, _)| *value),
            Term::Operation(operator, sides) => {
                let left = self.value(&sides[0], is_whole, reading)?;
                match (self.value(&sides[1], is_whole, reading)?, operator) {
                    (0.0, _) if operator.divides() && self.is_whole() => Ok(0.0),
                    (0.0, _) if operator.divides() => {
                        refuse("a formula divides by 0", "TEST the divisor before this block")
                    }
                    (right, Operator::Divide) if is_whole => {
                        Ok(self.cut_unless(false, left / right))
                    }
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

    pub fn attribute_as(
        &mut self,
        is_whole: bool,
        (attribute, kind): (Attribute, Kind),
        slot: usize,
        reading: &mut Reading,
    ) -> Moved<f64> {
        let value = self.attribute(attribute, kind, slot, reading)?;
        let is_real = kind.is_float() || attribute == Attribute::Fraction;
        Ok(if is_whole && !is_real { self.cut_unless(false, value) } else { value })
    }

    /// The cell, and whether its matrix is of real numbers.
    pub fn matrix_cell(&mut self, cell: &Cell, reading: &mut Reading) -> Moved<(&mut f64, bool)> {
        let slot = self.slot(&cell.matrix, reading)?;
        let row = whole(self.operand(&cell.indices[0], reading)?);
        let column = whole(self.operand(&cell.indices[1], reading)?);
        if self.state.matrices[slot].is_none() {
            return self.undefined(Kind::Matrix, slot);
        }
        let name = self.state.directory.name(Kind::Matrix, slot);
        let within = |index: f64, most: usize| (1.0..=most as f64).contains(&index);
        match &mut self.state.matrices[slot] {
            Some(Cells { shape, values })
                if within(row, shape.rows) && within(column, shape.columns) =>
            {
                Ok((
                    &mut values[(row as usize - 1) * shape.columns + column as usize - 1],
                    shape.is_real,
                ))
            }
            _ => refuse(
                format!("`{name}` has no row {row}, or no column {column}"),
                "count them from 1, or define it larger",
            ),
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

    pub fn own(&mut self, reading: &mut Reading) -> Moved<&Transaction> {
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
            Global::Family => self.own(reading)?.family as f64,
        })
    }

    /// The slot of the entity at an address. An entity that needs no definition is made if it is new.
    pub fn slot(&mut self, address: &Address, reading: &mut Reading) -> Moved<usize> {
        let number = match &address.place {
            Place::Slot(slot) => return Ok(*slot),
            Place::Computed(term) => whole(self.operand(term, reading)?),
        };
        self.numbered(address.kind, number)
    }

    pub fn numbered(&mut self, kind: Kind, number: f64) -> Moved<usize> {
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
            (Kind::Block, Attribute::IsMatched | Attribute::IsUnmatched) => {
                let place = (slot, self.own(reading)?.family);
                (self.state.traffic.meetings.contains_key(&place)
                    == (attribute == Attribute::IsMatched))
                    .into()
            }
            (Kind::Switch, Attribute::IsEmpty) => 1.0 - self.state.values[kind as usize][slot],
            (Kind::Boolean, _) => match self.state.booleans[slot] {
                Some(index) => {
                    (self.operand(&program.variables[index].formula, reading)? != 0.0).into()
                }
                None => self.undefined(kind, slot)?,
            },
            (Kind::Block, _) => self.state.blocks[slot].current as f64,
            (Kind::Function, _) => match self.state.functions[slot] {
                Some(index) => self.function(&program.functions[index], reading)?,
                None => self.undefined(kind, slot)?,
            },
            (Kind::Variable, _) => {
                match self.state.variables[slot].map(|index| &program.variables[index]) {
                    Some(one) if one.is_real => self.value(&one.formula, false, reading)?,
                    Some(one) => {
                        let value = self.value(&one.formula, !self.is_world(), reading)?;
                        self.cut_unless(self.is_world(), value)
                    }
                    None => self.undefined(kind, slot)?,
                }
            }
            (Kind::Table, _) => match (&self.state.tables[slot], attribute) {
                (Some(table), Attribute::Entries) => table.all.count() as f64,
                (Some(table), Attribute::Mean) => table.all.mean(),
                (Some(table), _) => table.all.variance().sqrt(),
                (None, _) => self.undefined(kind, slot)?,
            },
            (Kind::Facility | Kind::Storage | Kind::Queue | Kind::Chain, _) => {
                self.statistic(attribute, kind, slot)
            }
            _ => self.state.values[kind as usize][slot],
        })
    }

    fn statistic(&mut self, attribute: Attribute, kind: Kind, slot: usize) -> f64 {
        let period = Period { since: self.state.traffic.reset_at, now: self.now() };
        let (contents, zeros) = if kind == Kind::Queue {
            (&self.state.queues[slot].contents, self.state.queues[slot].zeros)
        } else if kind == Kind::Chain {
            (&self.state.user_chains[slot].contents, 0)
        } else {
            let own = self.state.equipment((kind, slot));
            match attribute {
                Attribute::Room => return own.room() as f64,
                Attribute::IsFull => return (own.room() == 0).into(),
                Attribute::Utilization => return 1000.0 * own.utilization(period.now),
                Attribute::HasRoom => return (own.room() > 0).into(),
                Attribute::IsAvailable => return (!own.is_unavailable).into(),
                Attribute::IsUnavailable => return own.is_unavailable.into(),
                Attribute::IsPreempted => return own.is_preempted().into(),
                Attribute::IsNotPreempted => return (!own.is_preempted()).into(),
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
            Attribute::IsUsed => (contents.current > 0).into(),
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
