//! A line of a deck's `require`, and its verdict.

use std::sync::Arc;

use indexmap::IndexMap;

use super::call::{self, Call, MEASURES, Statistic};
use super::evidence::{Observation, UNSTEADY};
use super::range::Range;
use super::share::Share;
use crate::deck::{Problems, Word};
use crate::expr::{Error, Expression, Formula, Operator, Scalar, Variable};
use crate::model::{Block, Mechanism, Model};
use crate::results::checks::{Judgement, Verdict};
use crate::results::{Reason, Results};
use crate::text::Objection;

/// One comparison of measures. It is met or failed only if that holds across their intervals.
#[derive(Clone)]
pub struct Requirement {
    text: String,
    /// In the formulas, attribute `n` stands for `calls[n]`.
    calls: Vec<Call>,
    sides: [Arc<Formula>; 2],
    operator: Operator,
    /// Messages can get to every block that it names.
    is_reached: bool,
}

impl Requirement {
    /// Reads a model's requirements, and has it keep the percentiles that they need.
    pub fn all_of(model: &mut Model, problems: &mut Problems) -> Vec<Self> {
        let lines = model.run.require.clone();
        let read = |word: &Word| problems.accept_in(word, Self::read(&word.text, model));
        lines.iter().filter_map(read).collect()
    }

    fn read(text: &str, model: &mut Model) -> Result<Self, Error> {
        let expression = call::parse(text, model)?;
        let refuse =
            |cause: &str, fix: &str| Objection::new(cause, fix).at(expression.span.clone());
        call::prepare(&expression, model)?;
        let is_plain = |side: &Expression| side.as_comparison().is_none();
        let is_single = |&(left, _, right): &(_, _, _)| is_plain(left) && is_plain(right);
        let Some((left, operator, right)) = expression.as_comparison().filter(is_single) else {
            let fix = "write `mean(response) < 2 s`, and give each further condition its own line";
            return Err(refuse("a requirement is one comparison", fix));
        };
        let mut calls = IndexMap::new();
        let mut placeholder = |call: &Call| {
            let (index, _) = calls.insert_full(call.to_string(), call.clone());
            Ok(Scalar::variable(Variable::Attribute(index)).as_a(call::dimension_of(call.kind())))
        };
        let mut side = |side| call::substitute(side, model, &mut placeholder);
        let sides = [side(left)?.formula, side(right)?.formula];
        let calls: Vec<_> = calls.into_values().collect();
        if calls.is_empty() {
            let fix = format!("use one of {}", MEASURES.join(", "));
            return Err(refuse("this requirement names no measure", &fix));
        }
        if let Some(call) = calls.iter().find(|call| is_peak_of_nothing(call, model)) {
            let cause = format!("`{}` stores no data, so it has no peak", call.block);
            return Err(refuse(
                &cause,
                "name a recorder, a memory or a resource, or use `ql` for a queue",
            ));
        }
        let is_reached =
            calls.iter().flat_map(|call| call.blocks_in(model)).all(|it| it.is_reached);
        Ok(Self { text: text.trim().to_owned(), calls, sides, operator, is_reached })
    }

    /// Whether it is too close to call, and more running could change that.
    pub fn needs_more(&self, results: &Results) -> bool {
        let Judgement { verdict, evidence, .. } = self.judge(results);
        // A count grows with the run, so only a first loss can settle it.
        let narrows = |call: &Call| {
            call.narrows(results) || (call.statistic == Statistic::Lost && self.asks_for_none())
        };
        let awaits_a_message = evidence.is_empty() && self.is_reached && !self.names_a_peak();
        let may_narrow = !evidence.is_empty() && self.calls.iter().all(narrows);
        verdict == Verdict::TooClose
            && (!self.is_steady(results)
                || (!results.is_exact() && (may_narrow || awaits_a_message)))
    }

    fn asks_for_none(&self) -> bool {
        let [left, right] = self.sides.each_ref().map(|side| side.constant());
        let is_under_one = self.operator == Operator::Less && right == Some(1.0);
        left == Some(0.0) || right == Some(0.0) || is_under_one
    }

    fn names_a_peak(&self) -> bool {
        self.calls.iter().any(|call| call.statistic == Statistic::Peak)
    }

    /// Whether the queues and stores on which its measures rest have stopped filling.
    fn is_steady(&self, results: &Results) -> bool {
        self.calls.iter().all(|call| {
            let has_a_bound = Share::of(call, results).is_none_or(|share| share.bound.is_some());
            has_a_bound && call.block_in(results).is_none_or(|(_, it)| it.exposure.is_steady)
        })
    }

    pub fn judge(&self, results: &Results) -> Judgement {
        let judgement = |verdict, evidence, remark| Judgement {
            requirement: self.text.clone(),
            verdict,
            evidence,
            remark,
        };
        let found = self.calls.iter().map(|call| Observation::of(call, results));
        let observations = match found.collect::<Result<Vec<_>, _>>() {
            Ok(observations) => observations,
            Err(Objection { cause, fix }) => {
                return judgement(Verdict::TooClose, Vec::new(), Some(format!("{cause}; {fix}")));
            }
        };
        let verdict_by = |range: fn(&Observation) -> Range| {
            let ranges: Vec<_> = observations.iter().map(range).collect();
            let [left, right] = self.sides.each_ref().map(|side| Range::of(side, &ranges));
            match left.combined(self.operator, right) {
                holds if holds == Range::only(1.0) => Verdict::Met,
                holds if holds == Range::only(0.0) => Verdict::Failed,
                _ => Verdict::TooClose,
            }
        };
        let (verdict, remark) = match results.stop.reason {
            // What it saw before it broke down can condemn it, but cannot clear it.
            Reason::Overloaded | Reason::TwoRegimes | Reason::Deadlock | Reason::Stalled => (
                verdict_by(|seen| Range::only(seen.evidence.value)).max(Verdict::TooClose),
                Some("the model has no steady state".to_owned()),
            ),
            Reason::MessageLimit => (
                verdict_by(|seen| Range::only(seen.evidence.value)).max(Verdict::TooClose),
                Some("the run had no room for more messages".to_owned()),
            ),
            _ => {
                let verdict = verdict_by(|seen| seen.range);
                let remark = observations.iter().find_map(|seen| seen.remark(verdict));
                let was_held_open = results.checks.look.is_some();
                // A loss that was seen stays seen, however the run goes on.
                let is_final = verdict == Verdict::Failed && self.asks_for_none();
                if was_held_open && !is_final && !self.is_steady(results) {
                    (Verdict::TooClose, Some(UNSTEADY.to_owned()))
                } else {
                    let usual = "the limit is within the interval; only a longer run can tell";
                    (verdict, remark.or((verdict == Verdict::TooClose).then(|| usual.to_owned())))
                }
            }
        };
        judgement(verdict, observations.into_iter().map(|seen| seen.evidence).collect(), remark)
    }
}

fn is_peak_of_nothing(call: &Call, model: &Model) -> bool {
    let has_a_peak = |block: &Block| {
        block.role.is_edge()
            || matches!(block.mechanism(), Mechanism::Recorder | Mechanism::Resource)
    };
    call.statistic == Statistic::Peak && !call.blocks_in(model).any(has_a_peak)
}
