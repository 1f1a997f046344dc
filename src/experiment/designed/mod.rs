//! Designed experiments: many points of one model, each replicated.
//!
//! Every contrast is worked out within each replication, and its interval across them. That is
//! valid whether the points of a replication share their random numbers or not.

mod analysis;
mod comparison;
mod designs;
mod file;
mod journal;
mod response;
mod sizing;
mod trials;

pub use file::Experiment;
pub use journal::Journal;
pub use trials::Trials;

use crate::results::{FORMAT, Findings};
use file::Design;

/// Runs all that the experiment asks for. `tick` is called from any thread after each trial.
pub fn conduct(trials: &mut Trials, tick: &(dyn Fn() + Sync)) -> Findings {
    let experiment = trials.experiment;
    let sizing =
        (experiment.design == Design::Size).then(|| sizing::search(trials, tick)).flatten();
    if sizing.is_none() {
        trials.extend(0..experiment.points.len(), experiment.replications, tick);
    }
    let comparison =
        (experiment.design == Design::Compare).then(|| comparison::decide(trials, tick)).flatten();
    let mut findings = Findings {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        title: experiment.title.clone(),
        seed: trials.seed,
        replications: trials.replications as u64,
        confidence: experiment.confidence,
        points: trials.points(),
        fits: if experiment.aim.is_some() { Default::default() } else { analysis::fits(trials) },
        comparison,
        variance_reduction: if sizing.is_some() {
            Default::default()
        } else {
            analysis::variance_reduction(trials)
        },
        sizing,
        kinds: trials
            .responses
            .iter()
            .map(|response| (response.name.clone(), response.kind))
            .collect(),
        search: None,
        warnings: Vec::new(),
        factor_kinds: experiment
            .factors
            .iter()
            .map(|factor| (factor.name.clone(), factor.kind()))
            .collect(),
        provenance: None,
    };
    for (number, point) in (1..).zip(&findings.points) {
        let settings: Vec<_> =
            point.settings.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        findings.warnings.extend(point.failure.iter().map(|failure| {
            format!("Point {number} ({}) has no result: {failure}.", settings.join(", "))
        }));
    }
    findings
}
