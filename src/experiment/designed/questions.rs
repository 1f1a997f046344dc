//! What is asked at a point: the responses and the deck's requirements, in terms of their measures.

use std::sync::Arc;

use rand_pcg::Pcg64Mcg;

use super::part::is_of_messages;
use crate::expr::{Error, Expression, Formula, Operator, Scalar, Variable};
use crate::measure::call::{self, Call, Statistic};
use crate::model::Model;
use crate::run::trust::tails_to_the_end;
use crate::text::spelling::{same, sentences};

#[derive(Debug, Clone, Default)]
pub struct Questions {
    /// The measures of which each trial keeps a part. Attribute `n` of a formula is `calls[n]`.
    pub calls: Vec<Call>,
    pub responses: Vec<Response>,
    /// Each line of the deck's `require`, as it is written.
    pub requirements: Vec<(String, Question)>,
    /// Each THRUOT whose mean has a heavy tail, with its warning.
    tails: Vec<(String, String)>,
}

#[derive(Debug, Clone)]
pub enum Response {
    /// It is worked out once, from the measures of all the trials together.
    Pooled(Question),
    /// It is worked out in each trial, and the trials count alike.
    PerTrial,
    /// So is this, but it has a condition in it, and so may be a share of the trials.
    Conditional,
}

#[derive(Debug, Clone)]
pub struct Question {
    pub formula: Arc<Formula>,
    /// The places in `calls` of the measures that it names.
    pub calls: Vec<usize>,
}

impl Question {
    /// Its value, when each of the calls has the value that `of` gives.
    pub fn at(&self, of: impl Fn(usize) -> f64) -> f64 {
        let measure = |variable| match variable {
            Variable::Attribute(call) => of(call),
            _ => f64::NAN,
        };
        // A response draws nothing, so any stream will do.
        self.formula.evaluate(&measure, &mut Pcg64Mcg::new(1))
    }
}

impl Questions {
    /// `model` must not have its length from a pilot yet, since its deck asks for the steady state.
    pub fn note_tails(&mut self, model: &Model) {
        for tail in tails_to_the_end(model) {
            let warning = sentences(&tail.cause, &tail.fix(model));
            self.tails.push((model.blocks[tail.thruot].name.clone(), warning));
        }
    }

    /// The warning of a mean that has no finite mean or variance.
    pub fn tail_of(&self, call: &Call) -> Option<&String> {
        let (_, warning) = self.tails.iter().find(|(thruot, _)| same(thruot, &call.block))?;
        (call.statistic == Statistic::Mean).then_some(warning)
    }

    /// A count of losses that `has_a_limit` is pooled too, since its bound needs the bursts.
    pub fn add_response(
        &mut self,
        expression: &Expression,
        model: &Model,
        has_a_limit: bool,
    ) -> Result<(), Error> {
        let known = self.calls.len();
        let question = self.question(expression, model)?;
        let needs_parts = |&index: &usize| {
            let call = &self.calls[index];
            is_of_messages(call) || (has_a_limit && call.statistic == Statistic::Lost)
        };
        let response = if has_a_step(&question.formula) {
            Response::Conditional
        } else if question.calls.iter().any(needs_parts) {
            Response::Pooled(question)
        } else {
            Response::PerTrial
        };
        if !matches!(response, Response::Pooled(_)) {
            self.calls.truncate(known);
        }
        self.responses.push(response);
        Ok(())
    }

    pub fn add_requirement(&mut self, text: &str, model: &Model) -> Result<(), Error> {
        let question = self.question(&call::parse(text, model)?, model)?;
        self.requirements.push((text.trim().to_owned(), question));
        Ok(())
    }

    /// The expression in terms of `calls`, to which it adds those that are new.
    pub fn question(&mut self, expression: &Expression, model: &Model) -> Result<Question, Error> {
        let mut calls = Vec::new();
        let mut placeholder = |call: &Call| {
            let index = self.calls.iter().position(|known| known == call).unwrap_or_else(|| {
                self.calls.push(call.clone());
                self.calls.len() - 1
            });
            if !calls.contains(&index) {
                calls.push(index);
            }
            Ok(Scalar::variable(Variable::Attribute(index)).as_a(call::dimension_of(call.kind())))
        };
        let formula = call::substitute(expression, model, &mut placeholder)?.formula;
        Ok(Question { formula, calls })
    }
}

/// Whether a measure is compared, tested or rounded. Parts with no measure are constants by now.
fn has_a_step(formula: &Formula) -> bool {
    use Operator::{Add, Divide, Max, Min, Multiply, Power, Subtract};
    let is_a_step = match formula {
        Formula::Binary(Add | Subtract | Multiply | Divide | Power | Min | Max, ..) => false,
        Formula::Binary(..) | Formula::Pick(..) => true,
        // Only rounding and the tests of truth are flat there.
        Formula::Unary(function, _) => function(0.3) == function(0.4),
        _ => false,
    };
    is_a_step || formula.parts().any(has_a_step)
}
