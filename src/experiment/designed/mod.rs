//! Designed experiments: many points of one model, each replicated.
//!
//! Every contrast is worked out within each replication, and its interval across them. That is
//! valid whether the points of a replication share their random numbers or not.

mod aim;
mod analysis;
mod bench;
mod comparison;
mod designs;
mod file;
mod journal;
mod optimum;
mod orders;
mod sizing;
mod trials;

pub use bench::Bench;
pub use file::Experiment;
pub use journal::{Journal, checksum};
pub use orders::{Orders, Site};
pub use trials::Trials;

use indexmap::IndexMap;

use crate::results::{FORMAT, Findings};
use crate::text::Objection;
use crate::text::thousands::counted;
use file::Design;

/// Runs all that the experiment asks for. It fails only if its site does.
pub fn conduct(trials: &mut Trials) -> Result<Findings, Objection> {
    let experiment = trials.experiment;
    let (mut comparison, mut sizing, mut search) = (None, None, None);
    match (experiment.design, experiment.aim.objective, &experiment.aim.limits[..]) {
        (Design::Size, _, &[limit]) => sizing = Some(sizing::search(trials, limit)?),
        (Design::Compare, Some(objective), _) => {
            comparison = comparison::decide(trials, objective)?
        }
        (Design::Optimize, Some(objective), _) => search = Some(optimum::seek(trials, objective)?),
        _ => trials.extend(0..experiment.points.len(), experiment.replications)?,
    }
    let is_search = sizing.is_some() || search.is_some();
    let has_fits = !is_search && experiment.design != Design::Compare;
    let points = trials.points();
    let mut failures = (1..).zip(&points).filter_map(|(number, point)| {
        Some(format!(
            "Point {number} ({}) has no result: {}.",
            point.label(),
            point.failure.as_ref()?
        ))
    });
    // A search expects some of its points to be overloaded.
    let most_told = if search.is_some() { 1 } else { 20 };
    let mut warnings: Vec<_> = failures.by_ref().take(most_told).collect();
    if let more @ 1.. = failures.count() {
        warnings.push(format!(
            "There is no result for {}; JSON and CSV give each cause.",
            counted(more as u64, "more point")
        ));
    }
    Ok(Findings {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        title: experiment.title.clone(),
        seed: trials.seed,
        replications: trials.replications as u64,
        confidence: experiment.confidence,
        inputs: trials.inputs.clone(),
        points,
        kinds: trials.kinds.clone(),
        fits: if has_fits { analysis::fits(trials) } else { IndexMap::new() },
        variance_reduction: if is_search {
            IndexMap::new()
        } else {
            analysis::variance_reduction(trials)
        },
        comparison,
        sizing,
        search,
        warnings,
        factor_kinds: experiment
            .factors
            .iter()
            .map(|factor| (factor.name.clone(), factor.kind()))
            .collect(),
        provenance: None,
    })
}
