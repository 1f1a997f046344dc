//! The names of classes, attributes and variables, which expressions use as they use parameters.

use indexmap::IndexSet;

use crate::expr::Dimension;
use crate::text::spelling::same;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Symbols {
    /// Class 1 is the first.
    pub classes: Vec<String>,
    /// The run lists the classes, so that any other name is a slip.
    pub are_classes_listed: bool,
    pub attributes: IndexSet<String>,
    pub variables: Vec<SharedVariable>,
}

/// A number that the whole model shares, or all the blocks inside one composite.
#[derive(Debug, Clone, PartialEq)]
pub struct SharedVariable {
    pub name: String,
    pub first: f64,
    /// A bare number has none.
    pub dimension: Option<Dimension>,
}

impl Symbols {
    pub fn class_called(&self, name: &str) -> Option<usize> {
        self.classes.iter().position(|known| same(known, name)).map(|index| index + 1)
    }

    pub fn class_name(&self, class: u32) -> String {
        self.classes.get(class as usize - 1).cloned().unwrap_or_else(|| class.to_string())
    }
}
