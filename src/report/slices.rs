//! The slices of a timeline, merged for showing. A mean stays a mean, and a peak is never lost.

use super::tables::title;
use super::units::{Unit, moment};
use crate::results::{Results, Series, Timeline, Transits};

#[derive(Debug, Clone, Copy)]
pub struct Slice {
    pub from: f64,
    pub to: f64,
    pub mean: f64,
    pub peak: f64,
}

impl Slice {
    fn length(&self) -> f64 {
        self.to - self.from
    }

    fn join(self, next: Self) -> Self {
        let (from, to) = (self.from, next.to);
        let total = self.mean * self.length() + next.mean * next.length();
        let mean = total / (to - from).max(f64::MIN_POSITIVE);
        Self { from, to, mean, peak: self.peak.max(next.peak) }
    }
}

/// The transit times that ended in a slice. With no message there are no figures.
#[derive(Debug, Clone, Copy)]
pub struct Latency {
    pub from: f64,
    pub to: f64,
    pub mean: Option<f64>,
    /// Where slices are merged, the highest of theirs.
    pub p99: Option<f64>,
}

/// A variable, a stock or a signal.
pub struct Curve<'a> {
    pub name: &'a str,
    pub title: String,
    pub unit: Unit,
    pub means: &'a [f64],
    pub is_signal: bool,
}

/// The whole of a run, or its zoom.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub results: &'a Results,
    pub timeline: &'a Timeline,
    pub is_zoom: bool,
}

impl<'a> Stretch<'a> {
    pub fn whole(results: &'a Results) -> Self {
        Self { results, timeline: &results.timeline, is_zoom: false }
    }

    pub fn zoom(results: &'a Results) -> Option<Self> {
        Some(Self { results, timeline: results.timeline.zoom.as_deref()?, is_zoom: true })
    }

    /// Those that have any slices.
    pub fn all(results: &'a Results) -> impl Iterator<Item = Self> {
        let both = [Self::whole(results)].into_iter().chain(Self::zoom(results));
        both.filter(|stretch| !stretch.timeline.times.is_empty())
    }

    fn start(self) -> f64 {
        self.timeline.from.unwrap_or(self.results.warmup)
    }

    /// The start and the end of each slice.
    fn spans(self) -> impl Iterator<Item = (f64, f64)> {
        let ends = self.timeline.times.iter().copied();
        [self.start()].into_iter().chain(ends.clone()).zip(ends)
    }

    /// A moment, with enough digits to tell one slice from the next.
    pub fn when(self, time: f64) -> String {
        let shown = moment(time, self.results.stop.time, self.results.start);
        let span = self.timeline.times.last().map_or(0.0, |end| end - self.start());
        if !self.is_zoom || span >= 100.0 {
            return shown;
        }
        if self.results.start.is_some() {
            return moment(time, span, self.results.start);
        }
        let digits = (time.max(span) / span).log10().ceil().clamp(0.0, 12.0) as i32;
        super::units::significant(time, digits + 4) + " s"
    }

    /// Merges neighbours until there are at most `most` slices. With no `peaks`, a peak is the mean.
    pub fn merged(self, means: &[f64], peaks: &[f64], most: usize) -> Vec<Slice> {
        let slice = |(index, ((from, to), &mean))| {
            let peak = peaks.get(index).copied().unwrap_or(mean);
            Slice { from, to, mean, peak }
        };
        let all: Vec<_> = self.spans().zip(means).enumerate().map(slice).collect();
        let groups = all.chunks(all.len().div_ceil(most).max(1));
        let mut slices: Vec<_> =
            groups.filter_map(|group| group.iter().copied().reduce(Slice::join)).collect();
        // The run may end just after a slice begins, and a rate over so short a time is mostly noise.
        if let [.., before, last] = &mut slices[..]
            && last.length() < before.length() / 4.0
        {
            *before = before.join(*last);
            slices.pop();
        }
        if peaks.is_empty() {
            for slice in &mut slices {
                slice.peak = slice.mean;
            }
        }
        slices
    }

    /// An amount in each slice, as one in a second.
    fn per_second(self, amounts: impl Iterator<Item = f64>) -> Vec<f64> {
        let rate = |((from, to), amount): ((f64, f64), f64)| amount / (to - from).max(1e-300);
        self.spans().zip(amounts).map(rate).collect()
    }

    /// The messages lost in a second.
    pub fn losses(self, series: &Series) -> Vec<f64> {
        self.per_second(series.lost.iter().map(|&lost| lost as f64))
    }

    pub fn latencies(self, transits: &Transits, most: usize) -> Vec<Latency> {
        let counts = || transits.messages.iter().map(|&count| count as f64);
        let times = counts().zip(&transits.mean).map(|(count, mean)| count * mean.unwrap_or(0.0));
        let tails: Vec<_> = transits.p99.iter().map(|tail| tail.unwrap_or(0.0)).collect();
        let times = self.merged(&self.per_second(times), &tails, most);
        let latency = |(times, counts): (Slice, Slice)| Latency {
            from: times.from,
            to: times.to,
            mean: (counts.mean > 0.0).then(|| times.mean / counts.mean),
            p99: (counts.mean > 0.0).then_some(times.peak),
        };
        let counts = self.merged(&self.per_second(counts()), &[], most);
        times.into_iter().zip(counts).map(latency).collect()
    }

    /// The blocks whose `peaks` go highest, from the highest.
    pub fn highest(self, peaks: fn(&Series) -> &Vec<f64>) -> Vec<(&'a String, &'a Series)> {
        let top = |series| peaks(series).iter().copied().fold(0.0, f64::max);
        let mut blocks: Vec<_> =
            self.timeline.blocks.iter().filter(|(_, series)| top(series) > 0.0).collect();
        blocks.sort_by(|(_, a), (_, b)| top(b).total_cmp(&top(a)));
        blocks
    }

    /// The blocks whose staff changes. That of a store is only its contacts again.
    pub fn staffed(self) -> Vec<(&'a String, &'a Series)> {
        let mut blocks = self.highest(|series| &series.staff);
        blocks.retain(|(_, series)| series.storage.is_empty() && changes(&series.staff));
        blocks
    }

    /// The blocks that lose messages, from the one that loses most.
    pub fn lossy(self) -> Vec<(&'a String, &'a Series)> {
        let mut blocks: Vec<_> =
            self.timeline.blocks.iter().filter(|(_, series)| !series.lost.is_empty()).collect();
        let lost = |series: &Series| series.lost.iter().copied().fold(0, u64::saturating_add);
        blocks.sort_by_key(|(_, series)| std::cmp::Reverse(lost(series)));
        blocks
    }

    pub fn level_of(self, name: &str) -> Option<Curve<'a>> {
        let (name, series) = self.timeline.blocks.get_key_value(name)?;
        let level = self.results.blocks.get(name)?.level.as_ref()?;
        (!series.level.is_empty()).then(|| Curve {
            name,
            title: title(self.results, name),
            unit: Unit::of(level.kind),
            means: &series.level,
            is_signal: level.spilt.is_none() && level.summary.max <= 1.0,
        })
    }

    pub fn variables(self) -> impl Iterator<Item = Curve<'a>> {
        self.timeline.variables.iter().filter_map(move |(name, means)| {
            let unit = Unit::of(self.results.variables.get(name)?.kind);
            Some(Curve { name, title: name.clone(), unit, means, is_signal: false })
        })
    }

    /// The variables and the levels that change. Those inside composites come last, and signals before them.
    pub fn curves(self) -> Vec<Curve<'a>> {
        let levels = self.timeline.blocks.keys().filter_map(|name| self.level_of(name));
        let mut curves: Vec<_> = self.variables().chain(levels).collect();
        curves.retain(|curve| changes(curve.means));
        curves.sort_by_key(|curve| (curve.name.contains('.'), curve.is_signal));
        curves
    }
}

fn changes(means: &[f64]) -> bool {
    means.windows(2).any(|pair| (pair[0] - pair[1]).abs() > 1e-9 * pair[0].abs())
}
