//! The outcomes that the trials of a study may meet too seldom, foreseen from the first of them.

use super::effect::OnPath;
use super::outcomes::{self, ENOUGH, Outcome};
use super::reading;
use super::survey::{Survey, Unmet};
use crate::engine::{Period, Seed, Watch};
use crate::measure::call::Call;
use crate::model::Model;
use crate::results::Results;
use crate::run::Simulation;
use crate::run::simulation::period_of;

/// Trials of fewer events than this may miss a site, so several are taken together.
const FEWEST_EVENTS: u64 = 20_000;

/// Counts are scaled up by no more than this. An outcome that then passes for met was expected
/// three times in the sample, so the sites behind it have most likely been reached.
const MOST_SCALE: f64 = 10.0;

/// These replications lie apart from those of a study and from those of probes.
const FIRST_REPLICATION: u64 = 1 << 61;

/// An outcome, with what it does to one trial.
pub struct Foreseen {
    pub name: String,
    /// So many trials are due `presumed + trials × each` of it.
    pub presumed: f64,
    pub each: f64,
    pub enough: f64,
    /// One for each call. There are none if no probe got as far as its site.
    pub changes: Option<Vec<OnPath>>,
}

pub struct Outlook<'a> {
    pub model: &'a Model,
    pub seed: u64,
    /// The fewest trials that the study will have.
    pub planned: usize,
}

impl Outlook<'_> {
    /// `trial` is one run of the model to its end.
    pub fn after(&self, trial: &Results, calls: &[Call]) -> Vec<Foreseen> {
        let sites =
            Simulation::terminating(self.model, Seed::new(self.seed, 0), Watch::NOTHING).sites;
        let outcomes = outcomes::of_trials(self.model, &sites);
        if outcomes.is_empty() || trial.checks.deterministic {
            return Vec::new();
        }
        let (study, runs) = self.study(trial, &outcomes);
        let period = Period { warmup: 0.0, ..period_of(self.model) };
        let unmet = Survey::new(outcomes, self.seed, period).all_unmet(self.model, &study);
        let foreseen = |Unmet { name, expected, presumed, enough, effect }| Foreseen {
            name,
            presumed,
            each: (expected - presumed).max(0.0) / runs,
            enough,
            changes: effect
                .map(|it| calls.iter().map(|call| reading::of(call, &it, trial)).collect()),
        };
        unmet.into_iter().map(foreseen).collect()
    }

    /// The trial with the counts of several, and how many those are.
    fn study(&self, trial: &Results, outcomes: &[Outcome]) -> (Results, f64) {
        let mut study = trial.clone();
        let mut runs = 1;
        let is_thin = |study: &Results| {
            let is_seldom_tried =
                |it: &Outcome| !it.is_at_hand() && it.trials(&study.trials).count < ENOUGH;
            study.stop.events < FEWEST_EVENTS && outcomes.iter().any(is_seldom_tried)
        };
        while runs < self.planned && is_thin(&study) {
            let seed = Seed::new(self.seed, FIRST_REPLICATION + runs as u64);
            let run = Simulation::terminating(self.model, seed, Watch::NOTHING);
            let Ok(next) = run.finish(&|| false) else { break };
            for (sum, own) in study.trials.iter_mut().zip(&next.trials) {
                sum.count += own.count;
                sum.measure += own.measure;
            }
            study.stop.events += next.stop.events;
            runs += 1;
        }
        let scale = (self.planned as f64 / runs as f64).min(MOST_SCALE);
        for sum in &mut study.trials {
            sum.count *= scale;
            sum.measure *= scale;
        }
        study.stop.events = (study.stop.events as f64 * scale) as u64;
        (study, runs as f64 * scale)
    }
}
