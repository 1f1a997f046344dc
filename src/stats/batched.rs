//! Rule `batched`: an interval from batch means that grow with the run.

use super::cells::Cells;
use super::{Estimate, Goal, Interval, Rule, mean};

/// Fewer samples cannot show that they are independent.
pub const FEWEST_TO_TRUST: u64 = 1024;

/// Samples are cheap, and a run shorter than this too often misses a slow change altogether.
pub const FEWEST_TO_STOP: u64 = 8192;

/// The estimate lacks its `required`, which may depend on a percentile.
pub fn estimate(cells: &Cells, goal: &Goal) -> Estimate {
    let offsets = cells.offsets();
    let samples = cells.count();
    let interval = |dropped: usize| Interval::of_series(&offsets[dropped..], goal.confidence);
    let warm_up = if goal.rule == Rule::None { Some(0) } else { warm_up(&offsets) };
    let steady = warm_up
        .filter(|_| samples >= FEWEST_TO_TRUST)
        .and_then(|dropped| Some((dropped, interval(dropped)?)));
    let steady = steady.filter(|(_, interval)| interval.is_trusted);
    // With no steady part in sight, nothing is hidden from the mean.
    let (dropped, interval) =
        steady.map_or_else(|| (0, interval(0)), |(dropped, interval)| (dropped, Some(interval)));
    let (mean, variance) = cells.moments_after(dropped);
    Estimate {
        samples,
        discarded: dropped as u64 * cells.width(),
        mean,
        variance,
        half_width: interval.map(|interval| interval.half_width),
        trusted: steady.is_some(),
        may_stop: samples >= FEWEST_TO_STOP
            && steady.is_some_and(|(_, interval)| interval.is_settled),
        ..Estimate::default()
    }
}

/// The first 4%, and then all until the series crosses the mean of its second half.
///
/// Of 1,000 values that begin high, 40 are dropped, and then 7 more while the next 7 are high too.
/// Cutting where the variance is least (MSER) would also cut true peaks, and bias the mean low.
fn warm_up(values: &[f64]) -> Option<usize> {
    let half = values.len() / 2;
    let step = values.len() / 128;
    let least = values.len() / 25;
    if step == 0 {
        return None;
    }
    let level = mean(&values[half..]);
    let side = |start: usize| mean(&values[start..start + step]) - level;
    // A difference this small is rounding, and has no side.
    let is_level = |start: usize| side(start).abs() <= 1e-12 * level.abs();
    let first = side(least - step) > 0.0;
    (least..half).step_by(step).find(|&start| is_level(start) || (side(start) > 0.0) != first)
}
