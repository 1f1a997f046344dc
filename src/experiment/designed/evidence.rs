//! What the trials of one point show. Every estimate of a response, and its interval, is made here.
//!
//! A pooled response has one value for the whole point. Contrasts and fits need one for each run,
//! so a run gets a pseudo-value: the pooled value, plus that run's influence on it.

use super::doubt::Doubt;
use super::doubts::Doubts;
use super::journal::Finding;
use super::measured::Measured;
use super::part::Part;
use super::questions::{Question, Questions, Response};
use crate::measure::Range;
use crate::measure::call::Statistic;
use crate::results::Estimated;
use crate::results::checks::{self, Judgement, Kind, Verdict};
use crate::run::trust::USUAL_FRACTION;
use crate::stats::{Replicates, Tally, share_between};

#[derive(Debug, Clone, Default)]
pub struct Evidence {
    questions: Questions,
    /// The runs that make one observation: 2 for an antithetic pair, or else 1.
    pair: usize,
    /// What each trial found, in order of run.
    findings: Vec<Finding>,
    /// One for each of the questions' calls, as of the last `pool`.
    measures: Vec<Measured>,
    doubts: Doubts,
}

/// A response at a point.
#[derive(Debug, Clone, Copy)]
pub struct Figure {
    pub estimate: Estimated,
    /// The ends on which a verdict may rest. They allow for a percentile's unequal sides, and for
    /// losses and rare outcomes that the trials have not met.
    pub range: Range,
}

impl Figure {
    /// Whether every trial gave 0.
    pub fn is_nothing(self) -> bool {
        self.estimate.mean == 0.0 && self.estimate.half_width == 0.0
    }
}

impl Evidence {
    pub fn new(questions: Questions, pair: usize) -> Self {
        Self { questions, pair, ..Self::default() }
    }

    pub fn runs(&self) -> usize {
        self.findings.len()
    }

    /// It counts only after `pool`.
    pub fn add(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    /// Works out each measure from all the trials, or says why a response has no value.
    pub fn pool(&mut self, names: impl Iterator<Item = String>) -> Result<(), String> {
        let of_call = |(index, call)| {
            let parts: Vec<&Part> = self.findings.iter().map(|it| &it.parts[index]).collect();
            Measured::of(call, &parts)
        };
        self.measures = self.questions.calls.iter().enumerate().map(of_call).collect();
        for (name, response) in names.zip(&self.questions.responses) {
            let Response::Pooled(question) = response else { continue };
            self.check_for_messages(question)?;
            if !self.value(question, None).is_finite() {
                return Err(format!("`{name}` has no value, as where a measure of 0 is a divisor"));
            }
        }
        let hazards =
            self.findings.first().and_then(|it| it.hazards.as_deref()).unwrap_or_default();
        self.doubts = Doubts::of(hazards, &self.questions, &self.measures, self.runs());
        Ok(())
    }

    fn check_for_messages(&self, question: &Question) -> Result<(), String> {
        match question.calls.iter().find(|&&call| self.measures[call].is_empty()) {
            Some(&call) => Err(format!("`{}` measured nothing", self.questions.calls[call])),
            None => Ok(()),
        }
    }

    /// Frees the trials' histograms, for a point that will get no more trials.
    pub fn close(&mut self) {
        for finding in &mut self.findings {
            finding.parts = Vec::new();
        }
    }

    /// The formula at the pooled measures, of which one may be `moved` to another value.
    fn value(&self, question: &Question, moved: Option<(usize, f64)>) -> f64 {
        question.at(|index| match moved {
            Some((call, value)) if index == call => value,
            _ => self.measures[index].value,
        })
    }

    /// One number for each run. Their mean is the estimate, and their spread gives its interval.
    pub fn values(&self, response: usize, confidence: f64) -> Vec<f64> {
        let Some(Response::Pooled(question)) = self.questions.responses.get(response) else {
            return self.findings.iter().map(|finding| finding.values[response]).collect();
        };
        let mut values = vec![self.value(question, None); self.runs()];
        for &call in &question.calls {
            let own = self.measures[call].value;
            let influences = self.measures[call].influences(confidence);
            let spread: Tally = influences.iter().copied().collect();
            // The slope is taken across a standard error, but never as far as 0.
            let step = (spread.variance() / self.runs() as f64).sqrt().min(own / 2.0);
            let [below, above] = [own - step, own + step];
            let at = |value| self.value(question, Some((call, value)));
            let slope = (at(above) - at(below)) / (above - below);
            for (value, influence) in values.iter_mut().zip(influences) {
                *value += if slope.is_finite() { slope * influence } else { 0.0 };
            }
        }
        values
    }

    /// The value of each replication: a run's value, or the mean of a pair.
    pub fn observations(&self, response: usize, confidence: f64) -> Vec<f64> {
        self.paired(&self.values(response, confidence)).collect()
    }

    fn paired(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        values.chunks(self.pair.max(1)).map(|runs| runs.iter().sum::<f64>() / runs.len() as f64)
    }

    pub fn estimate(&self, response: usize, confidence: f64) -> Estimated {
        Estimated::of(&self.observations(response, confidence).into_iter().collect(), confidence)
    }

    pub fn figure(&self, response: usize, confidence: f64) -> Figure {
        let estimate = self.estimate(response, confidence);
        let Estimated { mean, half_width } = estimate;
        let even = Range { low: mean - half_width, high: mean + half_width };
        let is_yes_or_no = |finding: &Finding| [0.0, 1.0].contains(&finding.values[response]);
        let doubt = self.doubt(response);
        let range = match &self.questions.responses[response] {
            Response::Pooled(question) => {
                doubt.around(mean, self.range(question, even, confidence))
            }
            // This interval holds however seldom a trial says yes.
            Response::Conditional if self.findings.iter().all(is_yes_or_no) => {
                let (low, high) = share_between(mean, self.runs() / self.pair, confidence);
                Range { low, high }
            }
            _ => doubt.around(mean, even),
        };
        Figure { estimate, range }
    }

    pub fn doubt(&self, response: usize) -> &Doubt {
        &self.doubts.of_responses[response]
    }

    /// The precision that a response is held to. It is finer where less than that is `decisive`.
    fn precision(&self, response: usize, confidence: f64, decisive: f64) -> f64 {
        let Estimated { mean, half_width } = self.estimate(response, confidence);
        half_width.max(decisive.min(USUAL_FRACTION * mean.abs()))
    }

    /// Whether nothing that was met too seldom could move it by a fair part of its precision.
    pub fn is_trusted(&self, response: usize, confidence: f64) -> bool {
        let doubt = self.doubt(response);
        doubt.most() == 0.0
            || !doubt.matters_at(self.precision(response, confidence, f64::INFINITY))
    }

    /// The warning of a response that cannot be trusted, or not to within what is `decisive`.
    pub fn caveat(
        &self,
        response: usize,
        name: &str,
        confidence: f64,
        decisive: f64,
    ) -> Option<String> {
        let doubt = Some(self.doubt(response)).filter(|doubt| doubt.most() > 0.0)?;
        let precision = self.precision(response, confidence, decisive);
        if !doubt.matters_at(precision) {
            return None;
        }
        doubt.warning(name, self.replications() * doubt.factor_needed(precision))
    }

    fn replications(&self) -> f64 {
        (self.runs() / self.pair) as f64
    }

    /// The `even` interval of several measures knows how they move together, but not of unseen losses.
    fn range(&self, question: &Question, even: Range, confidence: f64) -> Range {
        let mut ranges: Vec<_> = self.measures.iter().map(|it| Range::only(it.value)).collect();
        if let [call] = question.calls[..] {
            ranges[call] = self.measures[call].range(self.half_width(call, confidence), confidence);
            return Range::of(&question.formula, &ranges);
        }
        for &call in &question.calls {
            let measure = &self.measures[call];
            if !measure.has_an_interval(confidence) {
                return Range { low: f64::NEG_INFINITY, high: f64::INFINITY };
            }
            if let Some(bound) = measure.loss_bound(self.half_width(call, confidence)) {
                ranges[call].high = bound;
            }
        }
        let unseen = Range::of(&question.formula, &ranges);
        Range { low: even.low.min(unseen.low), high: even.high.max(unseen.high) }
    }

    fn half_width(&self, call: usize, confidence: f64) -> f64 {
        let influences: Replicates =
            self.paired(&self.measures[call].influences(confidence)).collect();
        influences.half_width(confidence).unwrap_or_default()
    }

    /// Whether the trials are enough to give the response an interval that can be believed.
    pub fn has_an_interval(&self, response: usize, confidence: f64) -> bool {
        let Some(Response::Pooled(question)) = self.questions.responses.get(response) else {
            return true;
        };
        question.calls.iter().all(|&call| self.measures[call].has_an_interval(confidence))
    }

    /// The verdict on each line of the deck's `require`.
    pub fn judgements(&self, confidence: f64) -> Vec<Judgement> {
        let lines = self.questions.requirements.iter();
        lines.map(|(text, question)| self.judge(text, question, confidence)).collect()
    }

    /// The warning of the first line that would have a verdict, but for the doubt of a measure.
    pub fn caveat_of_requirements(&self, confidence: f64) -> Option<String> {
        let caveat = |(text, question): &(String, Question)| {
            let doubts = question.calls.iter().map(|&call| &self.doubts.of_calls[call]);
            let worst = doubts.max_by(|a, b| a.most().total_cmp(&b.most()))?;
            if worst.most() == 0.0 || self.check_for_messages(question).is_err() {
                return None;
            }
            let is_decided = |&factor: &f64| self.truth(question, confidence, factor).is_some();
            let mut factors =
                std::iter::successors(Some(1.0), |it| (*it < 1e30).then_some(it * 1.2));
            match factors.find(is_decided) {
                Some(1.0) => None,
                None if worst.heavy_tail.is_none() => None,
                factor => worst.warning(text, self.replications() * factor.unwrap_or(1.0)),
            }
        };
        self.questions.requirements.iter().find_map(caveat)
    }

    /// Whether a line holds, with the doubts that `factor` times the trials would leave.
    fn truth(&self, question: &Question, confidence: f64, factor: f64) -> Option<bool> {
        let mut ranges = vec![Range::only(0.0); self.measures.len()];
        for &call in &question.calls {
            let measure = &self.measures[call];
            ranges[call] = if self.questions.calls[call].statistic == Statistic::Peak {
                Range::only(measure.highest)
            } else {
                let own = measure.range(self.half_width(call, confidence), confidence);
                let doubt = self.doubts.of_calls[call].in_a_longer_run(factor);
                let Range { low, high } = doubt.around(measure.value, own);
                // What was seen to happen does happen, whatever else may.
                Range { low: low.max(own.low.min(f64::MIN_POSITIVE)), high }
            };
        }
        Range::of(&question.formula, &ranges).truth()
    }

    fn judge(&self, text: &str, question: &Question, confidence: f64) -> Judgement {
        let requirement = text.to_owned();
        if let Err(cause) = self.check_for_messages(question) {
            let verdict = Verdict::TooClose;
            return Judgement { requirement, verdict, evidence: Vec::new(), remark: Some(cause) };
        }
        let mut evidence = Vec::new();
        let mut remark = None;
        for &index in &question.calls {
            let call = &self.questions.calls[index];
            let measure = &self.measures[index];
            let half_width = self.half_width(index, confidence);
            let is_peak = call.statistic == Statistic::Peak;
            let value = if is_peak { measure.highest } else { measure.value };
            let is_unseen = value == 0.0 && measure.loss_bound(half_width).is_some();
            if is_unseen {
                remark = Some("none in these trials, but more of them may have some");
            } else if is_peak {
                remark = Some("the most in these trials; another seed gives another");
            }
            let doubt = &self.doubts.of_calls[index];
            let exact = is_peak || (half_width == 0.0 && doubt.most() == 0.0);
            let has_an_interval = measure.has_an_interval(confidence)
                && !doubt.matters_at(half_width.max(USUAL_FRACTION * value));
            let is_share = matches!(
                call.statistic,
                Statistic::Utilization | Statistic::Loss | Statistic::Missed
            );
            evidence.push(checks::Evidence {
                measure: call.to_string(),
                kind: if is_share { Kind::Share } else { call.kind().into() },
                value,
                half_width: (!exact && has_an_interval).then(|| half_width + doubt.allowance()),
                exact,
            });
        }
        let verdict = match self.truth(question, confidence, 1.0) {
            Some(true) => Verdict::Met,
            Some(false) => Verdict::Failed,
            None => Verdict::TooClose,
        };
        if verdict == Verdict::TooClose {
            remark = remark.or(Some("more `replications` may settle it"));
        }
        Judgement { requirement, verdict, evidence, remark: remark.map(Into::into) }
    }
}
