//! Reads the timeline into series.

use super::readings::ratio;
use super::timeline::{Snapshot, Totals};
use super::{Profile, Readings, seconds};
use crate::results::{self, Series};

impl Readings<'_> {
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
