//! A series as it stood at one moment. Two of these tell of the samples that came between them.

use std::collections::BTreeMap;

use super::histogram::{Histogram, WIDE_BITS, key_of};

#[derive(Debug, Clone, Default)]
pub struct Census {
    count: u64,
    sum: f64,
    counts: Vec<u64>,
    /// The samples that no bucket had yet.
    pending: Vec<f64>,
    /// The least and the greatest value in each bucket. Only the last census has them.
    ranges: Vec<(f64, f64)>,
}

/// The samples between two censuses.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
    pub count: u64,
    pub mean: f64,
    pub percentile: f64,
}

impl Census {
    /// `count` and `sum` are those of the samples in the histogram.
    pub(super) fn of(
        histogram: &Histogram,
        count: u64,
        sum: f64,
        pending: &[f64],
        is_last: bool,
    ) -> Self {
        Self {
            count: count + pending.len() as u64,
            sum: sum + pending.iter().sum::<f64>(),
            counts: histogram.totals(),
            pending: pending.to_vec(),
            ranges: if is_last { histogram.ranges() } else { Vec::new() },
        }
    }

    /// This must be the last census. There is no stretch without a sample.
    pub fn between(&self, earlier: &Self, later: &Self, share: f64) -> Option<Stretch> {
        let count = Some(later.count - earlier.count).filter(|&count| count > 0)?;
        // Each bucket has its samples, and the least and the greatest that they can be.
        let mut buckets: BTreeMap<_, (i64, f64, f64)> = BTreeMap::new();
        let mut add = |samples: i64, (low, high): (f64, f64)| {
            let bucket = buckets.entry(key_of(low, WIDE_BITS)).or_insert((0, low, high));
            *bucket = (bucket.0 + samples, bucket.1.min(low), bucket.2.max(high));
        };
        for (place, &total) in later.counts.iter().enumerate() {
            let gained = total - earlier.counts.get(place).copied().unwrap_or(0);
            if gained > 0 {
                add(gained as i64, self.ranges[place]);
            }
        }
        for (sign, census) in [(1, later), (-1, earlier)] {
            for &value in &census.pending {
                add(sign, (value, value));
            }
        }
        let mut rank = (share * count as f64).ceil().max(1.0) as i64;
        let &(samples, low, high) = buckets.values().find(|(samples, ..)| {
            rank -= samples;
            rank <= 0
        })?;
        let percentile = low + (high - low) * ((rank + samples) as f64 - 0.5) / samples as f64;
        let mean = (later.sum - earlier.sum) / count as f64;
        Some(Stretch { count, mean, percentile: if count == 1 { mean } else { percentile } })
    }
}
