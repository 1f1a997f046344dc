//! Finds the best of several alternatives, to within a margin.
//!
//! Kim and Nelson's procedure (ACM TOMACS 11, 2001) drops each alternative that falls too far behind
//! another. It has half of the risk. Its pace is set by the margin alone, so it is slow to see a gap
//! of many margins. Repeated confidence intervals see that, and their wrong side has the other half.

use super::aim::Objective;
use super::trials::Trials;
use crate::results::{Comparison, Estimated, Rival};
use crate::stats::Tally;
use crate::text::Objection;

/// Adds replications until no rival can be better than the leader by more than the margin.
pub fn decide(trials: &mut Trials, aim: Objective) -> Result<Option<Comparison>, Objection> {
    let experiment = trials.experiment;
    let count = trials.observed.len();
    let race = Race {
        aim,
        margin: aim.margin.unwrap_or_default(),
        first: experiment.replications,
        h_squared: h_squared((1.0 - experiment.confidence) / 2.0, count, experiment.replications),
        // Every pair counts as a statement, since the leader is picked from the same data.
        confidence: experiment.confidence_at_each_look(count * (count - 1) / 2),
    };
    let mut field: Vec<_> = (0..count).collect();
    let mut could_be_beaten_by = 0.0;
    let mut is_decided = false;
    for replications in experiment.looks() {
        trials.extend(field.iter().copied(), replications)?;
        // Those that were dropped may have lost only to one that has now failed.
        if field.iter().any(|&point| !trials.is_sound(point)) {
            trials.extend(0..count, replications)?;
            field = trials.sound_points();
        }
        field = race.survivors(trials, field);
        let Some(&best) = field.first() else { return Ok(None) };
        could_be_beaten_by = race.threat(trials, best, &field[1..]);
        let is_clear = field.iter().all(|&point| race.can_judge(trials, point));
        let is_safe = field[1..].iter().all(|&rival| race.is_harmless(trials, rival, best));
        let is_hopeless = field.iter().any(|&point| trials.is_hopeless(point, aim.response));
        is_decided = field.len() == 1 || (is_clear && is_safe);
        if is_decided || is_hopeless {
            break;
        }
    }
    let best = field[0];
    let mut others = race.ranked(trials, trials.sound_points());
    others.retain(|&point| point != best);
    // One that was dropped may still be a little better, but not by more than the margin.
    could_be_beaten_by =
        race.threat(trials, best, &others).min(race.margin).max(could_be_beaten_by);
    let rival =
        |&point: &usize| Rival { point: point + 1, behind: race.widened_lag(trials, point, best) };
    Ok(Some(Comparison {
        response: experiment.responses[aim.response].0.clone(),
        best: best + 1,
        margin: race.margin,
        is_decided,
        could_be_beaten_by,
        rivals: others.iter().map(rival).collect(),
    }))
}

struct Race {
    aim: Objective,
    margin: f64,
    /// The replications of the first stage.
    first: usize,
    h_squared: f64,
    /// The confidence of each repeated interval.
    confidence: f64,
}

impl Race {
    /// A point does not lead by what its trials have yet to meet.
    fn ranked(&self, trials: &Trials, points: Vec<usize>) -> Vec<usize> {
        let score = |point: usize| {
            let doubt =
                trials.evidence(point).doubt(self.aim.response).allowance_toward(self.aim.sign);
            trials.score(point, self.aim) + doubt
        };
        let mut scored: Vec<_> = points.iter().map(|&it| (score(it), it)).collect();
        scored.sort_by(|a, b| a.0.total_cmp(&b.0));
        scored.into_iter().map(|(_, point)| point).collect()
    }

    /// Those that no other has beaten, from the best.
    fn survivors(&self, trials: &Trials, field: Vec<usize>) -> Vec<usize> {
        let ranked = self.ranked(trials, field);
        let survives = |&(rank, &point): &(usize, &usize)| {
            !ranked[..rank].iter().any(|&other| self.is_beaten(trials, point, other))
        };
        ranked.iter().enumerate().filter(survives).map(|(_, &point)| point).collect()
    }

    /// A point is neither dropped nor chosen on an interval that cannot be believed.
    fn can_judge(&self, trials: &Trials, point: usize) -> bool {
        trials.evidence(point).has_an_interval(self.aim.response, trials.experiment.confidence)
    }

    fn lag(&self, trials: &Trials, point: usize, other: usize) -> Estimated {
        trials.lag(point, other, self.aim, self.confidence)
    }

    fn widened_lag(&self, trials: &Trials, point: usize, other: usize) -> Estimated {
        trials.doubt_of_lag(point, other, self.aim).widened(self.lag(trials, point, other))
    }

    /// Whether `rival` is shown to be no better than `leader` by more than the margin.
    fn is_harmless(&self, trials: &Trials, rival: usize, leader: usize) -> bool {
        let lag = self.lag(trials, rival, leader);
        trials.doubt_of_lag(rival, leader, self.aim).reach(-1.0, lag.half_width) - lag.mean
            <= self.margin
    }

    /// By how much the best of the `rivals` may be better than `leader`.
    fn threat(&self, trials: &Trials, leader: usize, rivals: &[usize]) -> f64 {
        let threat = |&rival: &usize| {
            let lag = self.lag(trials, rival, leader);
            let doubt = trials.doubt_of_lag(rival, leader, self.aim).allowance_toward(-1.0);
            lag.half_width - lag.mean + doubt
        };
        rivals.iter().map(threat).fold(0.0, f64::max)
    }

    fn is_beaten(&self, trials: &Trials, point: usize, other: usize) -> bool {
        if !self.can_judge(trials, point) || !self.can_judge(trials, other) {
            return false;
        }
        let gaps = trials.differences(&[(point, 1.0), (other, -1.0)], self.aim.response);
        let variance = |gaps: &[f64]| gaps.iter().copied().collect::<Tally>().variance();
        // The paper keeps the first stage's variance, but a few skewed trials often understate it.
        let variance = variance(&gaps[..self.first]).max(variance(&gaps));
        let lag = self.lag(trials, point, other);
        let doubt = trials.doubt_of_lag(point, other, self.aim);
        lag.mean >= doubt.reach(-1.0, tolerance(self.h_squared * variance, self.margin, gaps.len()))
            || lag.mean > doubt.reach(-1.0, lag.half_width)
    }
}

/// The paper's h², with c = 1, for `alternatives` that have `first` replications each to begin with.
fn h_squared(risk: f64, alternatives: usize, first: usize) -> f64 {
    let freedom = (first - 1) as f64;
    let each = 2.0 * risk / (alternatives.max(2) - 1) as f64;
    freedom * (each.powf(-2.0 / freedom) - 1.0)
}

/// The paper's W: how far a mean may lag behind another. It falls to 0, where the worse is dropped.
fn tolerance(h_squared_variance: f64, margin: f64, replications: usize) -> f64 {
    (h_squared_variance / (2.0 * margin * replications as f64) - margin / 2.0).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_constants_are_those_worked_by_hand() {
        // With 3 replications and a risk of 5% for one rival, η is (0.1⁻¹ - 1) / 2 and h² is 2η × 2.
        assert!((h_squared(0.05, 2, 3) - 18.0).abs() < 1e-9);
        // At a variance of 1 and a margin of 1, W is (18 - r) / 2r, until r is 18.
        assert_eq!([3, 9, 18, 40].map(|r| tolerance(18.0, 1.0, r)), [2.5, 0.5, 0.0, 0.0]);
    }
}
