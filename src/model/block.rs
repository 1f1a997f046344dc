//! A block of a model: an element with its settings and its wires.

use std::sync::Arc;

use super::{Element, Limits};
use crate::deck::Span;
use crate::expr::Scalar;
use crate::results::Report;

#[derive(Debug, Clone)]
pub struct Block {
    pub name: String,
    /// Where the deck names it.
    pub span: Span,
    pub label: Option<String>,
    pub element: Arc<Element>,
    /// One for each of the element's parameters.
    pub settings: Vec<Setting>,
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
    /// The block's own choice of reports: its `PARDUM`.
    pub reports: Option<Vec<Report>>,
    /// Whether a message can get here and, for a THRUOT, bring a stamp.
    pub is_reached: bool,
    /// Where the deck gives each setting, for checks that need the whole diagram.
    pub(super) places: Vec<Option<Span>>,
}

#[derive(Debug, Clone)]
pub struct Pin {
    pub name: String,
    pub control: bool,
    /// The other end of each wire on this pin.
    pub wires: Vec<Target>,
}

/// A pin of a block. Both count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Target {
    pub block: usize,
    pub pin: usize,
}

#[derive(Debug, Clone)]
pub enum Setting {
    Unset,
    /// Has an error, so the model will not be built.
    Broken,
    Quantity(Scalar),
    Quantities(Vec<Scalar>),
    Choice(String),
    Block(usize),
    Uses(Vec<Use>),
}

#[derive(Debug, Clone)]
pub struct Use {
    pub resource: usize,
    pub quantity: Scalar,
    pub time: Scalar,
    pub(super) span: Span,
}

/// A mechanism may serve elements that lack some of its parameters; those read as unset.
impl Block {
    pub fn mechanism(&self) -> &str {
        &self.element.mechanism
    }

    pub fn setting(&self, name: &str) -> &Setting {
        self.element
            .parameters
            .get_index_of(name)
            .map_or(&Setting::Unset, |index| &self.settings[index])
    }

    pub fn quantity(&self, name: &str) -> Option<(&Scalar, Limits)> {
        match self.setting(name) {
            Setting::Quantity(scalar) => Some((scalar, self.element.parameters[name].limits())),
            _ => None,
        }
    }

    /// The value of a parameter that never varies, or 0 if it is unset.
    pub fn number(&self, name: &str) -> f64 {
        self.quantity(name).and_then(|(scalar, _)| scalar.constant()).unwrap_or_default()
    }

    pub fn flag(&self, name: &str) -> bool {
        self.number(name) != 0.0
    }

    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        match self.setting(name) {
            Setting::Quantities(scalars) => scalars.iter().map(Scalar::constant).collect(),
            _ => None,
        }
    }

    pub fn choice(&self, name: &str) -> &str {
        match self.setting(name) {
            Setting::Choice(choice) => choice,
            _ => "",
        }
    }

    pub fn reference(&self, name: &str) -> Option<usize> {
        match self.setting(name) {
            Setting::Block(index) => Some(*index),
            _ => None,
        }
    }

    pub fn uses(&self) -> &[Use] {
        match self.setting("uses") {
            Setting::Uses(uses) => uses,
            _ => &[],
        }
    }

    /// The wires into the input pin of this name.
    pub fn wires_into(&self, name: &str) -> &[Target] {
        self.inputs.iter().find(|pin| pin.name == name).map_or(&[], |pin| &pin.wires)
    }

    /// The blocks to which this one can send a message.
    pub fn successors(&self) -> impl Iterator<Item = usize> {
        self.outputs
            .iter()
            .filter(|pin| !pin.control)
            .flat_map(|pin| &pin.wires)
            .map(|wire| wire.block)
    }

    pub fn asks_precision(&self) -> bool {
        self.mechanism() == "thruot" && self.choice("rule") != "none"
    }

    /// Where the deck gives this parameter, or else the block.
    pub(super) fn place(&self, name: &str) -> &Span {
        let index = self.element.parameters.get_index_of(name);
        index.and_then(|index| self.places[index].as_ref()).unwrap_or(&self.span)
    }
}
