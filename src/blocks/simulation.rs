//! One run of a model, advanced in steps so that its driver can watch the wall clock.

use super::Behaviour;
use super::setup::Setup;
use super::shutdown::{self, Condition};
use crate::engine::{Executive, Halt, Period, Port, Seed, Wiring, seconds, ticks};
use crate::model::{Model, Target};
use crate::results::{Reason, Stop};
use crate::stats::Meter;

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
    conditions: Vec<Condition>,
}

impl<'a> Simulation<'a> {
    pub fn new(model: &'a Model, seed: Seed) -> Self {
        let setup = Setup::new(model, seed);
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
            executive: Executive::new(mechanisms, wiring(model), period, setup.named_thrusts.len()),
            is_random: setup.is_random(),
            conditions: shutdown::conditions(model),
        }
    }

    /// Runs for a few milliseconds, and says if the run has ended.
    pub fn advance(&mut self) -> Result<Option<Stop>, RunError> {
        const EVENTS_PER_STEP: u64 = 20_000;
        let name = |block: usize| self.model.blocks[block].name.clone();
        let (reason, detail) = match self.executive.advance(EVENTS_PER_STEP) {
            Halt::Paused => return Ok(None),
            Halt::Review => match self.review() {
                Some(detail) => (Reason::Satisfied, detail),
                None => return Ok(None),
            },
            Halt::Duration => (Reason::Duration, "the run reached its duration".to_owned()),
            Halt::Drained => (Reason::Drained, "nothing was left to do".to_owned()),
            Halt::Stuck => {
                (Reason::Deadlock, "messages are held, but nothing will ever move them".to_owned())
            }
            Halt::Stalled(block) => (
                Reason::Stalled,
                format!("time stands still in a loop through block `{}`", name(block)),
            ),
            Halt::Failed(failure) => {
                let (block, time) = (name(failure.block), seconds(failure.time));
                return Err(RunError { block, time, cause: failure.cause, fix: failure.fix });
            }
        };
        Ok(Some(self.stop(reason, detail)))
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
        let by_precision = self.conditions.iter().map(|Condition { thruots, needed }| {
            let mut shares: Vec<_> = thruots
                .iter()
                .filter_map(|&block| self.meter(block))
                .map(Meter::progress)
                .collect();
            shares.sort_by(|a, b| b.total_cmp(a));
            shares[needed - 1]
        });
        let duration = self.model.run.duration;
        by_precision.chain(duration.is_finite().then(|| self.time() / duration)).reduce(f64::max)
    }

    fn meter(&self, block: usize) -> Option<&Meter> {
        match &self.executive.mechanisms()[block] {
            Behaviour::Thruot(thruot) => Some(&thruot.meter),
            _ => None,
        }
    }

    fn satisfied(&self, condition: &Condition) -> usize {
        condition
            .thruots
            .iter()
            .filter(|&&block| self.meter(block).is_some_and(Meter::is_satisfied))
            .count()
    }

    /// Says why the run can stop, if enough THRUOTs are satisfied by their samples up to now.
    fn review(&mut self) -> Option<String> {
        for index in 0..self.conditions.len() {
            let needed = self.conditions[index].needed;
            if self.satisfied(&self.conditions[index]) < needed {
                continue;
            }
            for &block in &self.conditions[index].thruots {
                self.executive.with_block(block, |behaviour, context| {
                    if let Behaviour::Thruot(thruot) = behaviour {
                        thruot.confirm(context);
                    }
                });
            }
            let satisfied = self.satisfied(&self.conditions[index]);
            let asked = self.model.blocks.iter().filter(|block| block.asks_precision()).count();
            if satisfied >= needed {
                return Some(match satisfied == asked {
                    true => "the precision that was asked for is met".to_owned(),
                    false => format!(
                        "the shutdown THRUOT needed {needed} of the {asked} THRUOTs to be satisfied"
                    ),
                });
            }
        }
        None
    }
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
