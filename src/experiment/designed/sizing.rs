//! Finds the first of a factor's levels that meets a requirement, by bisection.
//!
//! It takes the later levels to be no worse than the earlier ones.

use super::aim::Limit;
use super::trials::Trials;
use crate::results::Sizing;
use crate::text::Objection;

pub fn search(trials: &mut Trials, limit: Limit) -> Result<Sizing, Objection> {
    let experiment = trials.experiment;
    let budget = trials.experiment.aim.budget;
    // Each of the most levels that a search can try counts as a statement.
    let tests = (experiment.points.len() + 1).next_power_of_two().ilog2();
    let confidence = experiment.confidence_among(tests as usize);
    let mut low = 0;
    let mut high = experiment.points.len();
    let mut is_decided = true;
    while low < high {
        let point = (low + high) / 2;
        let mut replications = experiment.replications;
        let is_met = loop {
            trials.extend([point], replications)?;
            // A level that is overloaded is too small.
            if !trials.is_sound(point) {
                break Some(false);
            }
            let estimate = trials.estimate(point, limit.response, confidence);
            if limit.is_settled(estimate, replications) || replications >= budget {
                break limit.is_met(estimate);
            }
            replications = (2 * replications).min(budget);
        };
        if is_met == Some(true) {
            high = point;
        } else {
            low = point + 1;
            // Only the level just below the answer bears on it.
            is_decided = is_met.is_some();
        }
    }
    Ok(Sizing {
        response: experiment.responses[limit.response].0.clone(),
        limit: limit.value,
        is_upper_limit: limit.sign > 0.0,
        answer: (high < experiment.points.len()).then(|| trials.number_of(high)),
        is_decided,
    })
}
