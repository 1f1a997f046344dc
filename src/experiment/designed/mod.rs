//! Designed experiments: many points of one model, each replicated.
//!
//! Every contrast is worked out within each replication, and its interval across them. That is
//! valid whether the points of a replication share their random numbers or not.

mod aim;
mod analysis;
mod caveats;
mod coding;
mod comparison;
mod designs;
mod doubt;
mod doubts;
mod estimates;
mod evidence;
mod factors;
mod file;
mod hazard;
mod journal;
mod measured;
mod optimum;
mod orders;
mod part;
mod questions;
mod run;
mod scenario;
mod sizing;
mod space;
mod trials;
mod two_level;

pub use file::Experiment;
pub use journal::{Journal, checksum};
pub use orders::{Orders, Site};
pub use scenario::Decks;
pub use trials::Trials;

use indexmap::IndexMap;

use crate::results::{FORMAT, Findings, PointResult};
use crate::text::Objection;
use crate::text::thousands::counted;
use designs::Design;

/// Runs all that the experiment asks for. It fails only if its site does.
pub fn conduct(trials: &mut Trials) -> Result<Findings, Objection> {
    let experiment = trials.experiment;
    let mut comparison = None;
    let mut sizing = None;
    let mut search = None;
    match (experiment.design, experiment.aim.objective) {
        (Design::Size, _) => sizing = Some(sizing::search(trials)?),
        (Design::Compare, Some(objective)) => comparison = comparison::decide(trials, objective)?,
        (Design::Optimize, Some(objective)) => search = Some(optimum::seek(trials, objective)?),
        _ => trials.extend(0..experiment.points.len(), experiment.replications)?,
    }
    let is_search = sizing.is_some() || search.is_some();
    let has_fits = !is_search && experiment.design != Design::Compare;
    let points = trials.points();
    // A search expects some of its points to be overloaded.
    let warnings = failures(&points, if search.is_some() { 1 } else { 20 });
    let variance_reduction =
        if is_search { IndexMap::new() } else { analysis::variance_reduction(trials) };
    let factor_kinds = experiment.factors.iter().map(|factor| (factor.name.clone(), factor.kind()));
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
        variance_reduction,
        comparison,
        sizing,
        search,
        warnings,
        factor_kinds: factor_kinds.collect(),
        provenance: None,
    })
}

/// A warning for each of the first points that have no result, and one for all the rest.
fn failures(points: &[PointResult], most_told: usize) -> Vec<String> {
    let mut warnings = Vec::new();
    for (number, point) in (1..).zip(points) {
        if let Some(cause) = &point.failure {
            warnings.push(format!("Point {number} ({}) has no result: {cause}.", point.label()));
        }
    }
    if warnings.len() > most_told {
        let more = counted(warnings.split_off(most_told).len() as u64, "more point");
        warnings.push(format!("There is no result for {more}; JSON and CSV give each cause."));
    }
    warnings
}
