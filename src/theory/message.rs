//! A kind of message: all that a block can tell of it.

use super::law::{Law, Shape};
use crate::expr::{Scalar, Variable};
use crate::model::Block;

/// Numbers are kept as their bits, so that kinds can be looked up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Trait {
    Known(u64),
    Drawn { mean: u64, variance: u64, is_exponential: bool },
    Unknown,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Message {
    /// Size, priority, class and then the attributes.
    traits: Vec<Trait>,
    /// The console to which it must come back.
    pub console: Option<usize>,
    /// A time has depended on a drawn trait, so that a second one would not be independent.
    pub is_spent: bool,
}

/// Kinds of message, each with its chance.
pub type Mix = Vec<(Message, f64)>;

/// The parameters that set a message's traits, in the order in which a source draws them.
const TRAITS: [(&str, Variable); 3] =
    [("class", Variable::Class), ("size", Variable::Size), ("priority", Variable::Priority)];

fn slot(variable: Variable) -> Option<usize> {
    match variable {
        Variable::Size => Some(0),
        Variable::Priority => Some(1),
        Variable::Class => Some(2),
        Variable::Attribute(index) => Some(3 + index),
        _ => None,
    }
}

impl Message {
    /// What a source or a console makes. Each trait may depend on those before it.
    pub fn made_by(block: &Block, console: Option<usize>, attributes: usize) -> Mix {
        let blank =
            Self { traits: vec![Trait::Known(0); 3 + attributes], console, is_spent: false };
        let mut mix = vec![(blank, 1.0)];
        for (name, variable) in TRAITS {
            let law = |message: &Self| message.parameter(block, name);
            let set = |(it, chance): (Self, f64)| it.with(chance, variable, law(&it).as_ref());
            mix = mix.into_iter().flat_map(set).collect();
        }
        mix
    }

    /// What an `assign` makes of it. Every value is worked out from the message as it came.
    pub fn assigned(&self, block: &Block) -> Mix {
        let attribute = block.reference("attribute").map(|at| ("value", Variable::Attribute(at)));
        let [class, size, priority] = TRAITS;
        let mut mix = vec![(self.clone(), 1.0)];
        let traits = [size, priority, class].into_iter().chain(attribute);
        for (name, variable) in traits.filter(|(name, _)| block.is_set(name)) {
            let law = self.parameter(block, name);
            let set = |(message, chance): (Self, f64)| message.with(chance, variable, law.as_ref());
            mix = mix.into_iter().flat_map(set).collect();
        }
        mix
    }

    fn with(&self, chance: f64, variable: Variable, law: Option<&Law>) -> Mix {
        let changed = |value: Trait| {
            let mut message = self.clone();
            if let Some(slot) = slot(variable) {
                message.traits[slot] = value;
            }
            message
        };
        let Some(law) = law else { return vec![(changed(Trait::Unknown), chance)] };
        if let Some(outcomes) = law.outcomes() {
            let known = |value: f64| changed(Trait::Known(value.to_bits()));
            return outcomes.iter().map(|&(value, share)| (known(value), chance * share)).collect();
        }
        let (mean, variance) = (law.mean.to_bits(), law.variance.to_bits());
        let is_exponential = law.shape == Shape::Exponential;
        vec![(changed(Trait::Drawn { mean, variance, is_exponential }), chance)]
    }

    pub fn read(&self, variable: Variable) -> Option<Law> {
        if variable == Variable::Items {
            return Some(Law::fixed(1.0));
        }
        match *self.traits.get(slot(variable)?)? {
            Trait::Known(bits) => Some(Law::fixed(f64::from_bits(bits))),
            Trait::Drawn { mean, variance, is_exponential } => Some(Law {
                mean: f64::from_bits(mean),
                variance: f64::from_bits(variance),
                shape: if is_exponential { Shape::Exponential } else { Shape::Other },
                is_carried: true,
            }),
            Trait::Unknown => None,
        }
    }

    pub fn known(&self, variable: Variable) -> Option<f64> {
        self.read(variable)?.constant()
    }

    pub fn law(&self, value: &Scalar) -> Option<Law> {
        Law::of(&value.formula, &|variable| self.read(variable))
    }

    pub fn parameter(&self, block: &Block, name: &str) -> Option<Law> {
        self.law(block.quantity(name)?.0)
    }
}
