//! The mean of all the messages of independent runs, when the runs have unequal numbers of them.
//!
//! A day with 30 arrivals counts three times as much as one with 10. The interval is that of a
//! ratio of two totals (Cochran, Sampling Techniques, chapter 6): each run is one observation, and
//! its influence is its weight times its distance from the pooled mean.

use statrs::distribution::{Beta, ContinuousCDF};

use super::interval::independent_half_width;
use super::{Tally, critical};

#[derive(Debug, Clone, Default)]
pub struct Ratio {
    /// Sums are taken about the first value, so a small spread about a large mean survives.
    origin: f64,
    count: u64,
    /// `sums[a][b]` adds up weight^(a + 1) × offset^b.
    sums: [[f64; 4]; 3],
}

impl Ratio {
    /// Takes in a run whose `weight` messages have the mean `value`. One with none tells nothing.
    pub fn add(&mut self, value: f64, weight: f64) {
        if weight <= 0.0 {
            return;
        }
        if self.count == 0 {
            self.origin = value;
        }
        self.count += 1;
        for (a, sums) in (1..).zip(&mut self.sums) {
            for (b, sum) in (0..).zip(sums) {
                *sum += weight.powi(a) * (value - self.origin).powi(b);
            }
        }
    }

    /// The runs that had messages.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The messages of all runs.
    pub fn weight(&self) -> f64 {
        self.sums[0][0]
    }

    fn offset(&self) -> f64 {
        if self.count == 0 { 0.0 } else { self.sums[0][1] / self.weight() }
    }

    pub fn mean(&self) -> f64 {
        self.origin + self.offset()
    }

    /// What a run did to the mean, on the scale of one observation among `runs`. The influences of
    /// all runs add up to 0.
    pub fn influence(&self, value: f64, weight: f64, runs: usize) -> f64 {
        if weight > 0.0 {
            (value - self.mean()) * weight * runs as f64 / self.weight()
        } else {
            0.0
        }
    }

    /// The variance of the runs' influences. With equal weights, it is that of their values.
    pub fn variance(&self) -> f64 {
        if self.count < 2 {
            return 0.0;
        }
        let offset = self.offset();
        let [zeroth, first, second, _] = self.sums[1];
        let squares = second - offset * (2.0 * first - offset * zeroth);
        (squares / self.mean_weight().powi(2) / (self.count - 1) as f64).max(0.0)
    }

    fn mean_weight(&self) -> f64 {
        self.weight() / self.count as f64
    }

    /// Student's interval, widened for skew.
    pub fn half_width(&self, confidence: f64) -> Option<f64> {
        if self.count < 2 {
            return None;
        }
        let offset = self.offset();
        let [zeroth, first, second, third] = self.sums[2];
        let cubes = third - offset * (3.0 * second - offset * (3.0 * first - offset * zeroth));
        // The influences are not kept, so this tally stands in with their count and variance.
        let mut alike = Tally::repeated(0.0, self.count - 1);
        alike.add((self.variance() * self.count as f64).sqrt());
        Some(independent_half_width(&alike, cubes / self.mean_weight().powi(3), confidence))
    }
}

/// Each item is a run's mean and its weight.
impl FromIterator<(f64, f64)> for Ratio {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(runs: I) -> Self {
        let mut ratio = Self::default();
        for (value, weight) in runs {
            ratio.add(value, weight);
        }
        ratio
    }
}

/// The exact interval of Clopper and Pearson, for a share of so many independent runs.
pub fn share_between(share: f64, runs: usize, confidence: f64) -> (f64, f64) {
    let most = |share: f64| {
        let count = share * runs as f64;
        // There is no such law where every run counts, and then the share may be 1.
        let law = Beta::new(count + 1.0, runs as f64 - count);
        law.map_or(1.0, |law| law.inverse_cdf(critical::upper(confidence)))
    };
    (1.0 - most(1.0 - share), most(share))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Replicates;

    #[test]
    fn a_share_of_runs_has_the_interval_of_printed_tables() {
        for (share, runs, low, high) in [(0.0, 10, 0.0, 0.3085), (0.25, 20, 0.0866, 0.4910)] {
            let found = share_between(share, runs, 0.95);
            assert!((found.0 - low).abs() < 1e-4 && (found.1 - high).abs() < 1e-4, "{found:?}");
        }
    }

    #[test]
    fn busy_runs_count_for_more() {
        // 1 of 10, 12 of 30 and 2 of 20 are 15 of 60, and miss a quarter by -1.5, 4.5 and -3.
        let ratio: Ratio =
            [(0.1, 10.0), (0.4, 30.0), (9.0, 0.0), (0.1, 20.0)].into_iter().collect();
        let influences: Replicates =
            [-1.5, 4.5, -3.0].map(|miss| miss / 20.0).into_iter().collect();
        assert!((ratio.mean() - 0.25).abs() < 1e-12);
        assert!((ratio.influence(0.4, 30.0, 3) - 4.5 / 20.0).abs() < 1e-12);
        let gap = ratio.half_width(0.95).unwrap() - influences.half_width(0.95).unwrap();
        assert!(gap.abs() < 1e-12);
    }
}
