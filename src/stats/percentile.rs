//! Percentiles with intervals.
//!
//! The share of each segment that lies above the percentile is a series like any other. Its
//! interval, read back through the histogram, is the percentile's (Woodruff's method).

use serde::{Deserialize, Serialize};

use super::histogram::{Histogram, Key, Segment};
use super::interval::Interval;
use super::order::{Bucket, Order};

/// A figure with its interval. A mean has the same form, with equal sides.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Percentile {
    pub value: f64,
    /// The larger side. There is none while the interval reaches beyond the most extreme sample.
    pub half_width: Option<f64>,
    pub trusted: bool,
    /// The ends of an interval with unequal sides.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub low: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub high: Option<f64>,
}

impl Percentile {
    /// A figure whose interval has equal sides.
    pub fn even(value: f64, half_width: Option<f64>, trusted: bool) -> Self {
        Self { value, half_width, trusted, low: None, high: None }
    }

    pub fn between(low: f64, value: f64, high: f64) -> Self {
        let half_width = Some((value - low).max(high - value));
        Self { value, half_width, trusted: true, low: Some(low), high: Some(high) }
    }

    /// The lower and the upper end of its interval.
    pub fn ends(&self) -> Option<(f64, f64)> {
        let half = self.half_width?;
        Some((self.low.unwrap_or(self.value - half), self.high.unwrap_or(self.value + half)))
    }
}

/// The samples after a warm-up.
pub struct Retained<'a> {
    histogram: &'a Histogram,
    segments: &'a [Segment],
    keys: Vec<Key>,
    pub buckets: Vec<Bucket>,
}

impl<'a> Retained<'a> {
    pub fn after(histogram: &'a Histogram, discarded: u64) -> Option<Self> {
        let first = (discarded.div_ceil(histogram.width) as usize)
            .min(histogram.segments.len().saturating_sub(1));
        let segments = &histogram.segments[first..];
        let counts = histogram.counts_from(first);
        let bucket = |(key, count)| {
            let (low, high) = histogram.range(key);
            (key, Bucket { low, high, count })
        };
        let (keys, buckets): (Vec<_>, _) = counts.into_iter().map(bucket).unzip();
        (!keys.is_empty()).then_some(Self { histogram, segments, keys, buckets })
    }

    /// The percentile, and whether its series has settled.
    pub fn percentile(&self, share: f64, confidence: f64) -> (Percentile, bool) {
        let order = Order::of(&self.buckets);
        let key = self.keys[order.locate(share).0];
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
            return (Percentile::even(order.value_at(share), None, false), false);
        };
        let mut percentile = order.read_back(share, lower.unskewed.max(upper.unskewed));
        percentile.trusted &= lower.is_trusted && upper.is_trusted;
        (percentile, lower.is_settled && upper.is_settled)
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
