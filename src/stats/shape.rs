//! What a series looks like, for plots: how its values are spread, and how each follows the last.

use serde::{Deserialize, Serialize};

use super::Bucket;

const MOST_BINS: f64 = 48.0;
/// The bins cover this share of the samples, so that a few far ones do not squeeze the rest.
const COVERED: f64 = 0.997;
const LAGS: usize = 25;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Shape {
    /// Where the first bin begins, and the width of each. That is 0 if the samples are all equal.
    pub low: f64,
    pub width: f64,
    /// The share of the samples in each bin. Any rest lies above the last.
    pub shares: Vec<f64>,
    /// How many samples make one step of lag.
    pub batch: u64,
    /// How many such batches there are.
    pub batches: u64,
    /// The autocorrelation of the batches' means, from lag 1.
    pub autocorrelation: Vec<f64>,
}

impl Shape {
    /// The `buckets` are in order.
    pub fn of(buckets: &[Bucket], means: &[f64], batch: u64) -> Option<Self> {
        let total = buckets.iter().map(|bucket| bucket.count as f64).sum::<f64>();
        let mut seen = 0.0;
        let last = buckets.iter().position(|bucket| {
            seen += bucket.count as f64;
            seen >= COVERED * total
        })?;
        let (low, high) = (buckets[0].low, buckets[last].high);
        // Nothing is known of the spread within a bucket, so no bin is narrower than one.
        let widest = buckets[..=last].iter().map(|it| it.high - it.low).fold(0.0, f64::max);
        let finest = if high > low { (high - low) / widest } else { 1.0 };
        let bins = finest.min(2.0 * total.sqrt()).clamp(1.0, MOST_BINS) as usize;
        let width = (high - low) / bins as f64;
        let mut shares = vec![0.0; bins];
        for &Bucket { low: from, high: to, count } in &buckets[..=last] {
            let bin = (((from - low) / width) as usize).min(bins - 1);
            let share = count as f64 / total;
            let edge = low + (bin + 1) as f64 * width;
            let is_astride = to > edge && to > from && bin + 1 < bins;
            let above = if is_astride { share * ((to - edge) / (to - from)).min(1.0) } else { 0.0 };
            shares[bin] += share - above;
            shares[(bin + 1).min(bins - 1)] += above;
        }
        let batches = means.len() as u64;
        let autocorrelation = autocorrelation(means);
        width.is_finite().then_some(Self { low, width, shares, batch, batches, autocorrelation })
    }
}

fn autocorrelation(values: &[f64]) -> Vec<f64> {
    let mean = super::mean(values);
    let products = |lag: usize| {
        values.iter().zip(&values[lag..]).map(|(a, b)| (a - mean) * (b - mean)).sum::<f64>()
    };
    let squares = products(0);
    let lags = if squares.is_normal() { LAGS.min(values.len() / 4) } else { 0 };
    (1..=lags).map(|lag| products(lag) / squares).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_even_spread_fills_the_bins_evenly_and_leaves_out_a_far_sample() {
        let even =
            (0..100).map(|n| Bucket { low: f64::from(n), high: f64::from(n + 1), count: 20 });
        let buckets: Vec<_> = even.chain([Bucket { low: 1e6, high: 1e6, count: 1 }]).collect();
        let shape = Shape::of(&buckets, &[], 1).unwrap();
        assert_eq!((shape.low, shape.width, shape.shares.len()), (0.0, 100.0 / 48.0, 48));
        assert!(shape.shares.iter().all(|share| (share - 2000.0 / 2001.0 / 48.0).abs() < 1e-12));
    }

    #[test]
    fn equal_samples_are_one_bin_with_no_correlation() {
        let shape = Shape::of(&[Bucket { low: 2.0, high: 2.0, count: 50 }], &[0.0; 50], 1).unwrap();
        assert_eq!((shape.width, shape.shares, shape.autocorrelation), (0.0, vec![1.0], vec![]));
    }

    #[test]
    fn a_series_that_alternates_has_correlations_that_do() {
        assert_eq!(autocorrelation(&[3.0, 1.0].repeat(4)), [-7.0 / 8.0, 6.0 / 8.0]);
    }
}
