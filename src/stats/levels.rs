//! What the means of a level over equal slices of a run, such as a queue's, say of its course.

use super::Interval;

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
    peak == 0.0
        || (0..parts).all(comes_back)
        || Interval::of_series(means, 0.95).is_some_and(|interval| interval.is_settled)
}
