//! How many losses to expect, from a run that saw few or none.

use super::Tally;

/// Losses are never taken to come in smaller bursts than this.
pub const SMALLEST_BURST: f64 = 10.0;

/// So many of the nearest approaches to a limit show how its tail falls off.
pub const CLOSEST_APPROACHES: usize = 11;

/// An upper bound on the expected count, where `lost` were seen and they come `burst` at a time.
///
/// It follows the 95% Poisson bound on the number of bursts, which is 3 when none was seen.
pub fn most_lost(lost: f64, burst: f64) -> f64 {
    lost + 2.0 * (lost * burst).sqrt() + 3.0 * burst
}

/// An upper bound on a share of so many `messages`, whose batches may have given a `half_width`.
pub fn most_share(share: f64, half_width: Option<f64>, messages: f64, burst: f64) -> f64 {
    /// Batches understate the spread of fewer bursts than this.
    const ENOUGH_BURSTS: f64 = 30.0;
    let lost = share * messages;
    let by_count = most_lost(lost, burst) / messages;
    let Some(half_width) = half_width else { return by_count.min(1.0) };
    // Only many bursts give so narrow an interval, whatever the queue suggests of their size.
    let is_narrow = half_width < share / 3.0 && lost >= ENOUGH_BURSTS * SMALLEST_BURST;
    if is_narrow || lost >= ENOUGH_BURSTS * burst {
        (share + half_width).min(1.0)
    } else {
        by_count.max(share + half_width).min(1.0)
    }
}

/// The size of the bursts that would give these counts their spread: the variance over the mean.
pub fn burst_shown_by(counts: impl Iterator<Item = f64>) -> f64 {
    let counts: Tally = counts.collect();
    if counts.mean() > 0.0 { counts.variance() / counts.mean() } else { 0.0 }
}

/// Whether a limit is out of reach. `spare` has the room that was left at the closest approaches,
/// the least first, and `step` is the room that one message takes.
///
/// The peaks of a queue have an exponential tail, whose scale is their mean excess over the lowest.
/// With peaks of 20 to 30 in steps of 1 the scale is 5.5, so a capacity over 107 is out of reach.
pub fn is_out_of_reach(spare: &[f64], step: f64) -> bool {
    /// Each of these makes the limit e times rarer, so 14 make it a million times rarer.
    const SCALES: f64 = 14.0;
    let [closer @ .., furthest] = spare else { return false };
    if closer.len() < 4 {
        return false;
    }
    let scale = furthest - super::mean(closer);
    // Equal peaks show a steep tail, but not a wall.
    closer[0] > SCALES * scale.max(step / 4.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_holds_the_poisson_one_and_scales_with_the_burst() {
        // The one-sided 95% limits of a Poisson mean, from printed tables.
        for (seen, limit) in [(0.0, 2.996), (1.0, 4.744), (10.0, 16.96), (100.0, 118.08)] {
            let bound = most_lost(seen, 1.0);
            assert!(bound >= limit && bound < 1.3 * limit, "{seen}: {bound}");
            assert!((most_lost(50.0 * seen, 50.0) - 50.0 * bound).abs() < 1e-9);
        }
    }

    #[test]
    fn a_limit_is_out_of_reach_only_far_above_the_peaks() {
        let spare = |capacity: f64| -> Vec<_> {
            (20..=30).rev().map(|peak| capacity - f64::from(peak)).collect()
        };
        assert!(is_out_of_reach(&spare(108.0), 1.0));
        assert!(!is_out_of_reach(&spare(106.0), 1.0));
        assert!(!is_out_of_reach(&[3.0; 11], 1.0));
    }
}
