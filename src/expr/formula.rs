//! What remains of an expression at run time.

use std::sync::Arc;

use indexmap::IndexSet;

use super::distribution::Family;
use super::operators::Operator;
use super::{Distribution, Tap, Uniforms};

/// What is known only while the model runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    Size,
    Priority,
    /// The time since the message was made.
    Age,
    /// The messages that a batch holds.
    Items,
    Attribute(usize),
    Class,
    Now,
    /// The messages that wait in the block.
    Queue,
    /// The attempts that a `call` has made for the message.
    Tries,
    /// One of the model's shared variables.
    Shared(usize),
    /// A figure of other blocks, by its place among the model's readings.
    Block(Aspect, usize),
}

/// What an expression can read of a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aspect {
    Queue,
    Busy,
    Stored,
    Level,
}

impl Aspect {
    pub const ALL: [Self; 4] = [Self::Queue, Self::Busy, Self::Stored, Self::Level];
    pub const NAMES: [&str; 4] = ["queue", "busy", "stored", "level"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

impl Variable {
    /// Whether it is a part of the model's state, which any block can read at any time.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::Shared(_) | Self::Block(..))
    }
}

#[derive(Debug, Clone)]
pub enum Formula {
    Constant(f64),
    Variable(Variable),
    Draw(Distribution),
    /// A draw whose own arguments vary.
    DrawWith(Family, Vec<Arc<Formula>>),
    Unary(fn(f64) -> f64, Arc<Formula>),
    Binary(Operator, Arc<Formula>, Arc<Formula>),
    /// One of the items, by an index that counts from 1. The others are not evaluated.
    Pick(Arc<Formula>, Vec<Arc<Formula>>),
    /// A part that one run keeps count of. A model has none of these.
    Tapped(Arc<Formula>, Arc<Tap>),
}

impl Formula {
    /// NaN stands for any calculation that has no result.
    pub fn evaluate(&self, facts: &impl Fn(Variable) -> f64, random: &mut impl Uniforms) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(variable) => facts(*variable),
            Self::Draw(distribution) => distribution.sample(random),
            Self::DrawWith(family, formulas) => {
                let mut arguments = [0.0; Family::MOST_ARGUMENTS];
                for (argument, formula) in arguments.iter_mut().zip(formulas) {
                    *argument = formula.evaluate(facts, random);
                }
                family.with(arguments).map_or(f64::NAN, |drawn| drawn.sample(random))
            }
            Self::Unary(function, operand) => function(operand.evaluate(facts, random)),
            Self::Binary(operator, left, right) => {
                let left = left.as_an_operand(facts, random);
                operator.apply(left, right.as_an_operand(facts, random))
            }
            Self::Pick(index, items) => {
                match position(index.evaluate(facts, random), items.len()) {
                    Some(position) => items[position].evaluate(facts, random),
                    None => f64::NAN,
                }
            }
            Self::Tapped(part, tap) => tap.pass(match &**part {
                Self::Draw(distribution) => distribution.sample(random),
                _ => part.evaluate(facts, random),
            }),
        }
    }

    /// Most operands are constants or variables, which need no call.
    #[inline(always)]
    fn as_an_operand(&self, facts: &impl Fn(Variable) -> f64, random: &mut impl Uniforms) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(variable) => facts(*variable),
            _ => self.evaluate(facts, random),
        }
    }

    pub fn constant(&self) -> Option<f64> {
        match self {
            Self::Constant(value) => Some(*value),
            _ => None,
        }
    }

    /// Whether `test` holds for the formula or for any part of it.
    pub fn contains(&self, test: impl Fn(&Self) -> bool + Copy) -> bool {
        test(self) || self.parts().any(|part| part.contains(test))
    }

    pub fn is_random(&self) -> bool {
        self.contains(|part| matches!(part, Self::Draw(_) | Self::DrawWith(..)))
    }

    /// Whether its value depends on how congested the run is.
    pub fn reads_congestion(&self) -> bool {
        self.contains(|part| match part {
            Self::Variable(Variable::Block(aspect, _)) => *aspect != Aspect::Level,
            part => matches!(
                part,
                Self::Variable(Variable::Queue | Variable::Age | Variable::Shared(_))
            ),
        })
    }

    /// Whether its value for one message depends on when it is worked out.
    pub fn reads_state(&self) -> bool {
        use Variable::{Age, Now, Queue};
        self.contains(|part| matches!(part, Self::Variable(Now | Queue | Age)))
            || self.reads_the_model()
    }

    /// Whether it reads a shared variable, or a figure of some block.
    pub fn reads_the_model(&self) -> bool {
        self.contains(|part| matches!(part, Self::Variable(variable) if variable.is_shared()))
    }

    /// Whether it has one value at each moment, whatever the message and with no draw.
    pub fn can_be_followed(&self) -> bool {
        !self.is_random()
            && !self.contains(|part| matches!(part, Self::Variable(it) if !it.is_shared() && *it != Variable::Now))
    }

    /// The variables that it reads, each once.
    pub fn variables(&self) -> Vec<Variable> {
        let mut found = IndexSet::new();
        let mut pending = vec![self];
        while let Some(part) = pending.pop() {
            if let Self::Variable(variable) = part {
                found.insert(*variable);
            }
            pending.extend(part.parts());
        }
        found.into_iter().collect()
    }

    pub fn reads_now(&self) -> bool {
        self.contains(|part| matches!(part, Self::Variable(Variable::Now)))
    }

    /// The formulas that this one is made of.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let (operands, items) = match self {
            Self::Constant(_) | Self::Variable(_) | Self::Draw(_) => ([None, None], &[][..]),
            Self::DrawWith(_, arguments) => ([None, None], &arguments[..]),
            Self::Unary(_, operand) | Self::Tapped(operand, _) => ([Some(operand), None], &[][..]),
            Self::Binary(_, left, right) => ([Some(left), Some(right)], &[][..]),
            Self::Pick(index, items) => ([Some(index), None], &items[..]),
        };
        operands.into_iter().flatten().chain(items).map(|part| &**part)
    }

    /// Works out an operation on constants.
    pub(super) fn folded(self) -> Self {
        let value = match &self {
            Self::Unary(function, operand) => operand.constant().map(function),
            Self::Binary(operator, left, right) => (left.constant().zip(right.constant()))
                .map(|(left, right)| operator.apply(left, right)),
            _ => None,
        };
        value.map_or(self, Self::Constant)
    }

    /// The least value that the formula can give, where that is plain to see.
    pub fn lowest(&self) -> Option<f64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Draw(distribution) => Some(distribution.lowest()),
            Self::Pick(_, items) => items.iter().filter_map(|item| item.lowest()).reduce(f64::min),
            _ => None,
        }
    }
}

/// The place of the item that `index`, counting from 1, names among `length`.
pub(super) fn position(index: f64, length: usize) -> Option<usize> {
    (index.fract() == 0.0 && (1.0..=length as f64).contains(&index)).then(|| index as usize - 1)
}
