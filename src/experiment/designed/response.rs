//! A response: an expression over the measures of one run.

use crate::deck::Word;
use crate::experiment::measures;
use crate::expr::{Error, Expression};
use crate::model::Model;
use crate::results::{Quantity, Results};

pub struct Response {
    pub name: String,
    /// What its values are, for choosing their unit.
    pub kind: Quantity,
    pub word: Word,
}

impl Response {
    /// Checks it against a model, and has that model keep the percentiles that it needs.
    pub fn prepare(&self, model: &mut Model) -> Result<(Expression, Quantity), Error> {
        let expression = measures::parse(&self.word.text, model)?;
        let kind = measures::kind_of(&measures::prepare(&expression, model)?);
        Ok((expression, kind))
    }
}

pub fn value(expression: &Expression, model: &Model, results: &Results) -> Result<f64, Error> {
    let value = measures::evaluate(expression, model, &mut |call| Ok(call.of(results)?.value))?;
    Ok(value.constant().unwrap_or(f64::NAN))
}
