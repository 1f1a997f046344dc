//! Reads estimates, contrasts and results from the trials that have been run.

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::Value;

use super::aim::{Limit, Objective};
use super::doubt::Doubt;
use super::evidence::Evidence;
use super::factors::number;
use super::trials::{Observed, Trials};
use crate::results::findings::Constraint;
use crate::results::{Estimated, PointResult};
use crate::stats::Replicates;

impl Trials<'_> {
    pub(super) fn evidence(&self, point: usize) -> &Evidence {
        &self.observed[point].evidence
    }

    /// The value of each replication.
    pub(super) fn observations(&self, point: usize, response: usize) -> Vec<f64> {
        self.evidence(point).observations(response, self.experiment.confidence)
    }

    /// A weighted sum of points, in each replication that they all have.
    pub(super) fn differences(&self, weights: &[(usize, f64)], response: usize) -> Vec<f64> {
        let terms = weights.iter().map(|&(point, weight)| {
            self.observations(point, response).iter().map(|value| weight * value).collect_vec()
        });
        let sums = terms.reduce(|sums, terms| sums.iter().zip(terms).map(|(a, b)| a + b).collect());
        sums.unwrap_or_default()
    }

    pub(super) fn contrast(&self, weights: &[(usize, f64)], response: usize) -> Replicates {
        self.differences(weights, response).into_iter().collect()
    }

    pub(super) fn estimate(&self, point: usize, response: usize, confidence: f64) -> Estimated {
        self.evidence(point).estimate(response, confidence)
    }

    /// The experiment's limits, with their verdicts if there is a sound point to judge.
    pub(super) fn constraints(&self, point: Option<usize>, confidence: f64) -> Vec<Constraint> {
        let point = point.filter(|&point| self.is_sound(point));
        let reported = |limit: &Limit| {
            let figure = point.map(|it| self.evidence(it).figure(limit.response, confidence));
            limit.reported(&self.experiment.responses[limit.response].0, figure)
        };
        self.experiment.aim.limits.iter().map(reported).collect()
    }

    /// The mean of the objective's response, signed so that less is better.
    pub(super) fn score(&self, point: usize, aim: Objective) -> f64 {
        aim.sign * self.contrast(&[(point, 1.0)], aim.response).mean()
    }

    /// By how much `point` is worse than `other`.
    pub(super) fn lag(&self, point: usize, other: usize, aim: Objective, level: f64) -> Estimated {
        Estimated::of(&self.contrast(&[(point, aim.sign), (other, -aim.sign)], aim.response), level)
    }

    /// What rare outcomes may add to that lag, or take from it.
    pub(super) fn doubt_of_lag(&self, point: usize, other: usize, aim: Objective) -> Doubt {
        let [own, theirs] = [point, other].map(|it| self.evidence(it).doubt(aim.response));
        if aim.sign > 0.0 { own.less(theirs) } else { theirs.less(own) }
    }

    /// Whether no number of trials can give the point's response an interval.
    pub(super) fn is_hopeless(&self, point: usize, response: usize) -> bool {
        self.evidence(point).doubt(response).heavy_tail.is_some()
    }

    pub(super) fn is_trusted(&self, point: usize, response: usize) -> bool {
        !self.is_sound(point)
            || self.evidence(point).is_trusted(response, self.experiment.confidence)
    }

    /// A point that has failed has no responses.
    pub(super) fn responses_at(&self, point: usize) -> IndexMap<String, Estimated> {
        let estimate = |response| {
            let estimate = self.estimate(point, response, self.experiment.confidence);
            self.evidence(point).doubt(response).widened(estimate)
        };
        let names = self.kinds.keys().filter(|_| self.is_sound(point)).cloned();
        names.zip((0..).map(estimate)).collect()
    }

    pub(super) fn points(&self) -> Vec<PointResult> {
        let result = |(index, observed): (usize, &Observed)| {
            let names = self.experiment.factors.iter().map(|factor| factor.name.clone());
            let settings = names.zip(observed.levels.iter().cloned());
            let value = |level: String| number(&level).map_or_else(|| level.into(), Value::from);
            let untrusted =
                self.kinds.keys().enumerate().filter(|&(it, _)| !self.is_trusted(index, it));
            PointResult {
                parameters: settings.clone().map(|(name, level)| (name, value(level))).collect(),
                settings: settings.collect(),
                responses: self.responses_at(index),
                untrusted: untrusted.map(|(_, name)| name.clone()).collect(),
                requirements: match observed.failure {
                    Some(_) => Vec::new(),
                    None => observed.evidence.judgements(self.experiment.confidence),
                },
                failure: observed.failure.clone(),
            }
        };
        let points = self.observed.iter().enumerate();
        points.filter(|(_, observed)| observed.is_reported()).map(result).collect()
    }
}
