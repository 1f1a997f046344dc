//! Reads the timeline into series.

use super::readings::ratio;
use super::timeline::{Snapshot, Totals};
use super::{Profile, Readings, seconds};
use crate::results::{self, Series, Transits};
use crate::stats::Census;

/// The names under which the timeline shows things.
pub struct Shown<'a> {
    /// Each series, with the block that it is read from.
    pub series: Vec<(usize, &'a str)>,
    /// Those of all the blocks, and of all the variables.
    pub blocks: &'a [&'a str],
    pub variables: Vec<&'a str>,
}

impl Readings<'_> {
    pub fn timeline(&self, shown: &Shown) -> results::Timeline {
        let zoom = Some(self.fine_points()).filter(|points| points.len() > 1);
        let zoom = zoom.map(|points| Box::new(self.sliced_at(&points, shown)));
        results::Timeline { zoom, ..self.sliced_at(&self.points(), shown) }
    }

    fn sliced_at(&self, points: &[Snapshot], shown: &Shown) -> results::Timeline {
        let of_level = |index: usize| means(points, |snapshot| snapshot.levels[index]);
        let of_block = |&(block, name): &(usize, &str)| {
            let mut series =
                series(points, &self.profiles[block], |snapshot| &snapshot.blocks[block]);
            series.level = self.context.state.level_of(block).map(of_level).unwrap_or_default();
            (name.to_owned(), series)
        };
        let of_measure = |(place, &block): (usize, &usize)| {
            (shown.blocks[block].to_owned(), self.transits(points, place))
        };
        let of_variable = |(index, &name): (usize, &&str)| (name.to_owned(), of_level(index));
        results::Timeline {
            from: Some(seconds(points[0].time)),
            times: points[1..].iter().map(|point| seconds(point.time)).collect(),
            system: series(points, &Profile::default(), |snapshot| &snapshot.system),
            blocks: shown.series.iter().map(of_block).collect(),
            measures: self.measured_blocks.iter().enumerate().map(of_measure).collect(),
            variables: shown.variables.iter().enumerate().map(of_variable).collect(),
            zoom: None,
        }
    }

    fn transits(&self, points: &[Snapshot], place: usize) -> Transits {
        let nothing = Census::default();
        let censuses = points
            .iter()
            .chain([&self.last])
            .map(|it| it.censuses.as_ref().map_or(&nothing, |all| &all[place]));
        let censuses: Vec<_> = censuses.collect();
        let mut transits = Transits::default();
        for pair in censuses[..points.len()].windows(2) {
            let stretch = censuses[points.len()].between(pair[0], pair[1], 0.99);
            transits.messages.push(stretch.map_or(0, |it| it.count));
            transits.mean.push(stretch.map(|it| it.mean));
            transits.p99.push(stretch.map(|it| it.percentile));
        }
        transits
    }

    /// The origin, every second snapshot, and the present. A sliver at the end joins its neighbour.
    fn points(&self) -> Vec<Snapshot> {
        let mut points = vec![self.timeline.origin.clone()];
        let mut skipped: Option<Snapshot> = None;
        for (index, snapshot) in self.timeline.slices.iter().chain([&self.last]).enumerate() {
            let point = snapshot.clone().after(skipped.take().as_ref());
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

    /// The snapshots of the zoom, and the present if the run has ended within it.
    fn fine_points(&self) -> Vec<Snapshot> {
        let Some(zoom) = &self.timeline.zoom else { return Vec::new() };
        let mut points = zoom.points.clone();
        if zoom.next_time().is_some() && points.last().is_some_and(|it| it.time < self.last.time) {
            let present = Snapshot::of(self.context, self.last.time).after(zoom.odd.as_ref());
            points.push(Snapshot { censuses: self.last.censuses.clone(), ..present });
        }
        points
    }
}

/// The mean in each slice of the level that has this area under it.
fn means(points: &[Snapshot], area: impl Fn(&Snapshot) -> f64) -> Vec<f64> {
    points
        .windows(2)
        .map(|pair| ratio(area(&pair[1]) - area(&pair[0]), pair[1].time - pair[0].time))
        .collect()
}

fn series(points: &[Snapshot], profile: &Profile, totals: impl Fn(&Snapshot) -> &Totals) -> Series {
    let mut series = Series::default();
    for pair in points.windows(2) {
        let first = totals(&pair[0]);
        let last = totals(&pair[1]);
        let span = seconds(pair[1].time - pair[0].time);
        let departed = last.departed.since(first.departed);
        series.throughput.push(ratio(departed.messages as f64, span));
        series.bit_rate.push(ratio(departed.bits, span));
        series.lost.push(last.lost - first.lost);
    }
    let mean = |area: fn(&Totals) -> f64| means(points, |snapshot| area(totals(snapshot)));
    let peaks = |peak: fn(&Totals) -> f64| points[1..].iter().map(|it| peak(totals(it))).collect();
    if profile.queue.is_some() {
        series.queue = mean(|it| it.queue_area);
        series.queue_peak = peaks(|it| it.queue_peak);
    }
    if profile.storage.is_some() {
        series.storage = mean(|it| it.storage_area);
        series.storage_peak = peaks(|it| it.storage_peak);
    }
    if series.lost.iter().all(|&lost| lost == 0) {
        series.lost = Vec::new();
    }
    let unless_all = |values: Vec<f64>, usual: f64| {
        if values.iter().all(|value| (value - usual).abs() <= 1e-9 * usual) {
            Vec::new()
        } else {
            values
        }
    };
    series.busy = unless_all(mean(|it| it.busy_area), 0.0);
    if let Some(units) = profile.units {
        series.staff = unless_all(mean(|it| it.duty_area), units);
    }
    series
}
