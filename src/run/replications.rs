//! A terminating study: independent runs to the model's end, on all cores.
//!
//! Runs are pooled in order of their number, and the precision is looked at only at counts that
//! the results decide. So the answer does not depend on the number of threads.

use std::borrow::Cow;

use rayon::prelude::*;

use super::deciding::Deciding;
use super::diagnosis::BUDGET;
use super::pooling::Pooled;
use super::trust::{Caution, more_runs_wanted};
use super::{MustPause, RunError, Simulation, SingleRun, Study, bundles, cut_detail};
use crate::engine::{Seed, Watch};
use crate::measure::Requirement;
use crate::model::Model;
use crate::results::{Reason, Results, Topic, Warning};

/// Fewer runs show too little of their spread to stop on.
pub const FEWEST_AUTOMATIC: u64 = 40;

/// The count at which to look again. What seems to be `required` is itself only an estimate.
pub fn next_look(count: u64, required: u64) -> u64 {
    (required / 5 * 4).clamp(count + count / 5, 4 * count)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Count {
    Fixed(u64),
    /// As many as the precision needs.
    Automatic,
}

pub struct Replications<'a> {
    model: Cow<'a, Model>,
    seed: u64,
    count: Count,
    /// A model with no end takes its length from a run that its THRUOTs stop.
    pilot: Option<SingleRun<'a>>,
    pooled: Pooled,
    /// It is made at the first look, since a pilot may set the length of the runs.
    caution: Option<Caution>,
    next_look: u64,
    deciding: Deciding<'a>,
    /// A run whose model proved to be at fault, or else the first one as far as it got.
    alone: Option<Results>,
    is_finished: bool,
}

impl<'a> Replications<'a> {
    pub fn new(model: &'a Model, seed: u64, count: Count) -> Self {
        Self {
            model: Cow::Borrowed(model),
            seed,
            count,
            pilot: model.endless_block().map(|_| SingleRun::new(model, seed)),
            pooled: Pooled::new(model),
            caution: None,
            next_look: if let Count::Fixed(count) = count { count } else { FEWEST_AUTOMATIC },
            deciding: Deciding::default(),
            alone: None,
            is_finished: false,
        }
    }

    /// The same study. If its count is automatic, it adds runs until these can be decided.
    pub fn deciding(self, requirements: &'a [Requirement]) -> Self {
        Self { deciding: Deciding::of(requirements), ..self }
    }

    /// The work of one run, in events. To set it up is work too.
    fn cost(&self) -> Option<u64> {
        Some(self.pooled.mean_events()? + 1000 * self.model.blocks.len() as u64)
    }

    fn pooled_results(&self, caution: &mut Option<Caution>) -> Option<Results> {
        let new = || Caution::of_replications(&self.model, self.seed);
        self.pooled.results(|results| caution.get_or_insert_with(new).apply(&self.model, results))
    }

    /// The runs to have at the next look, if a rare outcome or a requirement needs more.
    fn count_to_settle(&mut self) -> Option<u64> {
        let count = self.pooled.count();
        let most = BUDGET / self.cost().filter(|_| self.count == Count::Automatic)?;
        let mut caution = self.caution.take();
        let results = self.pooled_results(&mut caution)?;
        self.caution = caution;
        let wanted = results.measures.values().filter_map(|it| more_runs_wanted(it, count));
        // A small model's runs cost little more than their set-up, so it may have more of them.
        let affordable = wanted
            .filter(|&wanted| wanted <= (4 * most).max(count + count / 5) && count < 8 * most);
        if let Some(wanted) = affordable.max() {
            return Some(wanted.min(4 * count));
        }
        self.deciding.goes_on(results, count < most).then(|| most.min(2 * count))
    }

    /// Enough to keep every core busy for a moment, and few enough to hold in memory.
    fn wave(&self) -> u64 {
        let each = self.cost().map_or(1, |cost| (1_000_000 / cost).max(1));
        (each * rayon::current_num_threads() as u64).min(self.next_look - self.pooled.count())
    }
}

impl Study for Replications<'_> {
    fn step(&mut self, must_pause: MustPause) -> Result<bool, RunError> {
        if let Some(pilot) = &mut self.pilot {
            if pilot.step(must_pause)? {
                let results = pilot.results(Reason::Interrupted);
                self.pilot = None;
                self.is_finished = !take_length_from(&results, self.model.to_mut());
                self.alone = self.is_finished.then_some(results);
            }
            return Ok(self.is_finished);
        }
        // The pilot has replication 0, and must not be among the runs whose length it chose.
        let first = self.pooled.count() + u64::from(matches!(self.model, Cow::Owned(_)));
        let model = &*self.model;
        let is_the_first_wave = self.pooled.count() == 0;
        let runs: Vec<_> = (first..first + self.wave())
            .into_par_iter()
            .map(|replication| {
                let seed = Seed::new(self.seed, replication);
                let mut run =
                    Simulation::terminating(model, seed, Watch::default()).finish(must_pause)?;
                if replication == first && is_the_first_wave {
                    bundles::check(model, seed, &mut run, must_pause);
                }
                Ok::<_, RunError>(run)
            })
            .collect();
        for run in runs {
            let run = run?;
            self.is_finished = run.stop.reason.remedy().is_some();
            if self.is_finished || run.stop.reason.is_cut() {
                self.alone = Some(run);
                return Ok(self.is_finished);
            }
            self.pooled.add(run);
        }
        let count = self.pooled.count();
        if count == self.next_look {
            match self.pooled.required().filter(|_| self.count == Count::Automatic) {
                Some(required) => self.next_look = next_look(count, required),
                None => match self.count_to_settle() {
                    Some(count) => self.next_look = count,
                    None => self.is_finished = true,
                },
            }
        }
        Ok(self.is_finished)
    }

    fn progress(&self) -> Option<f64> {
        let required =
            self.pooled.required().filter(|_| self.count == Count::Automatic).unwrap_or(0);
        self.pilot
            .is_none()
            .then(|| self.pooled.count() as f64 / self.next_look.max(required) as f64)
    }

    fn extent(&self) -> (f64, Option<u64>) {
        self.pilot.as_ref().map_or((0.0, Some(self.pooled.count())), Study::extent)
    }

    fn results(&self, cut: Reason) -> Results {
        if let Some(faulty) = self.alone.as_ref().filter(|_| self.is_finished) {
            return faulty.clone();
        }
        let mut results = match (self.pooled_results(&mut self.caution.clone()), &self.alone) {
            (Some(pooled), _) => pooled,
            (None, alone) => {
                let so_far = || {
                    self.pilot.as_ref().map_or_else(
                        || SingleRun::new(&self.model, self.seed).results(cut),
                        |pilot| pilot.results(cut),
                    )
                };
                let mut part = alone.clone().unwrap_or_else(so_far);
                for measure in part.measures.values_mut() {
                    measure.withdraw_intervals();
                }
                part.warnings = vec![Warning::new(
                    Topic::Unfinished,
                    "No replication was finished: these figures are from a part of the first.",
                )];
                part
            }
        };
        results.checks.look = self.deciding.look;
        if !self.is_finished {
            results.stop.reason = cut;
            results.stop.detail = cut_detail(cut);
        } else if self.count == Count::Automatic && !results.misses_a_precision() {
            results.stop.reason = Reason::Satisfied;
            results.stop.detail = "the precision that was asked for is met".to_owned();
        } else if self.count == Count::Automatic {
            results.stop.reason = Reason::OutOfReach;
            results.stop.detail = "no fair number of runs could give the precision".to_owned();
        }
        results
    }
}

/// Says whether the pilot gave an answer, and so a length.
pub fn take_length_from(pilot: &Results, model: &mut Model) -> bool {
    // Twice the pilot's warm-up, since many runs together show a bias that one would hide.
    let shares = pilot
        .measures
        .values()
        .map(|measure| measure.discarded as f64 / measure.samples.max(1) as f64);
    let warmup = 2.0 * shares.fold(0.04, f64::max) * pilot.stop.time;
    let run = &mut model.run;
    run.warmup = run.warmup.max(warmup);
    run.duration = run.warmup + pilot.stop.time.max(f64::MIN_POSITIVE);
    matches!(pilot.stop.reason, Reason::Satisfied | Reason::OutOfReach)
}
