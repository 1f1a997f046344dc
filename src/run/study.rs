//! Work that a driver advances in steps: one run, or many.

use super::bundles;
use super::deciding::Deciding;
use super::simulation::{MustPause, RunError, Simulation};
use super::trust::reads_congestion;
use crate::engine::Seed;
use crate::measure::Requirement;
use crate::model::Model;
use crate::results::{Congested, Reason, Results, Stop};

/// Work that goes in short steps, so that its driver can watch the clock and the user.
pub trait Study {
    /// Whether the study is now finished.
    fn step(&mut self, must_pause: MustPause) -> Result<bool, RunError>;

    /// An estimate of the share that is done, if anything tells.
    fn progress(&self) -> Option<f64>;

    /// The simulated time and the replications that are done.
    fn extent(&self) -> (f64, Option<u64>);

    /// The results so far. An unfinished study gives `cut` as the reason for its end.
    fn results(&self, cut: Reason) -> Results;
}

/// Why an unfinished study ended, in words.
pub fn cut_detail(cut: Reason) -> String {
    match cut {
        Reason::Interrupted => "the user stopped it",
        _ => "the time limit ran out",
    }
    .to_owned()
}

pub struct SingleRun<'a> {
    pub simulation: Simulation<'a>,
    stop: Option<Stop>,
    congested: Option<Congested>,
    /// The same run with coarser bundles, once it has ended.
    coarser: Option<Vec<Results>>,
    may_ask_early: bool,
}

impl<'a> SingleRun<'a> {
    pub fn new(model: &'a Model, seed: u64) -> Self {
        Self::of(Simulation::new(model, Seed::new(seed, 0)))
    }

    pub fn of(simulation: Simulation<'a>) -> Self {
        let may_ask_early = reads_congestion(simulation.model);
        Self { simulation, stop: None, congested: None, coarser: None, may_ask_early }
    }

    /// The same run, held open until these can be decided.
    pub fn deciding(mut self, requirements: &'a [Requirement]) -> Self {
        self.simulation.deciding = Deciding::of(requirements);
        self
    }

    /// Runs at most so many events, and says whether the run has ended.
    pub fn step_by(&mut self, events: u64) -> Result<bool, RunError> {
        if self.stop.is_none() {
            let stop = self.simulation.advance_by(events)?;
            self.end_with(stop, &|| false);
        }
        Ok(self.stop.is_some())
    }

    /// Starts the model congested as the run ends. It does so too as soon as the run is held
    /// open for a spell of congestion, which a second regime would make a long wait.
    fn end_with(&mut self, stop: Option<Stop>, must_pause: MustPause) {
        let run = &self.simulation;
        let is_early = stop.is_none() && run.has_been_held() && self.may_ask_early;
        self.may_ask_early &= !is_early;
        let so_far =
            stop.clone().or_else(|| is_early.then(|| run.stop(Reason::Satisfied, String::new())));
        self.stop = stop;
        if let Some((congested, detail)) = so_far.and_then(|so_far| run.second_regime(&so_far)) {
            self.stop = Some(run.stop(Reason::TwoRegimes, detail));
            self.congested = Some(congested);
        }
        if let Some(stop) = &self.stop {
            self.coarser = bundles::coarser_runs(run.model, run.seed, stop.time, must_pause);
        }
    }
}

impl Study for SingleRun<'_> {
    fn step(&mut self, must_pause: MustPause) -> Result<bool, RunError> {
        let stop = self.simulation.advance()?;
        self.end_with(stop, must_pause);
        Ok(self.stop.is_some())
    }

    fn progress(&self) -> Option<f64> {
        self.simulation.progress()
    }

    fn extent(&self) -> (f64, Option<u64>) {
        (self.simulation.time(), None)
    }

    fn results(&self, cut: Reason) -> Results {
        let stop = self.stop.clone().unwrap_or_else(|| self.simulation.stop(cut, cut_detail(cut)));
        let mut results =
            Results { congested: self.congested.clone(), ..self.simulation.results(stop) };
        if let Some(coarser) = self.coarser.clone() {
            bundles::compare(&mut results, coarser);
        }
        results
    }
}
