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
        Self {
            from,
            to,
            mean: total / (to - from).max(f64::MIN_POSITIVE),
            peak: self.peak.max(next.peak),
        }
    }
}

/// At most `most` of them. With no `peaks`, the peak of each is its mean.
pub fn merged(results: &Results, means: &[f64], peaks: &[f64], most: usize) -> Vec<Slice> {
    let ends = &results.timeline.times;
    let starts = [results.warmup].into_iter().chain(ends.iter().copied());
    let slice = |(index, ((from, &to), &mean))| Slice {
        from,
        to,
        mean,
        peak: peaks.get(index).copied().unwrap_or(mean),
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
    slices.iter_mut().filter(|_| peaks.is_empty()).for_each(|slice| slice.peak = slice.mean);
    slices
}

/// The blocks whose `peaks` go highest, from the highest.
pub fn highest(
    results: &Results,
    peaks: fn(&Series) -> &Vec<f64>,
    most: usize,
) -> Vec<(&String, &Series)> {
    let top = |series| peaks(series).iter().copied().fold(0.0, f64::max);
    let mut blocks: Vec<_> =
        results.timeline.blocks.iter().filter(|(_, series)| top(series) > 0.0).collect();
    blocks.sort_by(|(_, a), (_, b)| top(b).total_cmp(&top(a)));
    blocks.truncate(most);
    blocks
}
