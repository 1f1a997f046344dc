//! Runs that end by their messages: `drain` waits for the last one, and `deliveries` counts them.

use super::Simulation;
use super::diagnosis::Verdict;
use super::simulation::standstill;
use crate::blocks::Device;
use crate::model::Block;
use crate::results::{BlockResult, HalfWidths, Reason, Results, Topic};
use crate::stats::Summary;
use crate::text::thousands::{count, counted};

/// A run that has come no nearer to its end in so many events, a second or two, never will.
const PATIENCE: u64 = 20_000_000;

/// What a run keeps to tell whether it will reach such an end.
#[derive(Default)]
pub struct Ending {
    /// The results as the sources stopped, once they have.
    at_duration: Option<Box<Results>>,
    /// The fewest messages that the run has had still to wait for, and its events at that time.
    nearest: Option<(u64, u64)>,
}

impl Simulation<'_> {
    fn is_draining(&self) -> bool {
        self.ending.at_duration.is_some()
    }

    /// Ends the run at its duration, or else stops its sources so that it can empty.
    pub(super) fn reach_duration(&mut self) -> Option<Verdict> {
        let detail = "the run reached its duration".to_owned();
        if !self.model.run.drain {
            return Some((Reason::Duration, detail));
        }
        let results = self.results(self.stop(Reason::Duration, detail));
        self.ending = Ending { at_duration: Some(Box::new(results)), nearest: None };
        self.executive.lift_duration();
        for block in 0..self.model.blocks.len() {
            self.executive.with_block(block, |device, context| match device {
                Device::Source(source) => source.stop(context),
                Device::Replay(replay) => replay.stop(context),
                Device::Console(console) => console.stop(),
                _ => {}
            });
        }
        None
    }

    pub(super) fn emptied(&self) -> Verdict {
        let detail = if self.is_draining() {
            "the sources stopped at the duration, and the run went on until it was empty"
        } else {
            "nothing was left to do"
        };
        (Reason::Drained, detail.to_owned())
    }

    pub(super) fn delivered(&self) -> Verdict {
        let asked = counted(self.model.run.deliveries.unwrap_or_default(), "message");
        (Reason::Delivered, format!("the run delivered the {asked} that it was asked for"))
    }

    /// Ends a run that comes no nearer to being empty, or to its deliveries.
    pub(super) fn endless_wait(&mut self) -> Option<Verdict> {
        let run = &self.model.run;
        let context = self.executive.context();
        let left = if self.is_draining() {
            context.messages_about() + context.attempts_about()
        } else {
            let has_no_other_end =
                run.duration.is_infinite() && self.model.blocks.iter().any(Block::is_endless);
            run.deliveries.filter(|_| has_no_other_end)?.saturating_sub(context.deliveries())
        };
        if self.is_draining() && self.only_signals_remain() {
            return Some(standstill());
        }
        let events = self.executive.events();
        let nearest = self.ending.nearest.filter(|&(fewest, _)| fewest <= left);
        let (_, since) = *self.ending.nearest.insert(nearest.unwrap_or((left, events)));
        let idle = events - since;
        if idle < PATIENCE.max(since) {
            return None;
        }
        let detail = if self.is_draining() {
            let left = counted(left, "message");
            format!(
                "it does not empty: it holds {left}, and has got no emptier in {} events",
                count(idle)
            )
        } else {
            format!("it does not reach its `deliveries`: none has come in {} events", count(idle))
        };
        Some((Reason::Endless, detail))
    }

    /// The share of its `deliveries` that the run has made.
    pub(super) fn progress_by_deliveries(&self) -> Option<f64> {
        Some(self.executive.context().deliveries() as f64 / self.model.run.deliveries? as f64)
    }

    /// Makes the rates and time averages of a drained run those of its duration.
    ///
    /// Over the whole run they would fall with the time that the last message happens to take.
    pub(super) fn keep_to_duration(&self, results: &mut Results) {
        let Some(earlier) = &self.ending.at_duration else { return };
        let system = &mut results.system;
        system.throughput = earlier.system.throughput;
        system.bit_rate = earlier.system.bit_rate;
        keep_half_widths(&mut system.half_widths, earlier.system.half_widths);
        for (block, earlier) in results.blocks.values_mut().zip(earlier.blocks.values()) {
            keep_levels(block, earlier);
        }
        for (variable, earlier) in results.variables.values_mut().zip(earlier.variables.values()) {
            keep_average(&mut variable.summary, earlier.summary);
        }
        // An overload is plain to see as the sources stop, and no longer once the run is empty.
        let overload = earlier.warnings.iter().find(|warning| warning.topic == Topic::Stopped);
        if let Some(overload) = overload.filter(|_| results.stop.reason.remedy().is_none()) {
            results.warnings.retain(|it| !matches!(it.topic, Topic::Stopped | Topic::Intervals));
            results.warnings.insert(0, overload.clone());
            for measure in results.measures.values_mut() {
                measure.withdraw_intervals();
            }
        }
    }
}

fn keep_levels(block: &mut BlockResult, earlier: &BlockResult) {
    block.drained_throughput = Some(block.throughput);
    block.throughput = earlier.throughput;
    block.bit_rate = earlier.bit_rate;
    block.utilization = earlier.utilization;
    block.on_duty = earlier.on_duty;
    block.utilization_on_duty = earlier.utilization_on_duty;
    block.blocked = earlier.blocked;
    block.used_by.clone_from(&earlier.used_by);
    keep_half_widths(&mut block.half_widths, earlier.half_widths);
    for (output, earlier) in block.outputs.values_mut().zip(earlier.outputs.values()) {
        output.throughput = earlier.throughput;
        output.bit_rate = earlier.bit_rate;
    }
    if let (Some(queue), Some(earlier)) = (&mut block.queue, &earlier.queue) {
        keep_average(&mut queue.length, earlier.length);
    }
    if let (Some(level), Some(earlier)) = (&mut block.level, &earlier.level) {
        keep_average(&mut level.summary, earlier.summary);
    }
    if let (Some(storage), Some(earlier)) = (&mut block.storage, &earlier.storage) {
        keep_average(&mut storage.bits, earlier.bits);
        storage.fraction = storage.capacity.map(|room| storage.bits.over(room));
    }
}

/// A peak may come after the sources have stopped, so the extremes stay those of the whole run.
fn keep_average(level: &mut Summary, earlier: Summary) {
    level.mean = earlier.mean;
    level.sd = earlier.sd;
}

/// A share of losses counts messages, and so is of the whole run.
fn keep_half_widths(own: &mut HalfWidths, earlier: HalfWidths) {
    *own = HalfWidths { loss_fraction: own.loss_fraction, ..earlier };
}
