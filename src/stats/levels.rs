//! What the means of a level over equal slices of a run, such as a queue's, say of its course.

use super::{Interval, Tally};

/// Whether the level has stopped filling, draining and wandering.
///
/// One that comes back near empty in each of so many `parts` of the run is steady too, since it
/// starts afresh each time.
pub fn is_steady(means: &[f64], peak: f64, parts: usize) -> bool {
    const NEAR_EMPTY: f64 = 0.1;
    let comes_back = |part: usize| {
        let within = &means[part * means.len() / parts..(part + 1) * means.len() / parts];
        within.iter().any(|&mean| mean <= NEAR_EMPTY * peak)
    };
    (0..parts).all(comes_back)
        || Interval::of_series(means, 0.95).is_some_and(|interval| interval.is_settled)
}

/// How many of the first slices belong to a start that would bias the mean.
///
/// The first must lie far outside all of the later half, and the start lasts until the level of
/// that half is crossed. Of 90, 60, 30, 4, 6, 4, 6, 4, the first three are left out.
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
    let has_crossed = |&mean: &f64| (mean - later.mean) / offset <= 1e-9;
    let length = earlier.iter().position(has_crossed)?;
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
