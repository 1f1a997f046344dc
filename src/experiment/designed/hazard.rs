//! The rare outcomes of a point, as the line of its first trial keeps them.

use serde::{Deserialize, Serialize};

use super::measured::Measured;
use super::part::Part;
use super::questions::{Question, Questions, Response};
use crate::expr::Expression;
use crate::results::Results;
use crate::run::trust::{Foreseen, OnPath, Outlook};
use crate::stats::unmet::Rarity;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Hazard {
    pub name: String,
    presumed: f64,
    each: f64,
    enough: f64,
    /// What it adds to each of the pooled measures. There is none if that is not known.
    pub changes: Option<Vec<OnPath>>,
    /// How far it moves each response in one trial, where that is known. A pooled one has none.
    pub shifts: Vec<Option<f64>>,
}

impl Hazard {
    /// All those of a point, from its first `trial`.
    pub fn all(
        outlook: &Outlook,
        trial: &Results,
        questions: &Questions,
        responses: &[Expression],
    ) -> Vec<Self> {
        // The measures of the other responses follow those that are pooled.
        let mut all = questions.clone();
        let own_question = |(expression, response): (&Expression, &Response)| match response {
            Response::Pooled(_) => None,
            _ => all.question(expression, outlook.model).ok(),
        };
        let own: Vec<_> = responses.iter().zip(&questions.responses).map(own_question).collect();
        let foreseen = outlook.after(trial, &all.calls);
        if foreseen.is_empty() {
            return Vec::new();
        }
        let part = |call| Part::of(call, trial).unwrap_or_default();
        let parts: Vec<_> = all.calls.iter().map(part).collect();
        let measures: Vec<_> =
            all.calls.iter().zip(&parts).map(|(call, part)| Measured::of(call, &[part])).collect();
        let hazard = |Foreseen { name, presumed, each, enough, changes }| {
            // A line can hold only finite numbers.
            let mut changes: Option<Vec<OnPath>> = changes;
            changes.take_if(|changes| changes.iter().any(|it| !it.on_mean(1.0).is_finite()));
            for (change, part) in changes.iter_mut().flatten().zip(&parts) {
                // The bound on a loss already allows for a burst from a test that has never held.
                if each == 0.0 && part.burst > 0.0 && change.on_mean(0.0).abs() <= part.burst {
                    *change = OnPath::default();
                }
            }
            let shift = |question: &Option<Question>| {
                let changes = changes.as_ref()?;
                let moved = |call: usize| measures[call].after(&changes[call]);
                let question = question.as_ref()?;
                let shift = question.at(moved) - question.at(|call| measures[call].value);
                shift.is_finite().then_some(shift)
            };
            let shifts = own.iter().map(shift).collect();
            if let Some(changes) = &mut changes {
                changes.truncate(questions.calls.len());
            }
            Self { name, presumed, each, enough, changes, shifts }
        };
        foreseen.into_iter().map(hazard).collect()
    }

    pub fn fits(&self, questions: &Questions) -> bool {
        self.shifts.len() == questions.responses.len()
            && self.changes.as_ref().is_none_or(|it| it.len() == questions.calls.len())
    }

    /// The outcome in so many runs, where each time it moves their figure by `shift`.
    pub fn rarity(&self, runs: usize, shift: f64) -> Rarity {
        Rarity { expected: self.presumed + self.each * runs as f64, enough: self.enough, shift }
    }
}
