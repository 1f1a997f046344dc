//! Rule `batched`: an interval from batch means that grow with the run.

use super::cells::Cells;
use super::controls::{Corrected, Mark, Marks};
use super::interval::trend;
use super::{Estimate, Goal, Interval, Rule, mean};

const FEWEST_FOR_AN_INTERVAL: usize = 16;

/// Controls may explain all that a run has seen, and still miss a wait that it has not. So they
/// narrow an interval by this factor at most.
const MOST_GAIN: f64 = 10.0;

/// A plain interval this wide, as a share of the mean, comes from a few spells of congestion. Those are
/// too few for a regression, so controls do not narrow it at all.
const TOO_WIDE_TO_NARROW: f64 = 0.25;

/// A run whose interval is wider than this share of its mean is short, however independent it looks.
const WIDTH_OF_A_SHORT_RUN: f64 = 0.2;

/// Fewer samples cannot show that they are independent.
pub const FEWEST_TO_TRUST: u64 = 1024;

/// Samples are cheap, and a run shorter than this too often misses a slow change altogether.
pub const FEWEST_TO_STOP: u64 = 8192;

/// What is known of a series besides its values.
#[derive(Clone, Copy)]
pub enum Knowledge<'a> {
    /// It is a record from outside, which may have a trend.
    Nothing,
    /// It comes from a model whose rules do not change.
    Steady,
    /// So it does, and these are the marks of its controls, with one for the present.
    Controlled(&'a Marks, Mark),
}

/// The estimate lacks its `required`, which may depend on a percentile.
pub fn estimate(cells: &Cells, goal: &Goal, knowledge: Knowledge) -> Estimate {
    let offsets = cells.offsets();
    let samples = cells.count();
    let warm_up = if goal.rule == Rule::None { Some(0) } else { warm_up(&offsets) };
    let after = |dropped: usize| {
        let kept = &offsets[dropped..];
        let (mut mean, variance) = cells.moments_after(dropped);
        let discarded = dropped as u64 * cells.width();
        let mut interval = match knowledge {
            _ if kept.len() < FEWEST_FOR_AN_INTERVAL => None,
            Knowledge::Nothing => Interval::of_record(kept, goal.confidence),
            _ => Interval::of_series(kept, goal.confidence),
        };
        if let (Knowledge::Controlled(marks, now), Some(plain)) = (knowledge, interval)
            && let Some(corrected) = marks.correct(discarded, now, goal.confidence)
        {
            let (best, around) = with_controls(mean, plain, &corrected, kept, cells.origin());
            mean = best;
            interval = Some(around);
        }
        // A queue's spread grows with its level, so a short run that came out low is too narrow.
        // A record may be of anything, and its mean may well be near 0.
        let is_a_record = matches!(knowledge, Knowledge::Nothing);
        let is_wide = |it: &Interval| it.half_width > WIDTH_OF_A_SHORT_RUN * mean.abs();
        if let Some(short) =
            interval.as_mut().filter(|it| !it.is_settled || !is_a_record && is_wide(it))
        {
            *short = short.times(1.0 + (2.0 * short.half_width / mean.abs()).min(1.0));
        }
        let trend = if is_a_record { trend(kept) } else { None };
        let is_steady = warm_up == Some(dropped) && samples >= FEWEST_TO_TRUST && trend.is_none();
        let trusted = is_steady && interval.is_some_and(|interval| interval.is_trusted);
        Estimate {
            samples,
            discarded,
            mean,
            variance,
            half_width: interval.map(|interval| interval.half_width),
            trusted,
            may_stop: trusted
                && samples >= FEWEST_TO_STOP
                && interval.is_some_and(|interval| interval.is_settled),
            trend,
            ..Estimate::default()
        }
    };
    match warm_up.map(after) {
        Some(steady) if steady.trusted || steady.discarded == 0 => steady,
        // With no steady part in sight, nothing is hidden from the mean.
        _ => Estimate { trusted: false, may_stop: false, ..after(0) },
    }
}

/// The mean and its interval, with as much of the correction as can be believed. The `cells` and
/// the correction are offsets from `origin`.
fn with_controls(
    mean: f64,
    plain: Interval,
    corrected: &Corrected,
    cells: &[f64],
    origin: f64,
) -> (f64, Interval) {
    let is_too_wide = plain.unskewed > TOO_WIDE_TO_NARROW * mean.abs();
    let least = if is_too_wide { plain.half_width } else { plain.unskewed / MOST_GAIN };
    // One huge batch can tilt the regression so far that it gives a time below 0.
    let is_among_the_cells = cells.iter().any(|&cell| cell <= corrected.offset)
        && cells.iter().any(|&cell| cell >= corrected.offset);
    let fitted = origin + corrected.offset;
    let best = if is_among_the_cells { fitted } else { mean };
    let interval = Interval {
        half_width: corrected.interval.half_width.max(least) + (fitted - best).abs(),
        is_trusted: plain.is_trusted && corrected.interval.is_trusted,
        ..corrected.interval
    };
    (best, interval)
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
