//! What the means of a level over equal slices of a run, such as a queue's, say of its course.

use super::{Interval, Tally, mean};

/// The half-width of their mean, unless they drift.
///
/// The slices are as short as the timeline makes them, so a slow level may be steady though each
/// is much like the next. It is then judged on longer batches. To refuse it would pass only those
/// runs whose level happened to move least.
pub fn half_width(means: &[f64], confidence: f64) -> Option<f64> {
    const LONG_BATCHES: usize = 12;
    let usual = Interval::of_series(means, confidence)?;
    if usual.is_trusted {
        return Some(usual.half_width);
    }
    let size = (means.len() / LONG_BATCHES).max(1);
    let longer: Vec<_> = means.rchunks_exact(size).map(mean).collect();
    let long = Interval::of_series(&longer, confidence)?;
    long.is_trusted.then_some(long.half_width.max(usual.half_width))
}

/// Whether the level has stopped filling, draining and wandering.
///
/// One that comes back near empty in each of so many `parts` of the run is steady too, since it
/// starts afresh each time.
pub fn is_steady(means: &[f64], peak: f64, parts: usize) -> bool {
    const NEAR_EMPTY: f64 = 0.1;
    /// A level with hardly any noise may look correlated, though its quarters differ by only this.
    const FLAT: f64 = 0.01;
    if means.len() < 4 {
        return false;
    }
    let part =
        |part: usize, of: usize| &means[part * means.len() / of..(part + 1) * means.len() / of];
    let comes_back = |index| part(index, parts).iter().any(|&mean| mean <= NEAR_EMPTY * peak);
    let quarters = (0..4).map(|index| mean(part(index, 4))).collect::<Tally>().summary();
    (0..parts).all(comes_back)
        || quarters.max - quarters.min <= FLAT * quarters.mean
        || Interval::of_series(means, 0.95).is_some_and(|interval| interval.is_settled)
}

/// How many of the first slices belong to a start that would bias the mean.
///
/// The first must lie far outside all of the later half, and the start lasts until one comes within
/// a standard deviation of that half's level. Of 90, 60, 30, 4, 6, 4, 6, 4, three are left out.
pub fn transient(means: &[f64]) -> Option<usize> {
    /// In standard deviations of the later half.
    const FAR: f64 = 3.0;
    /// In standard errors of the mean.
    const TOLERATED_BIAS: f64 = 0.5;
    let (earlier, later) = means.split_at(means.len() / 2);
    let later = later.iter().copied().collect::<Tally>().summary();
    let first = *earlier.first()?;
    let offset = first - later.mean;
    // A difference this small is rounding.
    let is_far = offset.abs() > (FAR * later.sd).max(1e-9 * later.mean.abs());
    if !is_far || (later.min..=later.max).contains(&first) {
        return None;
    }
    let rounding = 1e-9 * offset.abs();
    let has_arrived = |&mean: &f64| (mean - later.mean) * offset.signum() <= later.sd + rounding;
    let length = earlier.iter().position(has_arrived)?;
    let count = means.len() as f64;
    let bias = earlier[..length].iter().map(|mean| mean - later.mean).sum::<f64>() / count;
    (bias.abs() > TOLERATED_BIAS * later.sd / count.sqrt()).then_some(length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_start_is_left_out_only_if_it_is_far_off_and_ends() {
        assert_eq!(transient(&[90.0, 60.0, 30.0, 4.0, 6.0, 4.0, 6.0, 4.0]), Some(3));
        assert_eq!(transient(&[0.0, 3.0, 6.0, 4.0, 6.0, 4.0, 6.0, 4.0]), Some(2));
        assert_eq!(transient(&[7.0, 6.0, 6.0, 4.0, 6.0, 4.0, 6.0, 4.0]), None);
        assert_eq!(transient(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]), None);
        assert_eq!(transient(&[]), None);
    }

    #[test]
    fn a_store_that_empties_each_day_is_steady_and_one_that_gains_is_not() {
        let days = |gain: f64| -> Vec<_> {
            (0..168).map(|hour| f64::from(hour % 24) + gain * f64::from(hour / 24)).collect()
        };
        assert!(is_steady(&days(0.0), 23.0, 4));
        assert!(!is_steady(&days(2.0), 35.0, 4));
    }
}
