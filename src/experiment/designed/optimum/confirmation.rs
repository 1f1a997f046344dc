//! Holds the winner against its limits and its neighbours, on fresh streams.
//!
//! The search picked the point that looked best, so its own figures flatter it.

use super::Seeker;
use super::space::moved;
use crate::experiment::designed::aim::Limit;
use crate::results::Estimated;
use crate::results::findings::{Constraint, Search};
use crate::text::Objection;

/// A neighbour that proves better takes over, and is confirmed on streams that are fresh again.
const MOST_SERIES: u64 = 4;

/// What one series says of the winner.
struct Hearing {
    point: usize,
    verdicts: Vec<Option<bool>>,
    could_be_beaten_by: f64,
    successor: Option<usize>,
}

impl Seeker<'_, '_> {
    pub(super) fn confirm(&mut self) -> Result<Search, Objection> {
        let mut hearing = None;
        for series in 1..=MOST_SERIES {
            let Some(&winner) = self.path.last() else { break };
            let successor = hearing.insert(self.hear(winner, series)?).successor;
            let Some(successor) = successor.filter(|_| series < MOST_SERIES) else { break };
            let next = self.try_out([self.place(successor)], 0)?;
            self.path.extend(next);
        }
        let (experiment, trials) = (self.trials.experiment, &*self.trials);
        let name = |response: usize| experiment.responses[response].0.clone();
        let hearing = hearing.filter(|hearing| self.is_sound(hearing.point));
        let constraint = |(index, limit): (usize, &Limit)| Constraint {
            response: name(limit.response),
            limit: limit.value,
            is_upper_limit: limit.sign > 0.0,
            is_met: hearing.as_ref().and_then(|hearing| hearing.verdicts[index]),
        };
        let path: Vec<_> = self.path.iter().map(|&point| trials.number_of(point)).collect();
        let margin = hearing.as_ref().map_or(0.0, |hearing| self.margin(hearing.point));
        let could_be_beaten_by = hearing.as_ref().map_or(0.0, |hearing| hearing.could_be_beaten_by);
        Ok(Search {
            response: name(self.objective.response),
            is_minimum: self.objective.sign > 0.0,
            best: path.last().copied().filter(|_| {
                hearing.as_ref().is_some_and(|hearing| !hearing.verdicts.contains(&Some(false)))
            }),
            path,
            dropped: Vec::new(),
            confirmed: hearing
                .iter()
                .flat_map(|hearing| trials.responses_at(hearing.point))
                .collect(),
            confirmations: hearing
                .as_ref()
                .map_or(0, |hearing| trials.done(&trials.observed[hearing.point]) as u64),
            constraints: experiment.aim.limits.iter().enumerate().map(constraint).collect(),
            steps: experiment
                .factors
                .iter()
                .zip(&self.space.0)
                .map(|(factor, axis)| (factor.name.clone(), axis.step().1))
                .collect(),
            margin,
            could_be_beaten_by,
            is_settled: could_be_beaten_by <= margin,
        })
    }

    /// Doubles the replications of those points that are still in doubt.
    fn hear(&mut self, winner: usize, series: u64) -> Result<Hearing, Objection> {
        let (experiment, place) = (self.trials.experiment, self.place(winner));
        let beside = self.space.0.iter().enumerate().flat_map(|(factor, axis)| {
            let reach = axis.step().0;
            [-reach, reach].map(|step| moved(&place, factor, place[factor] + step))
        });
        let mut rivals =
            self.try_out([place.clone()].into_iter().chain(beside).collect::<Vec<_>>(), series)?;
        let point = rivals[0];
        rivals.retain(|&rival| rival != point && self.is_sound(rival));
        // Bonferroni over every statement that is made.
        let statements = (rivals.len() + experiment.aim.limits.len()).max(1);
        let confidence = 1.0 - (1.0 - experiment.confidence) / statements as f64;
        let mut replications = experiment.replications;
        loop {
            let verdicts = |point| self.verdicts(point, confidence);
            let (own, margin) = (verdicts(point), self.margin(point));
            let is_out = !self.is_sound(point) || own.contains(&Some(false));
            let lead = |rival: usize| {
                let weights = [(point, self.objective.sign), (rival, -self.objective.sign)];
                Estimated::of(&self.trials.contrast(weights, self.objective.response), confidence)
            };
            rivals.retain(|&rival| self.is_sound(rival) && !verdicts(rival).contains(&Some(false)));
            let is_better =
                |rival: usize| is_out || (lead(rival).mean > margin && lead(rival).excludes_zero());
            let heirs = rivals
                .iter()
                .copied()
                .filter(|&rival| !verdicts(rival).contains(&None) && is_better(rival));
            let successor = heirs.min_by(|&a, &b| self.score(a).total_cmp(&self.score(b)));
            let threat = |rival: usize| lead(rival).mean + lead(rival).half_width;
            let could_be_beaten_by = rivals.iter().map(|&rival| threat(rival)).fold(0.0, f64::max);
            let is_firm = experiment.aim.limits.iter().all(|limit| {
                limit.is_settled(
                    self.trials.estimate(point, limit.response, confidence),
                    replications,
                )
            });
            let is_over =
                is_out || successor.is_some() || (is_firm && could_be_beaten_by <= margin);
            if is_over || replications >= experiment.aim.budget {
                return Ok(Hearing { point, verdicts: own, could_be_beaten_by, successor });
            }
            replications = (2 * replications).min(experiment.aim.budget);
            let doubtful: Vec<_> =
                rivals.iter().copied().filter(|&rival| threat(rival) > margin).collect();
            self.trials.extend(doubtful.into_iter().chain([point]), replications)?;
        }
    }

    fn verdicts(&self, point: usize, confidence: f64) -> Vec<Option<bool>> {
        let limits = self.trials.experiment.aim.limits.iter();
        limits
            .map(|limit| limit.is_met(self.trials.estimate(point, limit.response, confidence)))
            .collect()
    }
}
