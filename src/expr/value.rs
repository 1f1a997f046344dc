//! Checked values: a formula with its dimension, or a list.

use std::sync::Arc;

use super::dimension::Readings;
use super::formula::position;
use super::operators::Operator;
use super::units::Unit;
use super::{Aspect, Dimension, Distribution, Formula, Variable};
use crate::text::Objection;

// Parameters are substituted into each other, so a short deck could ask for a huge formula.
const MOST_STEPS: usize = 1_000_000;
const MOST_LEVELS: usize = 400;
const MOST_LIST_LEVELS: usize = 4;

#[derive(Debug, Clone)]
pub enum Value {
    Scalar(Scalar),
    List(Arc<[Value]>),
}

/// One value, whose dimensions agree and whose constant parts are worked out already.
#[derive(Debug, Clone)]
pub struct Scalar {
    pub formula: Arc<Formula>,
    pub uses_message: bool,
    pub(super) readings: Readings,
    /// The value is written out on the spot, with no parameter in it.
    pub(super) literal: bool,
    steps: usize,
    levels: usize,
}

impl Scalar {
    pub(super) fn leaf(formula: Formula, readings: Readings) -> Self {
        let is_of_message = |variable: Variable| {
            !matches!(variable, Variable::Class | Variable::Now) && !variable.is_shared()
        };
        Self {
            uses_message: matches!(formula, Formula::Variable(read) if is_of_message(read)),
            formula: Arc::new(formula),
            readings,
            literal: true,
            steps: 1,
            levels: 1,
        }
    }

    pub fn variable(variable: Variable) -> Self {
        let readings = match variable {
            Variable::Size | Variable::Block(Aspect::Stored, _) => {
                Readings::exactly(Dimension::SIZE)
            }
            Variable::Age | Variable::Now => Readings::exactly(Dimension::TIME),
            Variable::Block(Aspect::Level, _) => Readings::of_a_level(),
            _ => Readings::Bare,
        };
        Self::leaf(Formula::Variable(variable), readings)
    }

    /// The same value, known from now on to have this dimension.
    pub fn as_a(&self, dimension: Dimension) -> Self {
        let is_bare = dimension == Dimension::NUMBER;
        let readings = if is_bare { Readings::Bare } else { Readings::exactly(dimension) };
        Self { readings, ..self.clone() }
    }

    pub fn number(value: f64) -> Self {
        Self::leaf(Formula::Constant(value), Readings::Bare)
    }

    pub fn drawn(distribution: Distribution) -> Self {
        Self::leaf(Formula::Draw(distribution), Readings::Bare)
    }

    /// The result of an operation on `operands`.
    pub(super) fn derive<'a>(
        formula: Formula,
        readings: Readings,
        operands: impl IntoIterator<Item = &'a Self>,
    ) -> Result<Self, Objection> {
        let mut result = Self::leaf(formula.folded(), readings);
        let is_leaf = matches!(*result.formula, Formula::Constant(_) | Formula::Draw(_));
        let mut finite_operands = true;
        for operand in operands {
            result.literal &= operand.literal;
            finite_operands &= operand.constant().is_none_or(f64::is_finite);
            if !is_leaf {
                result.uses_message |= operand.uses_message;
                result.steps += operand.steps;
                result.levels = result.levels.max(operand.levels + 1);
            }
        }
        if result.constant().is_some_and(|x| x.is_nan() || (x.is_infinite() && finite_operands)) {
            let fix = "check for the root or logarithm of a number below 0, or a result past 1e308";
            return Err(Objection::new("this calculation has no finite result", fix));
        }
        if result.steps > MOST_STEPS || result.levels > MOST_LEVELS {
            let cause = "this value is too long a calculation to repeat for every message";
            return Err(Objection::new(cause, "build it from fewer random parameters"));
        }
        Ok(result)
    }

    pub fn constant(&self) -> Option<f64> {
        self.formula.constant()
    }

    fn is_plain_literal(&self) -> bool {
        self.literal && self.readings == Readings::Bare
    }

    pub fn require(&self, wanted: Dimension) -> Result<(), Objection> {
        if self.readings.allows(wanted) {
            return Ok(());
        }
        let found = self.readings.natural();
        let fix = match (found, wanted) {
            (Dimension::SIZE, Dimension::TIME) => {
                "write a time such as `20 ms`, or divide by a rate, as in `size / 2 Mbit/s`".into()
            }
            (Dimension::FREQUENCY, Dimension::TIME) => {
                "write the time between events, as in `1 / 50 Hz`".into()
            }
            _ => format!("write {wanted}, such as `{}`", wanted.example()),
        };
        Err(Objection::new(format!("this is {found} where {wanted} belongs"), fix))
    }

    pub(super) fn require_whole(&self) -> Result<(), Objection> {
        if self.constant().is_some_and(|x| x.fract() == 0.0 && x.abs() <= 2f64.powi(53)) {
            return Ok(());
        }
        let fix = "for \"and\", \"or\" and \"not\", write `&&`, `||` and `!`";
        Err(Objection::new("an operator on bits needs whole numbers", fix))
    }

    /// Its dimension, unless a bare number leaves that open.
    pub fn dimension(&self) -> Option<Dimension> {
        match &self.readings {
            Readings::OneOf(all) if all.len() == 1 => Some(all[0]),
            _ => None,
        }
    }

    /// The dimension on which all of `values` agree.
    pub(super) fn shared_readings<'a>(
        values: impl IntoIterator<Item = &'a Self>,
    ) -> Result<Readings, Objection> {
        values.into_iter().try_fold(Readings::Bare, |shared, value| {
            shared.shared(&value.readings).ok_or_else(|| {
                let cause =
                    format!("this mixes {} with {}", shared.natural(), value.readings.natural());
                Objection::new(cause, "give each part the same kind of unit")
            })
        })
    }

    /// The item that `index` names, counting from 1.
    pub(super) fn pick(index: &Self, items: &[Self]) -> Result<Self, Objection> {
        let formulas = items.iter().map(|item| item.formula.clone()).collect();
        let formula = Formula::Pick(index.formula.clone(), formulas);
        Self::derive(formula, Self::shared_readings(items)?, items.iter().chain([index]))
    }

    fn in_unit(&self, unit: Unit) -> Result<Self, Objection> {
        if !self.readings.allows(Dimension::NUMBER) {
            let cause = format!("this is {} already", self.readings.natural());
            return Err(Objection::new(cause, "remove the second unit"));
        }
        let (multiplier, divisor) = unit.ratio();
        let scaled = Operator::Multiply.combine(self, &Self::number(multiplier))?;
        let scaled = Operator::Divide.combine(&scaled, &Self::number(divisor))?;
        Ok(Self { readings: Readings::exactly(unit.dimension), ..scaled })
    }
}

impl Operator {
    /// Applies the operator to checked values, if their dimensions allow it.
    pub fn combine(self, left: &Scalar, right: &Scalar) -> Result<Scalar, Objection> {
        if matches!(self, Self::Divide | Self::Remainder) && right.constant() == Some(0.0) {
            return Err(Objection::new("this divides by zero", "change the divisor"));
        }
        if self.is_on_bits() {
            left.require_whole()?;
            right.require_whole()?;
        }
        let readings = self.readings(left, right)?;
        let formula = Formula::Binary(self, left.formula.clone(), right.formula.clone());
        Scalar::derive(formula, readings, [left, right])
    }

    fn readings(self, left: &Scalar, right: &Scalar) -> Result<Readings, Objection> {
        let readings = match self {
            Self::Add | Self::Subtract | Self::Remainder | Self::Min | Self::Max => {
                Some(Scalar::shared_readings([left, right])?)
            }
            // The 2 of `2 * 5 ms` is no rate.
            Self::Multiply if left.is_plain_literal() => Some(right.readings.clone()),
            Self::Multiply if right.is_plain_literal() => Some(left.readings.clone()),
            Self::Multiply => left.readings.combined(&right.readings, Dimension::times),
            Self::Divide => left.readings.combined(&right.readings, Dimension::over),
            Self::Power => {
                right.require(Dimension::NUMBER)?;
                match right.constant() {
                    Some(exponent) => left.readings.power(exponent),
                    None => left.readings.allows(Dimension::NUMBER).then_some(Readings::Bare),
                }
            }
            _ if self.compares() => {
                Scalar::shared_readings([left, right])?;
                Some(Readings::Bare)
            }
            // The rest work on truths or on bits, which have no unit.
            _ => Some(Readings::Bare),
        };
        let fix = "divide the units out first, as in `size / 1 bit`";
        readings.ok_or_else(|| Objection::new("the units of this calculation make no sense", fix))
    }
}

impl Value {
    pub fn list(items: Vec<Self>) -> Result<Self, Objection> {
        let list = Self::List(items.into());
        let mut allowance = MOST_STEPS;
        if !list.fits(MOST_LIST_LEVELS, &mut allowance) {
            return Err(Objection::new(
                format!("a list holds at most {MOST_STEPS} values, {MOST_LIST_LEVELS} lists deep"),
                "use a shorter or flatter list",
            ));
        }
        Ok(list)
    }

    fn fits(&self, levels: usize, allowance: &mut usize) -> bool {
        let Self::List(items) = self else { return true };
        if levels == 0 || items.len() > *allowance {
            return false;
        }
        *allowance -= items.len();
        items.iter().all(|item| item.fits(levels - 1, allowance))
    }

    /// The items of a list, to any depth. One value has none.
    pub(super) fn bulk(&self) -> usize {
        let Self::List(items) = self else { return 0 };
        items.len() + items.iter().map(Self::bulk).sum::<usize>()
    }

    pub fn scalar(&self) -> Result<&Scalar, Objection> {
        match self {
            Self::Scalar(scalar) => Ok(scalar),
            Self::List(items) => Err(Objection::new(
                format!("this is a list of {} values where one value belongs", items.len()),
                "give one value, or pick one with an index, as in `speeds[2]`; write decimals with a point",
            )),
        }
    }

    /// The value as a deck would have it, in base units. A random value has no such form.
    pub fn written(&self) -> Option<String> {
        let Self::Scalar(scalar) = self else {
            let items: Option<Vec<_>> = self.items().iter().map(Self::written).collect();
            return Some(format!("[{}]", items?.join(", ")));
        };
        let unit = match scalar.dimension() {
            Some(Dimension::TIME) => " s",
            Some(Dimension::SIZE) => " bit",
            Some(Dimension::DATA_RATE) => " bps",
            Some(Dimension::FREQUENCY) => " Hz",
            Some(Dimension::ENERGY) => " J",
            Some(Dimension::POWER) => " W",
            _ => "",
        };
        Some(format!("{}{unit}", scalar.constant()?))
    }

    /// One value counts as a list of one, because NAMELIST writes them alike.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::Scalar(_) => std::slice::from_ref(self),
            Self::List(items) => items,
        }
    }

    pub fn scalars(&self) -> Result<Vec<Scalar>, Objection> {
        self.items().iter().map(|item| item.scalar().cloned()).collect()
    }

    pub(super) fn in_unit(&self, unit: Unit) -> Result<Self, Objection> {
        match self {
            Self::Scalar(scalar) => scalar.in_unit(unit).map(Self::Scalar),
            Self::List(items) => {
                let scaled = items.iter().map(|item| item.in_unit(unit));
                scaled.collect::<Result<_, _>>().map(Self::List)
            }
        }
    }

    pub(super) fn index(&self, index: &Scalar) -> Result<Self, Objection> {
        index.require(Dimension::NUMBER)?;
        let items = self.items();
        let Some(number) = index.constant() else {
            return Scalar::pick(index, &self.scalars()?).map(Self::Scalar);
        };
        let Some(found) = position(number, items.len()) else {
            let fix = format!("use a whole number from 1 to {}", items.len());
            return Err(Objection::new(format!("there is no item {number} in this list"), fix));
        };
        Ok(items[found].clone().named())
    }

    /// Marks a value as reached through a name, so that a bare number may stand for a rate.
    pub(super) fn named(mut self) -> Self {
        if let Self::Scalar(scalar) = &mut self {
            scalar.literal = false;
        }
        self
    }
}
