//! Mean, spread and range of a stream of observations.

use std::hint::cold_path;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub mean: f64,
    pub sd: f64,
    pub min: f64,
    pub max: f64,
    #[serde(rename = "final")]
    pub last: f64,
}

impl Summary {
    /// Takes in a later summary. The weights are their counts.
    pub fn pool(&mut self, weight: u64, later: Self, later_weight: u64) {
        if weight == 0 || later_weight == 0 {
            *self = if later_weight == 0 { *self } else { later };
            return;
        }
        let share = later_weight as f64 / (weight + later_weight) as f64;
        let gap = later.mean - self.mean;
        let variance =
            (1.0 - share) * (self.sd.powi(2) + share * gap * gap) + share * later.sd.powi(2);
        self.mean += share * gap;
        self.sd = variance.sqrt();
        self.min = self.min.min(later.min);
        self.max = self.max.max(later.max);
        self.last = later.last;
    }

    pub fn over(self, divisor: f64) -> Self {
        let [mean, sd, min, max, last] =
            [self.mean, self.sd, self.min, self.max, self.last].map(|figure| figure / divisor);
        Self { mean, sd, min, max, last }
    }
}

/// The count, mean, variance and range of observations, of which it keeps none.
#[derive(Debug, Clone, Copy)]
pub struct Tally {
    count: u64,
    /// Sums are taken about the first value, so a small spread about a large mean survives.
    origin: f64,
    sum: f64,
    squares: f64,
    min: f64,
    max: f64,
    last: f64,
}

impl Default for Tally {
    fn default() -> Self {
        Self { min: f64::INFINITY, max: f64::NEG_INFINITY, ..Self::repeated(0.0, 0) }
    }
}

impl Tally {
    #[inline(always)]
    pub fn add(&mut self, value: f64) {
        if value < self.min {
            cold_path();
            self.min = value;
            self.origin = if self.count == 0 { value } else { self.origin };
        }
        if value > self.max {
            cold_path();
            self.max = value;
        }
        let offset = value - self.origin;
        self.count += 1;
        self.sum += offset;
        self.squares += offset * offset;
        self.last = value;
    }

    pub fn add_repeated(&mut self, value: f64, count: u64) {
        if count > 0 {
            self.merge(&Self::repeated(value, count));
        }
    }

    /// The tally of `count` equal values.
    pub fn repeated(value: f64, count: u64) -> Self {
        Self { count, origin: value, sum: 0.0, squares: 0.0, min: value, max: value, last: value }
    }

    /// Takes in the observations of `later`.
    pub fn merge(&mut self, later: &Self) {
        if self.count == 0 {
            *self = *later;
        } else if later.count > 0 {
            let shift = later.origin - self.origin;
            let count = later.count as f64;
            self.count += later.count;
            self.squares += later.squares + shift * (2.0 * later.sum + count * shift);
            self.sum += later.sum + count * shift;
            self.min = self.min.min(later.min);
            self.max = self.max.max(later.max);
            self.last = later.last;
        }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn mean(&self) -> f64 {
        self.origin + self.sum / self.count.max(1) as f64
    }

    /// The sample variance, with n - 1 below the line.
    pub fn variance(&self) -> f64 {
        if self.count < 2 {
            return 0.0;
        }
        let count = self.count as f64;
        ((self.squares - self.sum * self.sum / count) / (count - 1.0)).max(0.0)
    }

    /// The summary is all zeros when nothing was observed.
    pub fn summary(&self) -> Summary {
        let Self { min, max, last, .. } =
            if self.count > 0 { *self } else { Self::repeated(0.0, 0) };
        Summary { mean: self.mean(), sd: self.variance().sqrt(), min, max, last }
    }
}

impl FromIterator<f64> for Tally {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut tally = Self::default();
        for value in values {
            tally.add(value);
        }
        tally
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_spread_survives_a_large_mean() {
        let tally: Tally = [4.0, 7.0, 13.0, 16.0].map(|x| x + 1e12).into_iter().collect();
        assert_eq!((tally.mean(), tally.variance()), (1e12 + 10.0, 30.0));
    }

    #[test]
    fn merging_equals_adding() {
        let mut tally: Tally = [4.0, 16.0].into_iter().collect();
        tally.merge(&[13.0, 7.0].into_iter().collect());
        let expected = Summary { mean: 10.0, sd: 30f64.sqrt(), min: 4.0, max: 16.0, last: 7.0 };
        assert_eq!(tally.summary(), expected);
    }
}
