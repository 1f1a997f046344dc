//! Rule `sts`: Duersch and Schruben, "An Interactive Run Length Control for Simulations on PCs".
//!
//! A long series is taken as the means of its cells, which has the same limit.

use super::cells::Cells;
use super::goal::samples_needed;
use super::{Estimate, Goal, critical, mean};

const BATCHES: usize = 15;

/// The paper's first look comes after a fifth of the time allowed. A fixed count keeps results
/// independent of the computer's speed.
pub const FIRST_LOOK: u64 = 1000;

/// Up to this many samples, the rule sees each one.
pub const CELLS: usize = 1 << 17;

pub fn estimate(cells: &Cells, goal: &Goal) -> Estimate {
    let values = cells.offsets();
    let samples = cells.count();
    let found = truncation_point(&values);
    let dropped = found.unwrap_or(0);
    let discarded = dropped as u64 * cells.width();
    let (mean, variance) = cells.moments_after(dropped);
    let t = critical::student(critical::upper(goal.confidence), 2.0 * BATCHES as f64 - 1.0);
    let spread = sigma(&values[dropped..]).map(|sigma| t * sigma * (cells.width() as f64).sqrt());
    let needed = spread.and_then(|spread| samples_needed(spread, goal.allowance(mean)));
    Estimate {
        samples,
        discarded,
        mean,
        variance,
        half_width: spread.map(|spread| spread / ((samples - discarded) as f64).sqrt()),
        trusted: found.is_some(),
        may_stop: true,
        // Equation 3, or twice the samples if the transient has not ended.
        required: found.map_or(Some(2 * samples), |_| needed.map(|needed| needed + discarded)),
        ..Estimate::default()
    }
}

/// The paper asks for only 80% of the further samples that it expects to need.
pub fn next_look(estimate: &Estimate) -> u64 {
    let Estimate { samples, required, trusted, .. } = *estimate;
    let further = required.map_or(samples, |required| required.saturating_sub(samples));
    samples + if trusted { (0.8 * further as f64) as u64 } else { further }
}

/// Equation 2, the classical-sum estimator. Values that do not fill the batches are the oldest.
fn sigma(values: &[f64]) -> Option<f64> {
    let size = values.len() / BATCHES;
    if size < 2 {
        return None;
    }
    let values = &values[values.len() - size * BATCHES..];
    let m = size as f64;
    let grand_mean = mean(values);
    let term = |batch: &[f64]| {
        let mut area = 0.0;
        let mut sum = 0.0;
        for (k, value) in batch.iter().enumerate() {
            area += (k as f64 * value - sum) / 2.0;
            sum += value;
        }
        12.0 * area * area / (m * m * m - m) + m * (grand_mean - sum / m).powi(2)
    };
    Some((values.chunks_exact(size).map(term).sum::<f64>() / (2.0 * BATCHES as f64 - 1.0)).sqrt())
}

/// The scaled test statistic after each value.
fn bias_statistics(values: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    let mut statistic = 0.0;
    let mut sum = 0.0;
    values.enumerate().map(move |(j, value)| {
        let j = j as f64;
        statistic += (2.0 * j + 1.0) / 6.0 * (j * value - sum);
        sum += value;
        statistic * (45.0 / (j + 1.0).powi(5)).sqrt()
    })
}

/// Section 2.4: going back from the end, the last place where the test passes.
fn truncation_point(values: &[f64]) -> Option<usize> {
    let half = values.len() / 2;
    // From the later half, since a transient would inflate it and so hide itself.
    let limit = 3.0 * sigma(&values[half..])?;
    let last = *values.last()?;
    let statistics = bias_statistics(values.iter().rev().map(|value| value - last));
    let passing =
        statistics.enumerate().skip(half).filter(|(_, statistic)| statistic.abs() <= limit);
    passing.last().map(|(index, _)| values.len() - 1 - index)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Uneven, with no trend.
    fn series(count: usize) -> Vec<f64> {
        (0..count).map(|n| (n * n * 37 % 101) as f64).collect()
    }

    /// Σ k^power (mean of all - mean of the first k).
    fn weighted_sum(values: &[f64], power: i32) -> f64 {
        (1..=values.len())
            .map(|k| (k as f64).powi(power) * (mean(values) - mean(&values[..k])))
            .sum()
    }

    #[test]
    fn the_recursions_equal_their_definitions() {
        let values = series(150);
        let term = |batch| {
            12.0 * weighted_sum(batch, 1).powi(2) / 990.0
                + 10.0 * (mean(&values) - mean(batch)).powi(2)
        };
        let expected = (values.chunks(10).map(term).sum::<f64>() / 29.0).sqrt();
        assert!((sigma(&values).unwrap() / expected - 1.0).abs() < 1e-12);
        let expected = weighted_sum(&values, 2) * (45.0 / 150f64.powi(5)).sqrt();
        let last = bias_statistics(values.into_iter()).last().unwrap();
        assert!((last / expected - 1.0).abs() < 1e-9);
    }

    #[test]
    fn a_transient_is_cut_and_a_trend_has_no_truncation_point() {
        let mut values = series(1000);
        for value in &mut values[..200] {
            *value += 5000.0;
        }
        assert!((198..=200).contains(&truncation_point(&values).unwrap()));
        assert_eq!(truncation_point(&(0..1000).map(f64::from).collect::<Vec<_>>()), None);
    }

    #[test]
    fn the_cut_of_20_percent_gives_figure_3() {
        let look = |samples, more: u64| Estimate {
            samples,
            required: Some(samples + more),
            trusted: true,
            ..Estimate::default()
        };
        assert_eq!((next_look(&look(1690, 5414)), next_look(&look(6021, 158))), (6021, 6147));
    }
}
