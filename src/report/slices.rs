//! The slices of a timeline, merged for showing. A mean stays a mean, and a peak is never lost.

use crate::results::{Results, Series};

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

/// Merges neighbours until there are at most `most` slices. With no `peaks`, a peak is the mean.
pub fn merged(results: &Results, means: &[f64], peaks: &[f64], most: usize) -> Vec<Slice> {
    let ends = &results.timeline.times;
    let starts = [results.warmup].into_iter().chain(ends.iter().copied());
    let slice = |(index, ((from, &to), &mean))| {
        let peak = peaks.get(index).copied().unwrap_or(mean);
        Slice { from, to, mean, peak }
    };
    let all: Vec<_> = starts.zip(ends).zip(means).enumerate().map(slice).collect();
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

/// The blocks whose `peaks` go highest, from the highest.
pub fn highest(results: &Results, peaks: fn(&Series) -> &Vec<f64>) -> Vec<(&String, &Series)> {
    let top = |series| peaks(series).iter().copied().fold(0.0, f64::max);
    let mut blocks: Vec<_> =
        results.timeline.blocks.iter().filter(|(_, series)| top(series) > 0.0).collect();
    blocks.sort_by(|(_, a), (_, b)| top(b).total_cmp(&top(a)));
    blocks
}
