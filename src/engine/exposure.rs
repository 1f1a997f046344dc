//! Reads from the timeline how near a block came to losing, and whether it is steady.

use super::Readings;
use super::batches::Batches;
use super::timeline::Totals;
use crate::results::Exposure;
use crate::stats::levels;
use crate::stats::losses::{SMALLEST_BURST, burst_shown_by};

/// The peaks of so many stretches of the run are far enough apart to be separate events.
const STRETCHES: usize = 32;

type Level = fn(&Totals) -> f64;

/// How a run is known to be steady.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Course {
    /// The run is all that is asked about, so it need not settle.
    Terminating,
    /// Nothing is random.
    Fixed,
    /// Its levels rise and fall with a schedule.
    Scheduled,
    Stationary,
}

impl Readings<'_> {
    /// It lacks `losing`, which only the model knows.
    pub fn exposure(&self, block: usize, course: Course) -> Exposure {
        /// Fewer messages cannot show how full a block gets.
        const FEWEST_MESSAGES: f64 = 200.0;
        let own = &self.context.instruments[block];
        let profile = &self.profiles[block];
        let snapshots = self.measured_snapshots().chain([&self.last]);
        let totals: Vec<_> = snapshots.map(|snapshot| &snapshot.blocks[block]).collect();
        let slices = &totals[1..];
        let burst = |count: fn(&Totals) -> u64| {
            burst_shown_by(totals.windows(2).map(|pair| (count(pair[1]) - count(pair[0])) as f64))
        };
        let longest = highest(slices, |slice| slice.queue_peak);
        let mut exposure = Exposure {
            messages: (self.last.blocks[block].arrived - totals[0].arrived) as f64,
            originated: (own.entered - totals[0].originated) as f64,
            burst: burst(|totals| totals.lost).max(longest).max(SMALLEST_BURST),
            late_burst: burst(|totals| totals.late),
            is_steady: self.is_steady(block, course),
            step: 1.0,
            ..Exposure::default()
        };
        if profile.storage.is_some() {
            exposure.step = highest(slices, |slice| slice.storage_peak) / (longest + 1.0);
        }
        let whole_duty = own.full_scale * (self.last.time - self.timeline.origin.time);
        let is_always_on_duty = own.duty.area(self.last.time) >= whole_duty * (1.0 - 1e-9);
        let spare = |stretch: &[&Totals]| {
            let queue = highest(stretch, |slice| slice.queue_peak);
            match (profile.storage, profile.units) {
                (Some(room), _) => room - highest(stretch, |slice| slice.storage_peak),
                // An idle unit is as good as a free place.
                (None, Some(units)) if queue == 0.0 && is_always_on_duty => {
                    own.places + units - highest(stretch, |slice| slice.busy_peak)
                }
                _ => own.places - queue,
            }
        };
        if profile.storage.unwrap_or(own.places).is_finite()
            && (exposure.messages >= FEWEST_MESSAGES || course == Course::Terminating)
        {
            exposure.add_spare(slices.chunks(slices.len().div_ceil(STRETCHES)).map(spare));
        }
        exposure
    }

    /// The area and the peak of the level that shows how full a block is.
    fn fill(&self, block: usize) -> (Level, Level) {
        let own = &self.context.instruments[block];
        let has_queued = self.last.blocks[block].queue_area > 0.0;
        if self.profiles[block].storage.is_some() {
            (|it| it.storage_area, |it| it.storage_peak)
        } else if !has_queued && own.full_scale > 1.0 && own.places.is_finite() {
            // A large pool fills its units before any message waits.
            (|it| it.busy_area, |it| it.busy_peak)
        } else {
            (|it| it.queue_area, |it| it.queue_peak)
        }
    }

    fn is_steady(&self, block: usize, course: Course) -> bool {
        let totals: Vec<_> =
            self.measured_snapshots().map(|snapshot| &snapshot.blocks[block]).collect();
        let (area, peak) = self.fill(block);
        let slices = &totals[1..];
        let parts = match course {
            Course::Terminating => return true,
            Course::Fixed => {
                let (earlier, later) = slices.split_at(slices.len() / 2);
                return highest(later, peak) <= highest(earlier, peak) * (1.0 + 1e-9);
            }
            Course::Scheduled => 4,
            // A random walk may well come back in each quarter.
            Course::Stationary => 16,
        };
        let peak = highest(slices, peak).max(peak(&self.last.blocks[block]));
        let is_steady = |batches: Batches| levels::is_steady(&batches.rates(&area), peak, parts);
        peak == 0.0
            || is_steady(self.by_slices(|snapshot| &snapshot.blocks[block]))
            || self.by_periods(|snapshot| &snapshot.blocks[block]).is_some_and(is_steady)
    }
}

fn highest(slices: &[&Totals], peak: Level) -> f64 {
    slices.iter().map(|slice| peak(slice)).fold(0.0, f64::max)
}
