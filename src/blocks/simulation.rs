//! One run of a model, advanced in steps so that its driver can watch the wall clock.

use std::collections::HashMap;

use super::Behaviour;
use super::diagnosis::Verdict;
use super::setup::Setup;
use super::shutdown::{self, Condition};
use crate::engine::{Executive, Halt, Period, Port, Seed, Wiring, seconds, ticks};
use crate::model::{Model, Target};
use crate::results::{Reason, Stop};

const EVENTS_PER_STEP: u64 = 20_000;

/// A run that went wrong, and has no results.
#[derive(Debug, Clone, thiserror::Error)]
#[error("block `{block}` failed at {time} s of simulated time: {cause}")]
pub struct RunError {
    pub block: String,
    pub time: f64,
    pub cause: String,
    pub fix: String,
}

pub struct Simulation<'a> {
    pub(super) model: &'a Model,
    pub(super) seed: Seed,
    pub(super) executive: Executive<Behaviour>,
    pub(super) is_random: bool,
    /// An expression reads `now`, so the model may change at any time.
    pub(super) depends_on_time: bool,
    pub(super) is_terminating: bool,
    pub(super) conditions: Vec<Condition>,
    /// For each THRUOT, its samples at a past check-up and the event count at that time.
    pub(super) last_samples: HashMap<usize, (u64, u64)>,
    next_check_up: u64,
}

impl<'a> Simulation<'a> {
    /// A run that its THRUOTs may stop.
    pub fn new(model: &'a Model, seed: Seed) -> Self {
        Self::build(model, seed, false)
    }

    /// A run to the model's own end, whose every sample counts.
    pub fn terminating(model: &'a Model, seed: Seed) -> Self {
        Self::build(model, seed, true)
    }

    fn build(model: &'a Model, seed: Seed, is_terminating: bool) -> Self {
        let setup = Setup::new(model, seed, is_terminating);
        let mechanisms = model
            .blocks
            .iter()
            .enumerate()
            .map(|(index, block)| Behaviour::new(index, block, &setup))
            .collect();
        let period =
            Period { warmup: ticks(model.run.warmup), duration: ticks(model.run.duration) };
        Self {
            model,
            seed,
            executive: Executive::new(mechanisms, wiring(model), period, setup.notes()),
            is_random: setup.is_random(),
            depends_on_time: setup.depends_on_time.get(),
            is_terminating,
            conditions: if is_terminating { Vec::new() } else { shutdown::conditions(model) },
            last_samples: HashMap::new(),
            next_check_up: 10 * EVENTS_PER_STEP,
        }
    }

    /// Runs for a few milliseconds, and says if the run has ended.
    pub fn advance(&mut self) -> Result<Option<Stop>, RunError> {
        let verdict = match self.executive.advance(EVENTS_PER_STEP) {
            Halt::Paused | Halt::Review => self.review().or_else(|| self.check_up()),
            Halt::Duration => self
                .deadlock()
                .or_else(|| Some((Reason::Duration, "the run reached its duration".to_owned()))),
            Halt::Drained => Some((Reason::Drained, "nothing was left to do".to_owned())),
            Halt::Stuck => {
                self.deadlock().or_else(|| self.resource_deadlock()).or_else(|| Some(standstill()))
            }
            Halt::Overflow => self.deadlock().or_else(|| Some(self.overflow())),
            Halt::Stalled(block) => Some((
                Reason::Stalled,
                format!("time never advances in a loop through {}", self.name(block)),
            )),
            Halt::Failed(failure) => {
                let (block, time) =
                    (self.model.blocks[failure.block].name.clone(), seconds(failure.time));
                return Err(RunError { block, time, cause: failure.cause, fix: failure.fix });
            }
        };
        Ok(verdict.map(|(reason, detail)| self.stop(reason, detail)))
    }

    /// Looks for a reason why going on is useless. The looks grow rarer, so that they cost nothing.
    fn check_up(&mut self) -> Option<Verdict> {
        let events = self.executive.events();
        if events < self.next_check_up || self.executive.is_standing_still() {
            return None;
        }
        self.next_check_up = events + events / 5;
        let seeks_steady_state = !self.conditions.is_empty();
        let is_end_in_sight = self.time() > self.model.run.duration / 100.0;
        (self.deadlock())
            .or_else(|| self.overload().filter(|_| seeks_steady_state))
            .or_else(|| (!is_end_in_sight && self.only_signals_remain()).then(standstill))
            .or_else(|| self.starvation().filter(|_| !is_end_in_sight))
    }

    /// The run as ended now, for this reason.
    pub fn stop(&self, reason: Reason, detail: String) -> Stop {
        Stop { reason, detail, time: self.time(), events: self.executive.events() }
    }

    pub fn time(&self) -> f64 {
        seconds(self.executive.context().now())
    }

    /// An estimate of the share of the run that is done, if anything tells.
    pub fn progress(&self) -> Option<f64> {
        let duration = self.model.run.duration;
        let by_time = duration.is_finite().then(|| self.time() / duration);
        // A run that has its samples and goes on is waiting for something else.
        self.progress_by_precision()
            .filter(|&share| share < 1.0)
            .into_iter()
            .chain(by_time)
            .reduce(f64::max)
    }
}

fn standstill() -> Verdict {
    (Reason::Drained, "nothing will ever move another message".to_owned())
}

fn wiring(model: &Model) -> Wiring {
    let port = |target: &Target| Port { block: target.block as u32, pin: target.pin as u32 };
    let mut wiring = Wiring::default();
    for block in &model.blocks {
        wiring.add_block();
        for pin in &block.outputs {
            match pin.wires.first().filter(|_| !pin.control) {
                Some(target) => wiring.add_data_pin(port(target)),
                None => wiring.add_control_pin(pin.wires.iter().map(port).collect()),
            }
        }
    }
    wiring
}
