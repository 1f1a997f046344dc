//! Rule `batched`: an interval from batch means that grow with the run.

use super::cells::Cells;
use super::goal::samples_needed;
use super::{Estimate, Goal, Rule, Tally, critical};

const SHORT_BATCHES: usize = 256;
const LONG_BATCHES: usize = 32;
const HIGHEST_CORRELATION: f64 = 0.4;
const FEWEST_SAMPLES: u64 = 1024;

pub fn estimate(cells: &Cells, goal: &Goal) -> Estimate {
    let offsets = cells.offsets();
    let samples = cells.count();
    let warm_up = if goal.rule == Rule::None { 0 } else { offsets.len() / 20 };
    let trusted = samples >= FEWEST_SAMPLES
        && correlation(&batch_means(&offsets[warm_up..], SHORT_BATCHES)) < HIGHEST_CORRELATION;
    let dropped = if trusted { warm_up } else { 0 };
    let discarded = dropped as u64 * cells.width();
    let (mean, variance) = cells.moments_after(dropped);
    let half_width = half_width(&offsets[dropped..], goal.confidence);
    let needed = half_width.and_then(|half_width| {
        samples_needed(half_width * (samples as f64).sqrt(), goal.allowance(mean))
    });
    let fewest = if trusted { FEWEST_SAMPLES } else { FEWEST_SAMPLES.max(2 * samples) };
    let required = needed.map(|needed| needed.max(fewest));
    Estimate {
        samples,
        discarded,
        mean,
        variance,
        half_width,
        trusted,
        required,
        ..Default::default()
    }
}

/// At least `wanted` means of equal batches, counted back from the end.
fn batch_means(values: &[f64], wanted: usize) -> Vec<f64> {
    let size = (values.len() / wanted).max(1);
    values.rchunks_exact(size).map(|batch| batch.iter().sum::<f64>() / size as f64).collect()
}

/// Between neighbours.
fn correlation(values: &[f64]) -> f64 {
    let mean = values.iter().copied().collect::<Tally>().mean();
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    let products: f64 = values.windows(2).map(|pair| (pair[0] - mean) * (pair[1] - mean)).sum();
    if squares > 0.0 { products / squares } else { 0.0 }
}

fn half_width(values: &[f64], confidence: f64) -> Option<f64> {
    if values.len() < LONG_BATCHES {
        return None;
    }
    let means = batch_means(values, LONG_BATCHES);
    let tally: Tally = means.iter().copied().collect();
    let (count, sd) = (means.len() as f64, tally.variance().sqrt());
    if sd == 0.0 {
        return Some(0.0);
    }
    let correlation = correlation(&means).max(0.0);
    let error = sd * ((1.0 + correlation) / (1.0 - correlation) / count).sqrt();
    let skew = means.iter().map(|mean| ((mean - tally.mean()) / sd).powi(3)).sum::<f64>() / count;
    let t = critical::student(critical::upper(confidence), count - 1.0);
    // The first Cornish-Fisher term, on the side that it widens.
    Some(error * (t + skew.abs() * (2.0 * t * t + 1.0) / (6.0 * count.sqrt())))
}
