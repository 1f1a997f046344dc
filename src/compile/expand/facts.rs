//! The names by which an element's checks and inner blocks know its settings.

use crate::expr::{Scalar, Value};
use crate::model::{Block, Element, Kind, Setting, Varies};

/// Something about the parameter at an index.
#[derive(Debug, Clone, Copy)]
pub enum Fact {
    /// `NAME`
    Value(usize),
    /// `has_NAME`
    IsSet(usize),
    /// `NAME_is_CHOICE`
    IsChoice(usize, usize),
    /// `NAME_reads_state`, for the times and the rates of composites.
    ReadsState(usize),
}

pub fn of(element: &Element) -> Vec<(String, Fact)> {
    let mut facts = Vec::new();
    for (index, (name, parameter)) in element.parameters.iter().enumerate() {
        facts.push((format!("has_{name}"), Fact::IsSet(index)));
        facts.push((name.clone(), Fact::Value(index)));
        let may_read = parameter.kind == Kind::Time || parameter.varies == Varies::WithState;
        let reads_state = format!("{name}_reads_state");
        if may_read && element.is_composite() && !element.parameters.contains_key(&reads_state) {
            facts.push((reads_state, Fact::ReadsState(index)));
        }
        for (number, choice) in parameter.choices.iter().enumerate() {
            facts.push((format!("{name}_is_{choice}"), Fact::IsChoice(index, number)));
        }
    }
    facts
}

impl Fact {
    pub fn parameter(self) -> usize {
        match self {
            Self::Value(index)
            | Self::IsSet(index)
            | Self::IsChoice(index, _)
            | Self::ReadsState(index) => index,
        }
    }

    /// A setting that is unset, broken or no quantity has no value.
    pub fn about(self, block: &Block) -> Option<Value> {
        let parameter = &block.element.parameters[self.parameter()];
        let truth = |truth: bool| Some(Value::Scalar(Scalar::number(truth.into())));
        let typed = |scalar: &Scalar| match parameter.kind {
            Kind::Any => Value::Scalar(scalar.clone()),
            kind => Value::Scalar(scalar.as_a(kind.dimension())),
        };
        match (self, &block.settings[self.parameter()]) {
            (Self::IsSet(_), setting) => truth(!matches!(setting, Setting::Unset)),
            (Self::ReadsState(_), Setting::Quantity(time)) => truth(time.formula.reads_state()),
            (Self::Value(_), Setting::Quantity(scalar)) => Some(typed(scalar)),
            (Self::Value(_), Setting::Quantities(scalars)) => {
                Some(Value::List(scalars.iter().map(typed).collect()))
            }
            (Self::IsChoice(_, number), Setting::Choice(chosen)) => {
                truth(parameter.choices[number] == *chosen)
            }
            _ => None,
        }
    }
}
