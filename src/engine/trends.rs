//! What the timeline and the refused messages say of a run's health.

use super::instruments::Instruments;
use super::timeline::{Snapshot, Timeline, Totals};
use super::{Context, Profile, Ticks};
use crate::stats::Tally;

/// How the messages held have changed over the later half of a run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Trend {
    pub held: u64,
    pub mean_held: f64,
    pub most_held: f64,
    pub change: f64,
    /// The change, in standard errors of a random walk with the same steps.
    pub strength: f64,
    /// The highest count less the lowest.
    pub swing: f64,
    pub arrived: u64,
    pub departed: u64,
    pub utilization: f64,
    /// The work that arrived for each unit of capacity, or 0 if the block does not tell.
    pub offered: f64,
}

pub struct Trends<'a> {
    pub(super) context: &'a Context,
    pub(super) profiles: &'a [Profile],
    pub(super) timeline: &'a Timeline,
}

impl Trends<'_> {
    pub fn of_system(&self) -> Trend {
        self.trend(1.0, |snapshot| &snapshot.system)
    }

    pub fn of_block(&self, block: usize) -> Trend {
        self.trend(self.context.instruments[block].full_scale, |snapshot| &snapshot.blocks[block])
    }

    fn trend(&self, units: f64, totals: impl Fn(&Snapshot) -> &Totals) -> Trend {
        let later = &self.timeline.slices[self.timeline.slices.len() / 2..];
        let [start, _, .., end] = later else { return Trend::default() };
        let first = totals(start);
        let last = totals(end);
        let capacity = units * (end.time - start.time);
        let levels: Vec<_> = later.iter().map(|snapshot| totals(snapshot).held() as f64).collect();
        let steps: Tally = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let change = levels[levels.len() - 1] - levels[0];
        let range = levels.into_iter().collect::<Tally>().summary();
        Trend {
            held: last.held(),
            mean_held: range.mean,
            most_held: range.max,
            change,
            // Counts are whole, so no step is known better than to one message.
            strength: change / (steps.variance().max(1.0) * steps.count() as f64).sqrt(),
            swing: range.max - range.min,
            arrived: last.arrived - first.arrived,
            departed: last.departed.messages - first.departed.messages,
            utilization: (last.busy_area - first.busy_area) / capacity,
            offered: (last.offered - first.offered) / capacity,
        }
    }

    /// Whether a block's level has risen or fallen through the later half of the run.
    pub fn level_drifts(&self, block: usize) -> bool {
        self.context.state.level_of(block).is_some_and(|index| self.variable_drifts(index))
    }

    /// A drift is more than three standard errors of a random walk, and more than 0.1% of the level
    /// unless it falls in every slice, as a large store does that will run out.
    pub fn variable_drifts(&self, index: usize) -> bool {
        let later = &self.timeline.slices[self.timeline.slices.len() / 2..];
        let mean = |pair: &[Snapshot]| {
            (pair[1].levels[index] - pair[0].levels[index]) / (pair[1].time - pair[0].time)
        };
        let means: Vec<_> = later.windows(2).map(mean).collect();
        let [first, _, .., last] = means[..] else { return false };
        let steps: Tally = means.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let change = (last - first).abs();
        let is_steady_loss = first > last && steps.summary().max < 0.0;
        change > 3.0 * (steps.variance() * steps.count() as f64).sqrt()
            && (change > 1e-3 * last.abs() || is_steady_loss)
    }

    /// Whether nothing limits the block's queue.
    pub fn is_unbounded(&self, block: usize) -> bool {
        let Profile { queue, storage, .. } = self.profiles[block];
        queue.is_some_and(f64::is_infinite) && storage.is_none_or(f64::is_infinite)
    }

    pub fn has_units(&self, block: usize) -> bool {
        self.profiles[block].units.is_some()
    }

    /// Each pending timer's block, and the time until it.
    pub fn timers(&self) -> impl Iterator<Item = (usize, Ticks)> {
        self.context
            .events
            .pending()
            .map(|event| (event.target.block(), event.time - self.context.now))
    }

    /// Blocks that wait on each other, with every unit held up, in the order of their waiting.
    pub fn deadlock(&self) -> Vec<usize> {
        let blocking = &self.context.blocking;
        let senders_to = |block: usize| {
            let holds = blocking.waiting[block].iter().filter_map(|waiting| waiting.offer().hold);
            holds.map(|hold| blocking.holds[hold as usize].sender as usize)
        };
        let mut waits_on = vec![None; self.profiles.len()];
        for block in 0..waits_on.len() {
            for sender in senders_to(block) {
                waits_on[sender].get_or_insert(block);
            }
        }
        let is_full = |(own, profile): (&Instruments, &Profile)| {
            profile.units.is_some_and(|units| own.held_up as f64 >= units)
        };
        let instruments = self.context.instruments.iter();
        let mut is_stuck: Vec<_> = instruments.zip(self.profiles).map(is_full).collect();
        // A block that can still move will in time free those that wait on it.
        let mut moving: Vec<_> = (0..is_stuck.len()).filter(|&block| !is_stuck[block]).collect();
        while let Some(block) = moving.pop() {
            moving
                .extend(senders_to(block).filter(|&sender| std::mem::take(&mut is_stuck[sender])));
        }
        let Some(mut block) = is_stuck.iter().position(|&is_stuck| is_stuck) else {
            return Vec::new();
        };
        let mut path = Vec::new();
        while std::mem::take(&mut is_stuck[block]) {
            path.push(block);
            block = waits_on[block].unwrap_or(block);
        }
        path.into_iter().skip_while(|&other| other != block).collect()
    }
}
