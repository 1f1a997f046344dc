//! Finds the runs that will never give a steady answer, and says why.

use super::Simulation;
use crate::blocks::Device;
use crate::engine::{Behaviour, Cycles, Trend};
use crate::expr::Variable;
use crate::model::{Block, Mechanism};
use crate::results::Reason;
use crate::text::thousands::{count, counted};

pub type Verdict = (Reason, String);

/// A queue at a load of exactly 1 wanders as a random walk, which stays below this.
const CERTAIN_GROWTH: f64 = 6.0;
const LIKELY_CHANGE: f64 = 3.0;

/// A schedule or a slow source should repeat this often before an average is believed.
pub const ENOUGH_CYCLES: u64 = 30;

/// After this many, a cycle can at least be told from a trend.
pub const FEW_CYCLES: u64 = 8;

/// A run waits this long, some seconds, for the slow parts of its model.
const PATIENCE: u64 = 50_000_000;

/// A study with no `duration` is held open for no more than so many events.
pub(super) const BUDGET: u64 = 200_000_000;

impl Simulation<'_> {
    pub(super) fn name(&self, block: usize) -> String {
        format!("`{}`", self.model.blocks[block].name)
    }

    pub(super) fn deadlock(&self) -> Option<Verdict> {
        let names: Vec<_> =
            self.executive.trends().deadlock().into_iter().map(|block| self.name(block)).collect();
        let circle = format!(
            "{} waits for {}",
            names.first()?,
            [&names[1..], &names[..1]].concat().join(", which waits for ")
        );
        Some((Reason::Deadlock, format!("there is a deadlock among full blocks: {circle}")))
    }

    /// Whether the run is long beside every schedule and every job in hand.
    ///
    /// Until it is, a growing queue may just be waiting for its turn.
    fn has_seen_its_slow_parts(&self) -> bool {
        let mechanisms = self.executive.mechanisms();
        let now = self.executive.context().now();
        self.slowest(true).is_none_or(|(cycles, _)| cycles >= FEW_CYCLES)
            && !(self.depends_on_time && self.duration.is_finite())
            && self
                .executive
                .trends()
                .timers()
                .all(|(block, wait)| wait < now / 8.0 || mechanisms[block].held() == 0)
    }

    /// The fewest cycles that any block has been through, and that block.
    ///
    /// `only_passing` keeps to blocks whose present phase will give way to another.
    pub(super) fn slowest(&self, only_passing: bool) -> Option<(u64, usize)> {
        let count = |(block, cycles)| match cycles {
            Cycles::Arrivals(count) | Cycles::Failures { repaired: count, is_down: false } => {
                (!only_passing).then_some((count, block))
            }
            Cycles::Phases(count) | Cycles::Failures { repaired: count, .. } => {
                Some((count, block))
            }
            Cycles::Unfinished => only_passing.then_some((0, block)),
        };
        self.cycles().filter_map(count).min()
    }

    fn cycles(&self) -> impl Iterator<Item = (usize, Cycles)> {
        let all = self.executive.mechanisms().iter().enumerate();
        all.filter_map(|(block, behaviour)| Some((block, behaviour.cycles()?))).filter(
            |&(block, cycles)| match cycles {
                // Probes tell whether these matter.
                Cycles::Arrivals(_) | Cycles::Failures { is_down: false, .. } => {
                    !self.is_probed(block)
                }
                _ => true,
            },
        )
    }

    /// A part of the model that the run has met too seldom for any interval to allow for it.
    pub(super) fn unmet_part(&self) -> Option<String> {
        let unmet = |(block, cycles)| match cycles {
            Cycles::Phases(count @ ..2) => {
                Some(format!("{} went through only {}", self.name(block), counted(count, "cycle")))
            }
            _ => None,
        };
        self.cycles().filter(|_| self.is_random && !self.is_terminating).find_map(unmet)
    }

    /// For a run in which nothing more will happen.
    pub(super) fn resource_deadlock(&self) -> Option<Verdict> {
        let is_contended = |&block: &usize| matches!(&self.executive.mechanisms()[block], Device::Resource(resource) if resource.is_contended());
        let names: Vec<_> = (0..self.model.blocks.len())
            .filter(is_contended)
            .map(|block| self.name(block))
            .collect();
        (!names.is_empty()).then(|| {
            (
                Reason::Deadlock,
                format!(
                    "there is a deadlock: messages wait for {}, which other waiting messages keep",
                    names.join(" and ")
                ),
            )
        })
    }

    pub(super) fn overload(&self) -> Option<Verdict> {
        /// At this many arrivals, a load of 0.998 is well apart from 1.
        const LONG: u64 = 10_000_000;
        let trends = self.executive.trends();
        let lately = self.executive.context().now() / 3.0;
        let is_a_burst = |behaviour: &Device| match behaviour {
            Device::Source(source) => {
                source.is_a_burst(self.executive.context().most_messages() as u64, lately)
            }
            Device::Replay(replay) => replay.end() > lately,
            _ => false,
        };
        let system = trends.of_system();
        let grows = |trend: &Trend| trend.strength > CERTAIN_GROWTH && trend.change > 100.0;
        let wanders = |trend: &Trend| {
            trend.arrived > LONG && trend.swing > (trend.arrived as f64).sqrt() / 4.0
        };
        if !(grows(&system) || wanders(&system))
            || self.executive.mechanisms().iter().any(is_a_burst)
            || !self.has_seen_its_slow_parts()
        {
            return None;
        }
        let is_overloaded = |trend: &Trend| {
            if grows(&system) {
                return grows(trend);
            }
            wanders(trend) && trend.utilization > 0.999 && trend.strength > -LIKELY_CHANGE
        };
        let queues = (0..self.model.blocks.len()).filter(|&block| trends.is_unbounded(block));
        let (block, trend) = queues
            .map(|block| (block, trends.of_block(block)))
            .filter(|(_, trend)| is_overloaded(trend))
            .max_by_key(|&(block, trend)| (trends.has_units(block), trend.held))?;
        let load = offered_load(&trend);
        Some((
            Reason::Overloaded,
            format!("{} is overloaded: its queue grows without limit, {load}", self.name(block)),
        ))
    }

    /// A source that makes message after message while the clock stands still.
    fn source_at_a_standstill(&self) -> Option<usize> {
        let is_source = |block: usize| matches!(&self.executive.mechanisms()[block], Device::Source(source) if source.is_endless);
        let trends = self.executive.trends();
        let mut due = trends.timers().filter(|&(block, wait)| wait == 0.0 && is_source(block));
        due.next().map(|(block, _)| block).filter(|_| self.executive.is_standing_still())
    }

    /// The verdict when time has stopped with a source at work.
    pub(super) fn endless_instant(&self) -> Option<Verdict> {
        let block = self.source_at_a_standstill()?;
        let pace = if self.model.blocks[block].is_set("interval") {
            "`interval`"
        } else {
            "`size` over `rate`"
        };
        let name = self.name(block);
        Some((
            Reason::Stalled,
            format!("time never advances: {pace} of {name} is 0, again and again"),
        ))
    }

    /// What to do about a run that ended for this reason, if the model is at fault.
    pub(super) fn remedy(&self, reason: Reason) -> Option<&'static str> {
        if reason == Reason::Stalled && self.source_at_a_standstill().is_some() {
            return Some("Keep it above 0 at every time, for example with `max`.");
        }
        reason.remedy()
    }

    /// The verdict when memory is at its limit.
    pub(super) fn overflow(&self) -> Verdict {
        let held = self.executive.mechanisms().iter().map(Behaviour::held);
        let (held, block) = held.zip(0..).max().unwrap_or_default();
        let trend = self.executive.trends().of_block(block);
        let load =
            if trend.arrived > 0 { format!(", {}", offered_load(&trend)) } else { String::new() };
        let cause = format!(
            "a run may hold {} messages, and {} has {}{load}",
            count(self.executive.context().most_messages() as u64),
            self.name(block),
            count(held as u64)
        );
        (Reason::MessageLimit, cause)
    }

    /// Whether a satisfied THRUOT may be measuring a passing phase.
    pub(super) fn is_too_early(&self) -> bool {
        let system = self.executive.trends().of_system();
        let is_patient = self.executive.events() < PATIENCE;
        let schedules = self.slowest(true);
        (system.strength.abs() > LIKELY_CHANGE && system.change.abs() > 20.0)
            || (self.depends_on_time && self.duration.is_finite())
            || schedules.is_some_and(|(cycles, _)| cycles < 2)
            || (is_patient && self.drifting_state().is_some())
            || (is_patient && self.slowest(false).is_some_and(|(cycles, _)| cycles < ENOUGH_CYCLES))
    }

    /// A stock, a cache or a variable that bears on the model, and that is still rising or falling.
    pub(super) fn drifting_state(&self) -> Option<String> {
        let trends = self.executive.trends();
        let blocks = &self.model.blocks;
        let bears = |&index: &usize| {
            let takes_from_it = |block: &Block| {
                block.mechanism() == Mechanism::Take && block.reference("stock") == Some(index)
            };
            blocks[index].mechanism() != Mechanism::Stock
                || blocks[index].is_read
                || blocks.iter().any(takes_from_it)
        };
        let is_heeded = |&index: &usize| {
            // A count that only adds to itself changes nothing else.
            let others = blocks.iter().filter(|block| block.reference("variable") != Some(index));
            let mut settings = others.flat_map(Block::varying);
            settings.any(|(_, it, _)| it.formula.variables().contains(&Variable::Shared(index)))
        };
        let variables = &self.model.symbols.variables;
        let variable =
            (0..variables.len()).filter(|&index| trends.variable_drifts(index)).find(is_heeded);
        let block = (0..blocks.len()).filter(|&block| trends.level_drifts(block)).find(bears);
        block
            .map(|block| self.name(block))
            .or(variable.map(|index| format!("`{}`", variables[index].name)))
    }

    /// Whether no message will move again, though signals may go on changing.
    pub(super) fn only_signals_remain(&self) -> bool {
        let trends = self.executive.trends();
        let mechanisms = self.executive.mechanisms();
        self.slowest(true).is_none_or(|(cycles, _)| cycles >= FEW_CYCLES)
            && trends.timers().all(|(block, _)| {
                use Device::{Autoscaler, Monitor, Outage, Scheduler, Stock};
                // A stock that is still filling or emptying may yet set something off.
                matches!(
                    mechanisms[block],
                    Scheduler(_) | Outage(_) | Autoscaler(_) | Monitor(_) | Stock(_)
                ) && !trends.level_drifts(block)
            })
            && (0..mechanisms.len()).all(|block| trends.of_block(block).departed == 0)
    }

    /// Whether a THRUOT has had no sample for so long that it is taken to get no more.
    pub(super) fn is_starved(&self, block: usize, idle_events: u64) -> bool {
        let is_cut_off = !self.model.blocks[block].is_reached;
        let is_idle = idle_events > PATIENCE / 2 && idle_events > self.executive.events() / 2;
        is_cut_off || (is_idle && (self.has_seen_its_slow_parts() || idle_events > 10 * PATIENCE))
    }
}

fn offered_load(trend: &Trend) -> String {
    // A block that is held up, or that works part of the time, can serve less than its units say.
    let load = if trend.offered > 0.0 && trend.utilization > 0.99 {
        trend.offered
    } else {
        trend.arrived as f64 / trend.departed as f64
    };
    if !load.is_finite() {
        return "and nothing has left it lately".to_owned();
    }
    format!("at an offered load of {load:.*}", if (1.0005..1.02).contains(&load) { 3 } else { 2 })
}
