//! Confidence intervals for the mean of a series.
//!
//! The constants were set on queues, heavy tails and slowly drifting series; `docs/stopping.md`
//! gives the reasons and the coverage that they reach.

use super::{Tally, critical, mean};

const SHORT_BATCHES: usize = 256;
const LONG_BATCHES: usize = 64;
const FEWEST_BATCHES: usize = 16;

/// A sample that has missed the rare large values understates its skew as well as its spread,
/// so the Cornish-Fisher term counts this many times.
const SKEW_WEIGHT: f64 = 3.0;

#[derive(Debug, Clone, Copy)]
pub struct Interval {
    pub half_width: f64,
    /// The batches are long enough to be nearly independent.
    pub is_trusted: bool,
    /// A stricter test, for a series that can still be made longer.
    pub is_settled: bool,
}

impl Interval {
    /// The interval for a series whose neighbours may be correlated.
    pub fn of_series(values: &[f64], confidence: f64) -> Option<Self> {
        if values.len() < FEWEST_BATCHES {
            return None;
        }
        let [short, long] = [SHORT_BATCHES, LONG_BATCHES].map(|count| Batches::of(values, count));
        // A slow drift under quick noise hardly shows between short batches, but does between long ones.
        let is_settled = short.correlation < 0.3 && long.correlation < 0.2;
        let mut half_width = short.half_width(confidence, SKEW_WEIGHT);
        if !is_settled {
            half_width = half_width.max(long.half_width(confidence, SKEW_WEIGHT));
        }
        let is_trusted = short.correlation < 0.35 && long.correlation < 0.35;
        Some(Self { half_width, is_trusted, is_settled })
    }
}

/// The half-width for independent values, given their sum of cubed distances from their mean.
pub fn independent_half_width(tally: &Tally, cubes: f64, confidence: f64) -> f64 {
    Batches { tally: *tally, cubes, correlation: 0.0 }.half_width(confidence, SKEW_WEIGHT / 2.0)
}

struct Batches {
    tally: Tally,
    cubes: f64,
    /// The correlation between each batch and the next.
    correlation: f64,
}

impl Batches {
    /// The means of at least `wanted` equal batches, counted back from the end.
    fn of(values: &[f64], wanted: usize) -> Self {
        let size = (values.len() / wanted).max(1);
        let mut means: Vec<_> = values.rchunks_exact(size).map(mean).collect();
        // What is left over at the start is in the mean, so it joins the oldest batch.
        let left_over = &values[..values.len() % size];
        let level = mean(&means);
        if let Some(oldest) = means.last_mut() {
            *oldest += left_over.iter().map(|value| value - level).sum::<f64>() / size as f64;
        }
        let tally: Tally = means.iter().copied().collect();
        let offsets: Vec<_> = means.iter().map(|mean| mean - tally.mean()).collect();
        let squares: f64 = offsets.iter().map(|offset| offset * offset).sum();
        let products: f64 = offsets.windows(2).map(|pair| pair[0] * pair[1]).sum();
        let correlation = if squares > 0.0 { products / squares } else { 0.0 };
        Self { tally, cubes: offsets.iter().map(|offset| offset.powi(3)).sum(), correlation }
    }

    fn half_width(&self, confidence: f64, skew_weight: f64) -> f64 {
        let count = self.tally.count() as f64;
        let sd = self.tally.variance().sqrt();
        if !sd.powi(3).is_normal() {
            return sd;
        }
        let correlation = self.correlation.clamp(0.0, 0.999);
        let error = sd * ((1.0 + correlation) / (1.0 - correlation) / count).sqrt();
        let skew = self.cubes / count / sd.powi(3);
        let t = critical::student(critical::upper(confidence), count - 1.0);
        error * (t + skew_weight * skew.abs() * (2.0 * t * t + 1.0) / (6.0 * count.sqrt()))
    }
}
