//! Finds the first of a factor's levels that meets every limit, by bisection.
//!
//! It takes the later levels to be no worse than the earlier ones.

use super::aim::Limit;
use super::trials::Trials;
use crate::results::Sizing;
use crate::text::Objection;

pub fn search(trials: &mut Trials) -> Result<Sizing, Objection> {
    let experiment = trials.experiment;
    let levels = experiment.points.len();
    // Each limit, at each of the most levels that a search can try, counts as a statement.
    let tests = (levels + 1).next_power_of_two().ilog2() as usize;
    let confidence = experiment.confidence_at_each_look(tests * experiment.aim.limits.len());
    let mut low = 0;
    let mut high = levels;
    let mut is_decided = true;
    while low < high {
        let point = (low + high) / 2;
        let is_met = judge(trials, point, confidence)?;
        if is_met == Some(true) {
            high = point;
        } else {
            low = point + 1;
            // Only the level just below the answer bears on it.
            is_decided = is_met.is_some();
        }
    }
    let limits = trials.constraints(Some(high.min(levels - 1)), confidence);
    Ok(Sizing {
        response: limits[0].response.clone(),
        limit: limits[0].limit,
        is_upper_limit: limits[0].is_upper_limit,
        limits,
        answer: (high < levels).then(|| trials.number_of(high)),
        is_decided,
    })
}

/// Whether the level meets every limit, unless the budget ends first.
fn judge(trials: &mut Trials, point: usize, confidence: f64) -> Result<Option<bool>, Objection> {
    let experiment = trials.experiment;
    let looks = experiment.looks();
    for &replications in &looks {
        trials.extend([point], replications)?;
        // A level that is overloaded is too small.
        if !trials.is_sound(point) {
            return Ok(Some(false));
        }
        let is_last = looks.last() == Some(&replications);
        let verdict = |limit: &Limit| {
            let figure = trials.evidence(point).figure(limit.response, confidence);
            limit.is_met(figure).filter(|_| is_last || limit.is_settled(figure, replications))
        };
        let verdicts: Vec<_> = experiment.aim.limits.iter().map(verdict).collect();
        if verdicts.contains(&Some(false)) {
            return Ok(Some(false));
        }
        if !verdicts.contains(&None) {
            return Ok(Some(true));
        }
        let mut limits = experiment.aim.limits.iter().zip(verdicts);
        if limits.all(|(it, verdict)| verdict.is_some() || trials.is_hopeless(point, it.response)) {
            break;
        }
    }
    Ok(None)
}
