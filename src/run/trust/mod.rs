//! What a model declares of its own intervals.
//!
//! A stopping rule sees only the samples, and cannot know what it has not met. The deck declares
//! every branch, distribution and failure, so single runs, replications and experiments all hold
//! their results against it here.

mod controls;
mod doubts;
mod effect;
mod holding;
mod outcomes;
mod outlook;
mod paths;
mod probe;
mod reading;
mod regimes;
mod survey;
mod unfinished;

use std::sync::Arc;

pub(super) use controls::equip_thruots;
pub use doubts::{FAIR_PART, USUAL_FRACTION};
pub use effect::OnPath;
pub(super) use holding::{Holding, more_runs_wanted};
pub use outlook::{Foreseen, Outlook};
pub(super) use regimes::reads_congestion;

use super::Simulation;
use super::simulation::{ENDLESS, period_of};
use crate::blocks::{Site, goal_of};
use crate::engine::{Period, Seed, Watch};
use crate::model::Model;
use crate::results::{Measure, Results};
use crate::stats::{Goal, Rule};
use crate::text::spelling::sentences;
use crate::theory::{HeavyTail, heavy_tails};
use survey::Survey;

/// What is known of one model's tails and rare outcomes. It learns more as it is applied.
#[derive(Clone)]
pub struct Caution {
    survey: Survey,
    tails: Arc<[HeavyTail]>,
    is_pooled: bool,
}

impl Caution {
    /// For one run that stands for the steady state.
    pub(super) fn of_a_run(model: &Model, seed: u64, sites: &[Site]) -> Self {
        let period =
            if model.run.drain { Period { warmup: 0.0, ..period_of(model) } } else { ENDLESS };
        let survey = Survey::new(outcomes::of(model, sites, false), seed, period);
        Self { survey, tails: heavy_tails(model).into(), is_pooled: false }
    }

    /// For many runs to the model's own end.
    pub fn of_replications(model: &Model, seed: u64) -> Self {
        let sites = Simulation::terminating(model, Seed::new(seed, 0), Watch::default()).sites;
        let period = Period { warmup: 0.0, ..period_of(model) };
        let survey = Survey::new(outcomes::of(model, &sites, true), seed, period);
        Self { survey, tails: tails_to_the_end(model).into(), is_pooled: true }
    }

    /// Widens the intervals by what the runs may have missed, and withholds those that it could undo.
    pub fn apply(&mut self, model: &Model, results: &mut Results) {
        if results.checks.deterministic {
            return;
        }
        let unmet = self.survey.unmet(model, results);
        doubts::allow_in_devices(&unmet, results);
        let extent = doubts::Extent::of(results, self.is_pooled);
        let (warmup, time) = (results.warmup, results.stop.time);
        let measures = model.thruots().zip(&mut results.measures).enumerate();
        for (place, ((index, block), (name, measure))) in measures {
            let goal = goal_of(block);
            // The published rules stay as they were published.
            if !self.is_pooled && matches!(goal.rule, Rule::Classic | Rule::Sts) {
                continue;
            }
            let path = doubts::Path { name, place, goal, extent };
            path.allow_for(&unmet, measure);
            let own_warmup = (measure.discarded as f64 / measure.samples.max(1) as f64) * time;
            unfinished::allow_for(name, &goal, warmup.max(own_warmup)..time, measure);
            if let Some(tail) = self.tails.iter().find(|tail| tail.thruot == index) {
                distrust_the_mean(measure, tail);
                if goal.percentile.is_none() {
                    measure.required = None;
                    measure.caveat = Some(sentences(&tail.cause, &tail.fix(model)));
                }
            }
            judge_again(measure);
        }
    }

    /// Whether no run can give this THRUOT the interval that it asks for.
    fn is_beyond_any_run(&self, thruot: usize, goal: &Goal) -> bool {
        goal.rule == Rule::Batched
            && goal.percentile.is_none()
            && self.tails.iter().any(|tail| tail.thruot == thruot)
    }
}

/// The heavy tails of runs to the model's own end.
pub fn tails_to_the_end(model: &Model) -> Vec<HeavyTail> {
    // A run with a `duration` measures no transit time that is longer.
    let is_cut_off = model.run.duration.is_finite() && !model.run.drain;
    if is_cut_off { Vec::new() } else { heavy_tails(model) }
}

fn distrust_the_mean(measure: &mut Measure, tail: &HeavyTail) {
    measure.trusted = false;
    measure.half_width.take_if(|_| tail.lacks_mean);
    for class in measure.classes.values_mut() {
        distrust_the_mean(class, tail);
    }
}

/// An interval that was widened or withheld may no longer have its precision.
fn judge_again(measure: &mut Measure) {
    let half_width = measure.target().filter(|it| it.trusted).and_then(|it| it.half_width);
    let is_narrow = half_width.zip(measure.allowed).is_some_and(|(half, allowed)| half <= allowed);
    measure.converged = measure.converged.map(|converged| converged && is_narrow);
}
