//! Independent observations, such as one figure from each replication.

use super::Tally;
use super::interval::independent_half_width;

#[derive(Debug, Clone, Default)]
pub struct Replicates {
    pub tally: Tally,
    /// The sum of cubed distances from the mean.
    cubes: f64,
}

impl Replicates {
    pub fn add(&mut self, value: f64) {
        let earlier = self.tally.count() as f64;
        if earlier > 0.0 {
            // Terriberry's update, from the moments before this value.
            let step = (value - self.tally.mean()) / (earlier + 1.0);
            let squares = self.tally.variance() * (earlier - 1.0);
            self.cubes +=
                step.powi(3) * (earlier + 1.0) * earlier * (earlier - 1.0) - 3.0 * step * squares;
        }
        self.tally.add(value);
    }

    pub fn mean(&self) -> f64 {
        self.tally.mean()
    }

    pub fn half_width(&self, confidence: f64) -> Option<f64> {
        (self.tally.count() > 1)
            .then(|| independent_half_width(&self.tally, self.cubes, confidence))
    }
}

impl FromIterator<f64> for Replicates {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut replicates = Self::default();
        for value in values {
            replicates.add(value);
        }
        replicates
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(values: &[f64]) -> Replicates {
        values.iter().copied().collect()
    }

    #[test]
    fn even_values_get_students_interval_and_skew_is_tracked() {
        // t(0.975, 4) = 2.7764, and the standard error is √(2.5 / 5).
        let half_width = of(&[4.0, 1.0, 5.0, 2.0, 3.0]).half_width(0.95).unwrap();
        assert!((half_width - 2.7764 * 0.5f64.sqrt()).abs() < 1e-4);
        assert!((of(&[1.0, 9.0, 2.0, 0.0]).cubes - (-8.0 + 216.0 - 1.0 - 27.0)).abs() < 1e-9);
    }
}
