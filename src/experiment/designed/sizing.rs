//! Finds the first of a factor's levels that meets a requirement, by bisection.
//!
//! It takes the later levels to be no worse than the earlier ones.

use super::trials::Trials;
use crate::results::{Estimated, Sizing};

/// Equal results, such as no loss at all, may hide a rare one. After this many, its chance in a
/// trial is under 5%.
const FEWEST_ALIKE: usize = 60;

pub fn search(trials: &mut Trials, tick: &(dyn Fn() + Sync)) -> Option<Sizing> {
    let (experiment, aim) = (trials.experiment, trials.experiment.aim?);
    // Bonferroni over the most levels that a search can try.
    let tests = (experiment.points.len() + 1).next_power_of_two().ilog2();
    let confidence = 1.0 - (1.0 - experiment.confidence) / f64::from(tests);
    let (mut low, mut high, mut is_decided) = (0, experiment.points.len(), true);
    while low < high {
        let (point, mut replications) = ((low + high) / 2, experiment.replications);
        let is_met = loop {
            trials.extend(point..point + 1, replications, tick);
            // A level that is overloaded is too small.
            if trials.observed[point].failure.is_some() {
                break Some(false);
            }
            let Estimated { mean, half_width } =
                Estimated::of(&trials.contrast([(point, 1.0)], aim.response), confidence);
            let excess = aim.sign * (mean - aim.size);
            let has_seen_enough = half_width > 0.0 || replications >= FEWEST_ALIKE;
            if (excess.abs() > half_width && has_seen_enough) || replications >= aim.budget {
                break (excess.abs() > half_width).then_some(excess < 0.0);
            }
            replications = (2 * replications).min(aim.budget);
        };
        match is_met {
            Some(true) => high = point,
            // Only the level just below the answer bears on it.
            verdict => (low, is_decided) = (point + 1, verdict.is_some()),
        }
    }
    let tried =
        |end: usize| trials.observed[..end].iter().filter(|observed| observed.is_tried()).count();
    Some(Sizing {
        response: trials.responses[aim.response].name.clone(),
        limit: aim.size,
        is_upper_limit: aim.sign > 0.0,
        answer: (high < experiment.points.len()).then(|| tried(high + 1)),
        is_decided,
    })
}
