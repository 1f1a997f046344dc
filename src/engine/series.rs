//! Reads the timeline into series, and into intervals for the device figures.

use super::readings::{loss_fraction, ratio};
use super::timeline::{Snapshot, Totals};
use super::{Profile, Readings, seconds};
use crate::results::{self, HalfWidths, Series};
use crate::stats::Interval;

impl Readings<'_> {
    /// The slices of the timeline serve as batches.
    pub(super) fn half_widths(
        &self,
        profile: &Profile,
        totals: impl Fn(&Snapshot) -> &Totals,
    ) -> HalfWidths {
        /// Fewer messages cannot show how a figure varies.
        const FEWEST_MESSAGES: u64 = 200;
        let slices: Vec<_> =
            [&self.timeline.origin].into_iter().chain(&self.timeline.slices).map(&totals).collect();
        let first = slices[0];
        let last = slices[slices.len() - 1];
        let width = self.timeline.width;
        let half_width = |total: &dyn Fn(&Totals) -> f64, divisor: f64| {
            let steps: Vec<_> =
                slices.windows(2).map(|pair| (total(pair[1]) - total(pair[0])) / divisor).collect();
            let interval = Interval::of_series(&steps, HalfWidths::CONFIDENCE)?;
            // What never happened may still be rare rather than impossible.
            let is_seen = steps.iter().any(|&step| step != 0.0)
                && last.arrived - first.arrived >= FEWEST_MESSAGES;
            (interval.is_trusted && is_seen).then_some(interval.half_width)
        };
        let loss = loss_fraction(first, last);
        let arrivals = (last.arrived - first.arrived) as f64 / (slices.len() - 1) as f64;
        HalfWidths {
            throughput: half_width(&|totals| totals.departed.messages as f64, seconds(width)),
            utilization: half_width(
                &|totals| totals.busy_area,
                width * profile.units.unwrap_or(1.0),
            ),
            queue_length: half_width(&|totals| totals.queue_area, width),
            storage: half_width(&|totals| totals.storage_area, width),
            // A ratio varies as its numerator does about the share of its denominator.
            loss_fraction: half_width(
                &|totals| totals.lost as f64 - loss * totals.arrived as f64,
                arrivals,
            ),
        }
    }

    /// `shown` gives each series' name, and the block that it is read from.
    pub fn timeline<'n>(&self, shown: impl Iterator<Item = (usize, &'n str)>) -> results::Timeline {
        let points = self.points();
        let block = |(index, name): (usize, &str)| {
            (
                name.to_owned(),
                series(&points, &self.profiles[index], |snapshot| &snapshot.blocks[index]),
            )
        };
        results::Timeline {
            times: points[1..].iter().map(|point| seconds(point.time)).collect(),
            system: series(&points, &Profile::default(), |snapshot| &snapshot.system),
            blocks: shown.map(block).collect(),
        }
    }

    /// The origin, every second snapshot, and the present. A sliver at the end joins its neighbour.
    fn points(&self) -> Vec<Snapshot> {
        let mut points = vec![self.timeline.origin.clone()];
        let mut skipped: Option<Snapshot> = None;
        for (index, snapshot) in self.timeline.slices.iter().chain([&self.last]).enumerate() {
            let mut point = snapshot.clone();
            if let Some(skipped) = skipped.take() {
                point.absorb(&skipped);
            }
            let is_last = index == self.timeline.slices.len();
            if is_last || (index % 2 == 1 && self.last.time - point.time >= self.timeline.width) {
                points.push(point);
            } else {
                skipped = Some(point);
            }
        }
        points.truncate(if self.measured() > 0.0 { points.len() } else { 1 });
        points
    }
}

fn series(points: &[Snapshot], profile: &Profile, totals: impl Fn(&Snapshot) -> &Totals) -> Series {
    let mut series = Series::default();
    for pair in points.windows(2) {
        let first = totals(&pair[0]);
        let last = totals(&pair[1]);
        let span = pair[1].time - pair[0].time;
        let departed = last.departed.since(first.departed);
        series.throughput.push(ratio(departed.messages as f64, seconds(span)));
        series.bit_rate.push(ratio(departed.bits, seconds(span)));
        if profile.queue.is_some() {
            series.queue.push(ratio(last.queue_area - first.queue_area, span));
            series.queue_peak.push(last.queue_peak);
        }
        if profile.storage.is_some() {
            series.storage.push(ratio(last.storage_area - first.storage_area, span));
            series.storage_peak.push(last.storage_peak);
        }
    }
    series
}
