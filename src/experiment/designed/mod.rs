//! Designed experiments: many points of one model, each replicated.
//!
//! Every contrast is worked out within each replication, and its interval across them. That is
//! valid whether the points of a replication share their random numbers or not.

mod aberration;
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
    let outcome = match (experiment.design, experiment.aim.objective) {
        (Design::Size, _) => sizing::search(trials).map(|found| sizing = Some(found)),
        (Design::Compare, Some(objective)) => {
            comparison::decide(trials, objective).map(|found| comparison = found)
        }
        (Design::Optimize, Some(objective)) => {
            optimum::seek(trials, objective).map(|found| search = Some(found))
        }
        _ => trials.extend(0..experiment.points.len(), experiment.replications),
    };
    if outcome.is_err() && (trials.must_stop)() {
        return Ok(so_far(trials));
    }
    outcome?;
    let is_search = sizing.is_some() || search.is_some();
    let has_fits = !is_search && experiment.design != Design::Compare;
    // A search expects some of its points to be overloaded.
    let plain = table(trials, if search.is_some() { 1 } else { 20 });
    Ok(Findings {
        fits: if has_fits { analysis::fits(trials) } else { IndexMap::new() },
        variance_reduction: if is_search {
            IndexMap::new()
        } else {
            analysis::variance_reduction(trials)
        },
        comparison,
        sizing,
        search,
        ..plain
    })
}

/// The points of a study that was stopped. They may differ in their replications, so nothing is
/// concluded from them.
fn so_far(trials: &mut Trials) -> Findings {
    let reported = trials.observed.iter().filter(|it| it.is_reported() && it.failure.is_none());
    let counts: Vec<_> = reported.map(|observed| trials.done(observed)).collect();
    trials.replications = counts.iter().copied().min().unwrap_or(0);
    let mut findings = table(trials, 20);
    let warning = format!(
        "The study was interrupted. It shows the {} with enough replications for an interval, \
         and draws no conclusion. With `--dir`, the same command goes on from there.",
        counted(counts.len() as u64, "point")
    );
    findings.warnings.insert(0, warning);
    findings
}

fn table(trials: &Trials, most_failures_told: usize) -> Findings {
    let experiment = trials.experiment;
    let points = trials.points();
    let factor_kinds = experiment.factors.iter().map(|factor| (factor.name.clone(), factor.kind()));
    Findings {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        title: experiment.title.clone(),
        seed: trials.seed,
        replications: trials.replications as u64,
        confidence: experiment.confidence,
        inputs: trials.inputs.clone(),
        warnings: failures(&points, most_failures_told),
        points,
        kinds: trials.kinds.clone(),
        fits: IndexMap::new(),
        variance_reduction: IndexMap::new(),
        comparison: None,
        sizing: None,
        search: None,
        factor_kinds: factor_kinds.collect(),
        provenance: None,
    }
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
