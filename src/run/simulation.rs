//! One run of a model, advanced in steps so that its driver can watch the wall clock.

use std::collections::HashMap;

use itertools::Itertools;

use super::deciding::Deciding;
use super::diagnosis::Verdict;
use super::drain::Ending;
use super::shutdown::{self, Condition};
use super::trust::{Caution, Holding, equip_thruots};
use crate::blocks::{Device, Purpose, Setup, Site};
use crate::engine::{
    Behaviour, Executive, Halt, Happening, Layout, Notes, Period, Port, Seed, Sides, Ticks, Watch,
    Wiring, seconds, ticks,
};
use crate::model::{Model, Target};
use crate::results::{Reason, Results, Stop};
use crate::theory;

/// Asked often, from any thread, whether the work must pause.
pub type MustPause<'a> = &'a (dyn Fn() -> bool + Sync);

const EVENTS_PER_STEP: u64 = 20_000;

/// The first replication of a study has this number, or 0 if no pilot came before it.
const FIRST_SHOWN: u64 = 1;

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
    pub(super) executive: Executive<Device>,
    pub(super) is_random: bool,
    /// An expression reads `now`, so the model may change at any time.
    pub(super) depends_on_time: bool,
    pub(super) is_terminating: bool,
    /// The length of the model's period, such as a day. Only a run that seeks a steady state has it.
    pub(super) repeat: Option<Ticks>,
    /// In seconds. A helping run may go on beyond the model's own.
    pub(super) duration: f64,
    pub(super) sites: Vec<Site>,
    /// What the model declares of its intervals. Only the run that the user asked for has it.
    pub(super) caution: Option<Caution>,
    pub(super) holding: Holding,
    pub(super) conditions: Vec<Condition>,
    /// For each THRUOT, its samples at a past check-up and the event count at that time.
    pub(super) last_samples: HashMap<usize, (u64, u64)>,
    pub(super) deciding: Deciding<'a>,
    pub(super) ending: Ending,
    next_check_up: u64,
}

impl<'a> Simulation<'a> {
    /// A run that its THRUOTs may stop.
    pub fn new(model: &'a Model, seed: Seed) -> Self {
        Self::watched(model, seed, Watch::default())
    }

    pub fn watched(model: &'a Model, seed: Seed, watch: Watch) -> Self {
        Self::build(model, seed, Purpose::Alone, period_of(model), watch)
    }

    /// A run to the model's own end, whose every sample counts.
    pub fn terminating(model: &'a Model, seed: Seed, watch: Watch) -> Self {
        Self::build(model, seed, Purpose::Replication, period_of(model), watch)
    }

    pub(super) fn build(
        model: &'a Model,
        seed: Seed,
        purpose: Purpose,
        mut period: Period,
        watch: Watch,
    ) -> Self {
        let setup = Setup::new(model, seed, purpose);
        let mut mechanisms = Device::all(&setup);
        let is_alone = matches!(purpose, Purpose::Alone);
        let conditions = match purpose {
            Purpose::Alone => shutdown::conditions(model),
            Purpose::Congested(_) => shutdown::of_every_thruot(model),
            Purpose::Replication | Purpose::Probe(_) => Vec::new(),
        };
        let is_terminating = matches!(purpose, Purpose::Replication | Purpose::Probe(_));
        let repeat = if is_terminating { None } else { theory::period(model) };
        let repeat = repeat.map(|period| ticks(period.seconds));
        period.repeat = repeat.filter(|_| setup.is_random());
        if !is_terminating && setup.is_random() && seed.listed.is_empty() {
            equip_thruots(&mut mechanisms, &setup, period);
        }
        let sites = setup.sites.take();
        // Replications show the timeline of the first, and helping runs show none.
        let layout = setup.layout(watch.splits_transit && seed.replication <= FIRST_SHOWN);
        Self {
            model,
            seed,
            executive: executive_for(period, model, mechanisms, layout, watch),
            is_random: setup.is_random(),
            depends_on_time: setup.depends_on_time.get(),
            is_terminating,
            repeat,
            duration: seconds(period.duration),
            caution: is_alone.then(|| Caution::of_a_run(model, seed.value, &sites)),
            sites,
            holding: Holding::default(),
            conditions,
            last_samples: HashMap::new(),
            deciding: Deciding::default(),
            ending: Ending::default(),
            next_check_up: 10 * EVENTS_PER_STEP,
        }
    }

    /// Runs to its end, or until the work must pause.
    pub fn finish(mut self, must_pause: MustPause) -> Result<Results, RunError> {
        loop {
            match self.advance()? {
                Some(stop) => return Ok(self.results(stop)),
                None if must_pause() => {
                    return Ok(self.results(self.stop(Reason::Interrupted, String::new())));
                }
                None => {}
            }
        }
    }

    /// Runs for a few milliseconds, and says if the run has ended.
    pub fn advance(&mut self) -> Result<Option<Stop>, RunError> {
        self.advance_by(EVENTS_PER_STEP)
    }

    /// Runs at most so many events.
    pub fn advance_by(&mut self, events: u64) -> Result<Option<Stop>, RunError> {
        // One at a time, so that a list that runs out is noticed at once.
        let events = if self.seed.listed.is_empty() { events } else { 1 };
        let halt = self.executive.advance(events);
        if let Some(listed) = self.seed.listed.iter().find(|listed| listed.is_overdrawn()) {
            return Err(RunError {
                block: listed.block.clone(),
                time: self.time(),
                cause: format!("it needs more than the {} listed draws", listed.numbers.len()),
                fix: "list more of them, or make fewer messages".to_owned(),
            });
        }
        let verdict = match halt {
            Halt::Paused | Halt::Review => self.review().or_else(|| self.check_up()),
            Halt::Duration => self.deadlock().or_else(|| self.reach_duration()),
            Halt::Delivered => Some(self.delivered()),
            Halt::Drained => Some(self.emptied()),
            Halt::Stuck => {
                self.deadlock().or_else(|| self.resource_deadlock()).or_else(|| Some(standstill()))
            }
            Halt::Overflow => {
                self.endless_instant().or_else(|| self.deadlock()).or_else(|| Some(self.overflow()))
            }
            Halt::Stalled(block) => self.endless_instant().or_else(|| {
                let detail = format!("time never advances in a loop through {}", self.name(block));
                Some((Reason::Stalled, detail))
            }),
            Halt::Failed(failure) => {
                let block = self.model.blocks[failure.block].name.clone();
                let time = seconds(failure.time);
                let mut cause = failure.cause;
                if !failure.circle.is_empty() {
                    let names = failure.circle.iter().map(|&block| self.name(block)).join(" and ");
                    cause += &format!(": it changes {names} again and again while no time passes");
                }
                return Err(RunError { block, time, cause, fix: failure.fix });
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
        let is_end_in_sight = self.time() > self.duration / 100.0;
        (self.deadlock())
            .or_else(|| self.endless_wait())
            .or_else(|| self.overload().filter(|_| seeks_steady_state))
            .or_else(|| (!is_end_in_sight && self.only_signals_remain()).then(standstill))
            .or_else(|| self.out_of_reach())
            .or_else(|| self.starvation().filter(|_| !is_end_in_sight))
    }

    /// The run as ended now, for this reason.
    pub fn stop(&self, reason: Reason, detail: String) -> Stop {
        stop(&self.executive, reason, detail)
    }

    /// What the trace has gathered since the last call.
    pub fn take_happenings(&mut self) -> Vec<Happening> {
        self.executive.take_happenings()
    }

    /// The event file: each timer's time and block, in order.
    pub fn agenda(&self) -> Vec<(f64, &str)> {
        let named = |(time, block): (_, usize)| (seconds(time), &*self.model.blocks[block].name);
        self.executive.agenda().into_iter().map(named).collect()
    }

    pub fn events(&self) -> u64 {
        self.executive.events()
    }

    pub fn next_time(&self) -> f64 {
        seconds(self.executive.next_time())
    }

    pub fn time(&self) -> f64 {
        seconds(self.executive.context().now())
    }

    /// An estimate of the share of the run that is done, if anything tells.
    pub fn progress(&self) -> Option<f64> {
        let duration = self.duration;
        let by_time = duration.is_finite().then(|| (self.time() / duration).min(1.0));
        // A run that has its samples and goes on is waiting for something else.
        self.progress_by_precision()
            .filter(|&share| share < 1.0)
            .into_iter()
            .chain(by_time)
            .chain(self.progress_by_deliveries())
            .reduce(f64::max)
    }
}

pub(super) fn standstill() -> Verdict {
    (Reason::Drained, "nothing will ever move another message".to_owned())
}

/// The end of a run at the executive's present time.
pub fn stop<B: Behaviour>(executive: &Executive<B>, reason: Reason, detail: String) -> Stop {
    Stop { reason, detail, time: seconds(executive.context().now()), events: executive.events() }
}

/// An executive at time 0, with the model's wires and period, and one behaviour for each block.
pub fn executive<B: Behaviour>(
    model: &Model,
    blocks: Vec<B>,
    notes: Notes,
    watch: Watch,
) -> Executive<B> {
    executive_for(period_of(model), model, blocks, Layout { notes, ..Layout::default() }, watch)
}

pub(super) fn period_of(model: &Model) -> Period {
    Period {
        warmup: ticks(model.run.warmup),
        duration: ticks(model.run.duration),
        deliveries: model.run.deliveries.unwrap_or(u64::MAX),
        repeat: None,
    }
}

/// The period of a run that only its driver ends.
pub(super) const ENDLESS: Period =
    Period { warmup: 0.0, duration: f64::INFINITY, deliveries: u64::MAX, repeat: None };

fn executive_for<B: Behaviour>(
    period: Period,
    model: &Model,
    blocks: Vec<B>,
    layout: Layout,
    watch: Watch,
) -> Executive<B> {
    let port = |target: &Target| Port { block: target.block as u32, pin: target.pin as u32 };
    let mut wiring = Wiring::default();
    for block in &model.blocks {
        wiring.add_block();
        for (number, pin) in block.outputs.iter().enumerate() {
            match pin.wires.first().filter(|_| !pin.control) {
                Some(target) => {
                    let to = model.blocks[target.block].is_a_side_input(target.pin);
                    wiring.add_data_pin(
                        port(target),
                        Sides { from: block.is_a_side_output(number), to },
                    );
                }
                None => wiring.add_control_pin(pin.wires.iter().map(port).collect()),
            }
        }
    }
    Executive::new(blocks, wiring, period, layout, watch)
}
