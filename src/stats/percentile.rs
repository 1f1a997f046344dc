//! Percentiles with intervals.
//!
//! The share of each segment that lies above the percentile is a series like any other. Its
//! interval, read back through the histogram, is the percentile's (Woodruff's method).

use serde::{Deserialize, Serialize};

use super::histogram::{Histogram, Key, Segment};
use super::interval::Interval;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Percentile {
    pub value: f64,
    /// There is none while the interval reaches beyond the most extreme sample.
    pub half_width: Option<f64>,
    pub trusted: bool,
}

/// The samples after a warm-up.
pub struct Retained<'a> {
    histogram: &'a Histogram,
    segments: &'a [Segment],
    counts: Segment,
    total: u64,
}

impl<'a> Retained<'a> {
    pub fn after(histogram: &'a Histogram, discarded: u64) -> Option<Self> {
        let first = (discarded.div_ceil(histogram.width) as usize)
            .min(histogram.segments.len().saturating_sub(1));
        let segments = &histogram.segments[first..];
        let counts = histogram.sum(segments.iter().chain([&histogram.open_segment()]));
        let total = counts.iter().map(|&(_, count)| count).sum();
        (total > 0).then_some(Self { histogram, segments, counts, total })
    }

    /// The range and the count of each bucket that has samples.
    pub fn buckets(&self) -> Vec<(f64, f64, u64)> {
        let bucket = |&(key, count): &(Key, u64)| {
            let (low, high) = self.histogram.range(key);
            (low, high, count)
        };
        self.counts.iter().map(bucket).collect()
    }

    /// The bucket that holds the sample at this share of the order, and its place within it.
    fn locate(&self, share: f64) -> (Key, f64) {
        let mut rank = ((share * self.total as f64 - 1e-9).ceil() as u64).clamp(1, self.total);
        for &(key, count) in &self.counts {
            if rank <= count {
                return (key, if count > 1 { (rank - 1) as f64 / (count - 1) as f64 } else { 0.5 });
            }
            rank -= count;
        }
        unreachable!("the rank is within the total")
    }

    /// The percentile, and whether its series has settled.
    pub fn percentile(&self, share: f64, confidence: f64) -> (Percentile, bool) {
        let (key, place) = self.locate(share);
        let (low, high) = self.histogram.range(key);
        let value = low + place * (high - low);
        // Both edges of the bucket, since a value that repeats may fill it.
        let edges = [key, key + 1].map(|edge| {
            let above = |segment: &Segment| {
                let first = segment.partition_point(|&(key, _)| key < edge);
                let counts = segment[first..].iter().map(|&(_, count)| count);
                counts.sum::<u64>() as f64 / self.histogram.width as f64
            };
            Interval::of_series(&self.segments.iter().map(above).collect::<Vec<_>>(), confidence)
        });
        let [Some(lower), Some(upper)] = edges else {
            return (Percentile { value, half_width: None, trusted: false }, false);
        };
        // No tail is known better than by its own count of samples, even if none has been seen.
        let reach = lower.half_width.max(upper.half_width).max(4.0 / self.total as f64);
        let half_width = (share - reach > 0.0 && share + reach < 1.0).then(|| {
            let (least, _) = self.histogram.range(self.locate(share - reach).0);
            let (_, most) = self.histogram.range(self.locate(share + reach).0);
            (value - least).max(most - value)
        });
        let trusted = half_width.is_some() && lower.is_trusted && upper.is_trusted;
        (Percentile { value, half_width, trusted }, lower.is_settled && upper.is_settled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn percentiles(values: impl Iterator<Item = f64>, discarded: u64) -> [f64; 3] {
        let mut histogram = Histogram::new(6, 64);
        histogram.extend(&values.collect::<Vec<_>>());
        let retained = Retained::after(&histogram, discarded).unwrap();
        [0.5, 0.95, 0.99].map(|share| retained.percentile(share, 0.95).0.value)
    }

    #[test]
    fn even_spreads_and_repeated_values_are_exact() {
        let even = (0..10_000).map(|n| f64::from(n * 37 % 10_000 - 5999));
        assert_eq!(percentiles(even, 0), [-1000.0, 3500.0, 3900.0]);
        let repeated = (0..5000).map(|n| if n % 50 == 0 { 7.3 } else { 0.0 });
        assert_eq!(percentiles(repeated, 0), [0.0, 0.0, 7.3]);
    }

    #[test]
    fn the_warm_up_is_left_out() {
        assert_eq!(percentiles((0..5000).map(|n| if n < 900 { 1e6 } else { 0.1 }), 900), [0.1; 3]);
    }
}
