//! `empirical("file", "column")`: a draw from measured values. The caller reads the file.

use std::fmt::Debug;
use std::sync::Arc;

use super::dimension::Readings;
use super::{Dimension, Distribution, Expression, Formula, Scalar};
use crate::text::Objection;

/// A column's values in seconds, bits and the like. They are sorted, and there is at least one.
#[derive(Debug, Clone)]
pub struct Measured {
    pub values: Arc<[f64]>,
    /// A column with no unit has no dimension.
    pub dimension: Option<Dimension>,
}

/// Reads tables for a scope, since this module opens no files.
pub trait ColumnSource: Debug + Send + Sync {
    /// The `arguments` are a file, then perhaps a column, and then any conditions.
    fn column(&self, arguments: &[&str]) -> Result<Measured, Objection>;
}

pub fn draw(
    arguments: &[Expression],
    source: Option<&dyn ColumnSource>,
) -> Result<Scalar, Objection> {
    let example = "`empirical(\"results.csv\", \"elapsed (ms)\")`";
    let Some(texts) = arguments.iter().map(Expression::as_text).collect::<Option<Vec<_>>>() else {
        let cause = "the file, the column and each condition must stand in quotes";
        return Err(Objection::new(cause, format!("write {example}")));
    };
    let Some(source) = source else {
        let fix = "put this in a parameter of the deck";
        return Err(Objection::new("a file cannot be read here", fix));
    };
    let Measured { values, dimension } = source.column(&texts)?;
    let readings = dimension.map_or(Readings::Bare, Readings::exactly);
    Ok(Scalar::leaf(Formula::Draw(Distribution::Empirical(values)), readings))
}
