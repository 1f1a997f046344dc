//! Holds the winner against its limits and its neighbours, on fresh streams.
//!
//! The search picked the point that looked best, so its own figures flatter it.

use itertools::Itertools;

use super::Optimizer;
use crate::experiment::designed::aim::Limit;
use crate::experiment::designed::space::moved;
use crate::results::findings::Search;
use crate::text::Objection;

/// A neighbour that proves better takes over, and is confirmed on streams that are fresh again.
const MOST_SERIES: u64 = 4;

/// What one series says of the winner.
struct Confirmation {
    point: usize,
    /// The confidence of each of its repeated intervals.
    confidence: f64,
    could_be_beaten_by: f64,
    /// What the trials have met too seldom could still make a neighbour the better.
    is_in_doubt: bool,
    successor: Option<usize>,
}

impl Optimizer<'_, '_> {
    pub(super) fn confirm(&mut self) -> Result<Search, Objection> {
        let mut last = None;
        for series in 1..=MOST_SERIES {
            let Some(&winner) = self.path.last() else { break };
            let confirmation = self.run_series(winner, series)?;
            let successor = confirmation.successor;
            last = Some(confirmation);
            let Some(successor) = successor.filter(|_| series < MOST_SERIES) else { break };
            let next = self.try_out([self.place(successor)], 0)?;
            self.path.extend(next);
        }
        let experiment = self.trials.experiment;
        let trials = &*self.trials;
        let name = |response: usize| experiment.responses[response].0.clone();
        let last = last.filter(|last| self.trials.is_sound(last.point));
        let last = last.as_ref();
        let confidence = last.map_or(experiment.confidence, |last| last.confidence);
        let constraints = trials.constraints(last.map(|last| last.point), confidence);
        let path: Vec<_> = self.path.iter().map(|&point| trials.number_of(point)).collect();
        let margin = last.map_or(0.0, |last| self.margin(last.point));
        let could_be_beaten_by = last.map_or(0.0, |last| last.could_be_beaten_by);
        let is_in_doubt = last.is_some_and(|last| last.is_in_doubt);
        let is_feasible = last.is_some() && constraints.iter().all(|it| it.is_met != Some(false));
        let axes = experiment.factors.iter().zip(&self.space.axes);
        Ok(Search {
            response: name(self.objective.response),
            is_minimum: self.objective.sign > 0.0,
            best: path.last().copied().filter(|_| is_feasible),
            path,
            dropped: Vec::new(),
            confirmed: last.map(|last| trials.responses_at(last.point)).unwrap_or_default(),
            confirmations: last.map_or(0, |last| trials.done(&trials.observed[last.point]) as u64),
            constraints,
            steps: axes.map(|(it, axis)| (it.name.clone(), axis.step_as_written())).collect(),
            margin,
            could_be_beaten_by,
            is_settled: could_be_beaten_by <= margin && !is_in_doubt,
            is_in_doubt,
        })
    }

    /// Runs the winner and its neighbours, and doubles the replications of those still in doubt.
    fn run_series(&mut self, winner: usize, series: u64) -> Result<Confirmation, Objection> {
        let experiment = self.trials.experiment;
        let place = self.place(winner);
        let mut places = vec![place.clone()];
        for (factor, axis) in self.space.axes.iter().enumerate() {
            let neighbour = |step| moved(&place, factor, place[factor] + step);
            places.extend([-axis.step(), axis.step()].map(neighbour));
        }
        let mut rivals = self.try_out(places, series)?;
        let point = rivals[0];
        rivals.retain(|&rival| rival != point && self.trials.is_sound(rival));
        let statements = rivals.len() + experiment.aim.limits.len();
        let confidence = experiment.confidence_at_each_look(statements);
        let mut replications = experiment.replications;
        let mut later_looks = experiment.looks().into_iter().skip(1);
        loop {
            let verdicts = |point| self.verdicts(point, confidence);
            if !self.trials.is_sound(point) {
                rivals.retain(|&it| self.trials.is_sound(it) && self.is_within(it, confidence));
                let successor = self.best_of(rivals.into_iter());
                return Ok(Confirmation {
                    point,
                    confidence,
                    could_be_beaten_by: 0.0,
                    is_in_doubt: false,
                    successor,
                });
            }
            let margin = self.margin(point);
            let is_out = verdicts(point).contains(&Some(false));
            let lead = |rival: usize| self.trials.lag(point, rival, self.objective, confidence);
            rivals.retain(|&it| self.trials.is_sound(it) && !verdicts(it).contains(&Some(false)));
            let doubt = |rival: usize| self.trials.doubt_of_lag(point, rival, self.objective);
            let reach = |rival: usize, sign| doubt(rival).reach(sign, lead(rival).half_width);
            let is_better =
                |rival: usize| is_out || lead(rival).mean > margin.max(reach(rival, -1.0));
            let is_heir = |&rival: &usize| self.is_within(rival, confidence) && is_better(rival);
            let successor = self.best_of(rivals.iter().copied().filter(is_heir));
            let threat = |&rival: &usize| {
                lead(rival).mean + lead(rival).half_width + doubt(rival).allowance_toward(1.0)
            };
            let could_be_beaten_by = rivals.iter().map(threat).fold(0.0, f64::max);
            let is_open = |&rival: &usize| lead(rival).mean + reach(rival, 1.0) > margin;
            let open = rivals.iter().copied().filter(is_open).collect_vec();
            let is_in_doubt = !open.is_empty() && could_be_beaten_by <= margin;
            let limited = experiment.aim.limits.iter().map(|limit| limit.response);
            let is_hopeless = limited
                .chain([self.objective.response])
                .any(|it| self.trials.is_hopeless(point, it));
            let is_firm = experiment.aim.limits.iter().all(|limit| {
                let figure = self.trials.evidence(point).figure(limit.response, confidence);
                limit.is_settled(figure, replications)
            });
            let is_over =
                is_out || is_hopeless || successor.is_some() || (is_firm && open.is_empty());
            let Some(next) = later_looks.next().filter(|_| !is_over) else {
                return Ok(Confirmation {
                    point,
                    confidence,
                    could_be_beaten_by,
                    is_in_doubt,
                    successor,
                });
            };
            replications = next;
            self.trials.extend(open.into_iter().chain([point]), replications)?;
        }
    }

    fn best_of(&self, points: impl Iterator<Item = usize>) -> Option<usize> {
        points.min_by(|&a, &b| self.score(a).total_cmp(&self.score(b)))
    }

    fn is_within(&self, point: usize, confidence: f64) -> bool {
        self.verdicts(point, confidence).iter().all(|&verdict| verdict == Some(true))
    }

    fn verdicts(&self, point: usize, confidence: f64) -> Vec<Option<bool>> {
        let figure = |limit: &Limit| self.trials.evidence(point).figure(limit.response, confidence);
        self.trials.experiment.aim.limits.iter().map(|it| it.is_met(figure(it))).collect()
    }
}
