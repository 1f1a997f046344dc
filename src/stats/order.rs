//! Reads percentiles, and their intervals, from a histogram.

use super::Percentile;

/// The samples that lie in one narrow range, with the least and the greatest of them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bucket {
    pub low: f64,
    pub high: f64,
    pub count: u64,
}

/// Samples in order of size. There is at least one.
pub struct Order<'a> {
    buckets: &'a [Bucket],
    total: u64,
}

/// No tail is known better than to this many samples, even if none has been seen.
const LEAST_REACH: f64 = 4.0;

/// A tail whose log odds are less certain than this rests on a single peak.
const LONGEST_STEP: f64 = 2.0;

impl<'a> Order<'a> {
    /// The buckets are in order, and none is empty.
    pub fn of(buckets: &'a [Bucket]) -> Self {
        Self { buckets, total: buckets.iter().map(|bucket| bucket.count).sum() }
    }

    /// The bucket that holds the sample at this share of the order, and its place within it.
    pub(super) fn locate(&self, share: f64) -> (usize, f64) {
        let mut rank = ((share * self.total as f64 - 1e-9).ceil() as u64).clamp(1, self.total);
        for (index, &Bucket { count, .. }) in self.buckets.iter().enumerate() {
            if rank <= count {
                let place = if count > 1 { (rank - 1) as f64 / (count - 1) as f64 } else { 0.5 };
                return (index, place);
            }
            rank -= count;
        }
        unreachable!("the rank is within the total")
    }

    pub fn value_at(&self, share: f64) -> f64 {
        let (index, place) = self.locate(share);
        let Bucket { low, high, .. } = self.buckets[index];
        low + place * (high - low)
    }

    /// How far the share above a percentile may grow before the percentile rises by `rise`. That is
    /// at most half of the tail, of which the samples say too little beyond.
    pub fn reach_within(&self, share: f64, rise: f64) -> f64 {
        let limit = self.value_at(share) + rise;
        let below = |bucket: &Bucket| {
            let part = if bucket.high <= limit {
                1.0
            } else {
                (limit - bucket.low) / (bucket.high - bucket.low)
            };
            part.max(0.0) * bucket.count as f64
        };
        let reach = self.buckets.iter().map(below).sum::<f64>() / self.total as f64 - share;
        reach.clamp(0.0, (1.0 - share) / 2.0)
    }

    /// The percentile at `share`, when the share of the samples above it is known to within
    /// `reach`, with no allowance for skew.
    ///
    /// A small share is uncertain by a factor, and not by a difference, so the interval is laid
    /// out on the scale of log odds: 1% ± 0.7% stands for 0.5% to 2%.
    pub fn read_back(&self, share: f64, reach: f64) -> Percentile {
        let value = self.value_at(share);
        let tail = share.min(1.0 - share);
        let least = LEAST_REACH / self.total as f64;
        let step = reach.max(least) / (share * (1.0 - share));
        if least >= tail || step > LONGEST_STEP {
            return Percentile::even(value, None, false);
        }
        let shifted = |step: f64| share / (share + (1.0 - share) * (-step).exp());
        let low = self.buckets[self.locate(shifted(-step)).0].low;
        let mut high = self.buckets[self.locate(shifted(step)).0].high;
        // A run that has missed the worst peaks has a tail that ends too soon, so the tail is also
        // taken to go on at the slope that it has below the percentile. That slope is too gentle
        // in the same runs, and the more so the less is known.
        if high > value {
            let span = 5f64.ln();
            let slope = (value - self.value_at(shifted(-span))) / span;
            high = high.max(value + slope * step * (1.0 + step * (0.5 + 1.5 * step)));
        }
        Percentile::between(low, value, high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exponential_tail_is_longer_above_than_below() {
        let quantile = |place: u32| -(1.0 - (f64::from(place) + 0.5) / 1e5).ln();
        let bucket = |place| Bucket { low: quantile(place), high: quantile(place), count: 1 };
        let buckets: Vec<_> = (0..100_000).map(bucket).collect();
        let order = Order::of(&buckets);
        let found = order.read_back(0.99, 0.005);
        let (low, high) = found.ends().unwrap();
        // Such a tail falls by a factor of e in each unit, and 1% ± 0.5% is a factor of e to the half.
        assert!((found.value - 100f64.ln()).abs() < 0.01 && (found.value - low - 0.5).abs() < 0.01);
        assert!((0.5..1.0).contains(&(high - found.value)));
        assert_eq!(found.half_width, Some(high - found.value));
        assert!((order.reach_within(0.99, 0.1) - 0.01 * (1.0 - (-0.1f64).exp())).abs() < 2e-5);
        assert_eq!(order.read_back(0.99999, 0.0).half_width, None);
    }
}
