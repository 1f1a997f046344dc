//! The one expression language: numbers, units, lists and distributions.
//!
//! Text is parsed to an [`Expression`], which a [`Scope`] turns into a [`Value`]: dimensions
//! are checked and constants folded, so that a run meets only ready [`Formula`]s.

mod blocks;
mod bounds;
mod dimension;
mod distribution;
mod extremes;
mod formula;
mod functions;
mod measured;
mod moments;
mod operators;
mod parser;
mod scope;
mod statements;
mod tap;
#[cfg(test)]
mod tests;
mod tokens;
mod unary;
mod units;
mod value;
mod walk;

use std::ops::Range;

pub use blocks::BlockSource;
pub use bounds::Bounds;
pub use dimension::Dimension;
pub use distribution::{Distribution, Family, SIGNATURES, Uniforms};
pub use formula::{Aspect, Formula, Variable};
pub use functions::names as functions;
pub use measured::{ColumnSource, Measured};
pub use operators::Operator;
pub use parser::Expression;
pub use scope::Scope;
pub use statements::{Loop, Statement};
pub use tap::Tap;
pub use tokens::{Dialect, KEYWORDS, is_name, is_number, is_reserved};
pub use unary::Unary;
pub use units::{Unit, called as unit, is_unit};
pub use value::{Scalar, Value};
pub use walk::Host;

use crate::text::Objection;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// `span` counts bytes of the expression's text.
    #[error("{cause}")]
    Invalid { span: Range<usize>, cause: String, fix: String },
    /// The expression uses a parameter whose own error is reported already.
    #[error("a parameter that this expression uses has an error")]
    Inherited,
}

impl Objection {
    pub fn not_fixed() -> Self {
        let cause = "this is random or belongs to a message, where a fixed number is needed";
        Self::new(cause, "use only numbers, parameters and measures")
    }

    pub fn at(self, span: Range<usize>) -> Error {
        Error::Invalid { span, cause: self.cause, fix: self.fix }
    }
}
