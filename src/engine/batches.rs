//! Cuts the timeline into batches, which give the device figures their intervals.

use super::readings::ratio;
use super::timeline::{Snapshot, Totals};
use super::{Profile, Readings, Ticks, seconds};
use crate::results::HalfWidths;
use crate::stats::levels;

type Count = fn(&Totals) -> u64;

/// One block's totals at the ends of equal batches. A last point may end a part of one.
pub(super) struct Batches<'a> {
    points: Vec<(Ticks, &'a Totals)>,
    count: usize,
}

impl Batches<'_> {
    fn first(&self) -> &Totals {
        self.points[0].1
    }

    fn last(&self) -> &Totals {
        self.points[self.points.len() - 1].1
    }

    fn span(&self) -> Ticks {
        self.points[self.points.len() - 1].0 - self.points[0].0
    }

    /// What a running total gains in each batch, for each tick.
    pub fn rates(&self, total: &dyn Fn(&Totals) -> f64) -> Vec<f64> {
        let rate = |pair: &[(Ticks, &Totals)]| {
            ratio(total(pair[1].1) - total(pair[0].1), pair[1].0 - pair[0].0)
        };
        self.points.windows(2).take(self.count).map(rate).collect()
    }

    /// The half-width of what a running total gains in a tick.
    fn half_width(&self, total: &dyn Fn(&Totals) -> f64) -> Option<f64> {
        /// Fewer messages cannot show how a figure varies.
        const FEWEST_MESSAGES: u64 = 200;
        if self.last().arrived - self.first().arrived < FEWEST_MESSAGES {
            return None;
        }
        let rates = self.rates(total);
        // What never happened may still be rare rather than impossible.
        if rates.iter().all(|&rate| rate == 0.0) {
            return None;
        }
        let half_width = levels::half_width(&rates, HalfWidths::CONFIDENCE)?;
        // A figure also covers the part of a period with which the run ends, and that tilts it.
        let of_all = (total(self.last()) - total(self.first())) / self.span();
        let tilt = of_all - rates.iter().sum::<f64>() / rates.len() as f64;
        Some(half_width + tilt.abs())
    }

    /// A ratio varies as its numerator does about its share of the denominator.
    fn half_width_of_share(&self, part: Count, whole: Count) -> Option<f64> {
        let gain = |count: Count| (count(self.last()) - count(self.first())) as f64;
        let share = Some(ratio(gain(part), gain(whole))).filter(|&share| share > 0.0)?;
        let residual = |totals: &Totals| part(totals) as f64 - share * whole(totals) as f64;
        Some(self.half_width(&residual)? * self.span() / gain(whole))
    }
}

impl Readings<'_> {
    /// Each whole slice of the timeline is a batch.
    pub(super) fn by_slices(&self, totals: impl Fn(&Snapshot) -> &Totals) -> Batches<'_> {
        let points: Vec<_> = self.measured_snapshots().map(|it| (it.time, totals(it))).collect();
        Batches { count: points.len() - 1, points }
    }

    /// Whole periods are the batches, if the model has a period and the run enough of them.
    pub(super) fn by_periods(&self, totals: impl Fn(&Snapshot) -> &Totals) -> Option<Batches<'_>> {
        const FEWEST: usize = 4;
        let periods = self.timeline.periods.as_ref()?;
        let snapshots = [self.first()].into_iter().chain(&periods.ends).chain([&self.last]);
        let points: Vec<_> = snapshots.map(|it| (it.time, totals(it))).collect();
        let rest = self.last.time - points[periods.ends.len()].0;
        // A deck that writes 2π to a few places has a period that is slightly off.
        let count = periods.ends.len() + usize::from(rest > 0.999 * periods.width);
        (count >= FEWEST).then_some(Batches { points, count })
    }

    pub(super) fn half_widths(
        &self,
        profile: &Profile,
        totals: impl Fn(&Snapshot) -> &Totals,
    ) -> HalfWidths {
        let batches = self.by_periods(&totals).unwrap_or_else(|| self.by_slices(&totals));
        let departures = batches.half_width(&|totals| totals.departed.messages as f64);
        let busy = batches.half_width(&|totals| totals.busy_area);
        HalfWidths {
            throughput: departures.map(|half_width| half_width / seconds(1.0)),
            utilization: busy.map(|half_width| half_width / profile.units.unwrap_or(1.0)),
            queue_length: batches.half_width(&|totals| totals.queue_area),
            storage: batches.half_width(&|totals| totals.storage_area),
            loss_fraction: batches.half_width_of_share(|it| it.lost, |it| it.arrived),
            missed: batches.half_width_of_share(|it| it.late, |it| it.deadlines),
        }
    }
}
