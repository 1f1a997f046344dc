//! Finds the first of a factor's levels that meets a requirement, by bisection.
//!
//! It takes the later levels to be no worse than the earlier ones.

use super::aim::Limit;
use super::trials::Trials;
use crate::results::Sizing;
use crate::text::Objection;

pub fn search(trials: &mut Trials, limit: Limit) -> Result<Sizing, Objection> {
    let (experiment, budget) = (trials.experiment, trials.experiment.aim.budget);
    // Bonferroni over the most levels that a search can try.
    let tests = (experiment.points.len() + 1).next_power_of_two().ilog2();
    let confidence = 1.0 - (1.0 - experiment.confidence) / f64::from(tests);
    let (mut low, mut high, mut is_decided) = (0, experiment.points.len(), true);
    while low < high {
        let (point, mut replications) = ((low + high) / 2, experiment.replications);
        let is_met = loop {
            trials.extend([point], replications)?;
            // A level that is overloaded is too small.
            if trials.observed[point].failure.is_some() {
                break Some(false);
            }
            let estimate = trials.estimate(point, limit.response, confidence);
            if limit.is_settled(estimate, replications) || replications >= budget {
                break limit.is_met(estimate);
            }
            replications = (2 * replications).min(budget);
        };
        match is_met {
            Some(true) => high = point,
            // Only the level just below the answer bears on it.
            verdict => (low, is_decided) = (point + 1, verdict.is_some()),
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
