//! A line of a deck's `require`, and its verdict.

use std::sync::Arc;

use super::call::{self, Call, MEASURES};
use super::evidence::Witness;
use super::range::Range;
use crate::deck::{Problems, Word};
use crate::expr::{Dimension, Error, Expression, Formula, Host, Operator, Scalar, Scope, Variable};
use crate::model::{Mechanism, Model};
use crate::results::checks::{Judgement, Verdict};
use crate::results::{Reason, Results};
use crate::text::Objection;

#[derive(Clone)]
pub struct Requirement {
    text: String,
    /// In the formulas, attribute `n` stands for `calls[n]`.
    calls: Vec<Call>,
    sides: [Arc<Formula>; 2],
    operator: Operator,
}

impl Requirement {
    /// Has the model keep the percentiles that they need.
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
        let Some((left, operator, right)) = expression
            .as_comparison()
            .filter(|&(left, _, right)| is_plain(left) && is_plain(right))
        else {
            let fix = "write `mean(response) < 2 s`, and give each further condition its own line";
            return Err(refuse("a requirement is one comparison", fix));
        };
        let mut host = Placeholders { scope: Scope::default(), calls: Vec::new() };
        model.parameters.iter().for_each(|(name, &value)| host.scope.define_number(name, value));
        let sides = [left.scalar(&mut host)?.formula, right.scalar(&mut host)?.formula];
        if host.calls.is_empty() {
            let fix = format!("use one of {}", MEASURES.join(", "));
            return Err(refuse("this requirement names no measure", &fix));
        }
        if let Some(call) = host.calls.iter().find(|call| is_peak_of_nothing(call, model)) {
            let cause = format!("`{}` stores no data, so it has no peak", call.block);
            return Err(refuse(&cause, "name a recorder or a memory, or use `ql` for a queue"));
        }
        Ok(Self { text: text.trim().to_owned(), calls: host.calls, sides, operator })
    }

    pub fn judge(&self, results: &Results) -> Judgement {
        let judgement = |verdict, evidence, remark| Judgement {
            requirement: self.text.clone(),
            verdict,
            evidence,
            remark,
        };
        let asks_for_none = self.sides.iter().any(|side| side.constant() == Some(0.0));
        let heard = self.calls.iter().map(|call| Witness::of(call, results, asks_for_none));
        let witnesses = match heard.collect::<Result<Vec<_>, _>>() {
            Ok(witnesses) => witnesses,
            Err(Objection { cause, fix }) => {
                return judgement(Verdict::TooClose, Vec::new(), Some(format!("{cause}; {fix}")));
            }
        };
        let verdict_by = |range: fn(&Witness) -> Range| {
            let ranges: Vec<_> = witnesses.iter().map(range).collect();
            let [left, right] = self.sides.each_ref().map(|side| Range::of(side, &ranges));
            match left.combined(self.operator, right) {
                holds if holds == Range::only(1.0) => Verdict::Met,
                holds if holds == Range::only(0.0) => Verdict::Failed,
                _ => Verdict::TooClose,
            }
        };
        let (verdict, remark) = match results.stop.reason {
            // What it saw before it broke down can condemn it, but cannot clear it.
            Reason::Overloaded | Reason::Deadlock | Reason::Stalled => (
                verdict_by(|witness| Range::only(witness.evidence.value)).max(Verdict::TooClose),
                Some("the model has no steady state".to_owned()),
            ),
            _ => {
                let verdict = verdict_by(|witness| witness.range);
                (verdict, witnesses.iter().find_map(|witness| witness.remark(verdict)).or_else(|| {
                    (verdict == Verdict::TooClose).then(|| {
                        "the limit is within the interval; ask for a smaller `fraction`, or run for longer".to_owned()
                    })
                }))
            }
        };
        judgement(verdict, witnesses.into_iter().map(|witness| witness.evidence).collect(), remark)
    }
}

fn is_peak_of_nothing(call: &Call, model: &Model) -> bool {
    let is_named = |name: &String| crate::text::spelling::same(name, &call.block);
    let mut named =
        model.blocks.iter().filter(|block| block.array.iter().chain([&block.name]).any(is_named));
    call.measure == "peak"
        && !named.any(|block| block.role.is_edge() || block.mechanism() == Mechanism::Recorder)
}

struct Placeholders {
    scope: Scope<'static>,
    calls: Vec<Call>,
}

impl Host for Placeholders {
    fn scope(&self) -> &Scope<'_> {
        &self.scope
    }

    fn measures(&self) -> &'static [&'static str] {
        MEASURES
    }

    fn measure(&mut self, name: &str, block: &str, further: &[f64]) -> Result<Scalar, Objection> {
        let call = Call::new(name, block, further)?;
        let dimension = call.scalar(0.0).dimension().unwrap_or(Dimension::NUMBER);
        let index = self.calls.iter().position(|known| *known == call).unwrap_or_else(|| {
            self.calls.push(call);
            self.calls.len() - 1
        });
        Ok(Scalar::variable(Variable::Attribute(index)).as_a(dimension))
    }
}
