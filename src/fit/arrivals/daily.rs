//! A rate that follows the hour of the day.

use crate::fit::moments::{chance_of_unequal_means, mean};

pub const HOURS: usize = 24;
pub const HOUR: f64 = 3600.0;
const DAY: f64 = 86400.0;
/// Independent arrivals show a pattern this often, at most.
const CHANCE: f64 = 0.002;
/// An hour's rate must be this far from the mean rate for the pattern to matter.
const LEAST_SWING: f64 = 0.1;

/// A rate for each hour, as a generator's `factors` give it.
pub struct Daily {
    /// Their mean is 1.
    pub factors: Vec<f64>,
    /// The seconds from the start of the first factor's hour to time 0.
    offset: f64,
}

/// Whether each hour of the day is seen twice, but for minutes. Once would not show that it repeats.
pub fn spans_days(span: f64) -> bool {
    span >= 2.0 * DAY - HOUR
}

impl Daily {
    /// `times` begin at 0, which is `offset` seconds into a day.
    pub fn find(times: &[f64], offset: f64) -> Option<Self> {
        let span = *times.last()?;
        let days = ((span + HOUR) / DAY).floor();
        // With less than an arrival a day, most of the table below would be empty.
        if !spans_days(span) || days > times.len() as f64 {
            return None;
        }
        // Whole days of whole hours are compared, from the hour nearest to the first arrival.
        let first_hour = (offset / HOUR).round() as usize;
        let mut counts = vec![vec![0.0; days as usize]; HOURS];
        let mut totals = [0.0; HOURS];
        for time in times {
            let hour = ((time + offset) / HOUR) as usize;
            totals[hour % HOURS] += 1.0;
            if let Some(since) = hour.checked_sub(first_hour)
                && let Some(count) = counts[hour % HOURS].get_mut(since / HOURS)
            {
                *count += 1.0;
            }
        }
        let rate = |hour: usize| {
            let watched = time_in_hour(hour, offset + span) - time_in_hour(hour, offset);
            totals[hour] / watched
        };
        let rates: Vec<_> = (0..HOURS).map(rate).collect();
        let factors: Vec<_> = rates.iter().map(|rate| rate / mean(&rates)).collect();
        let matters = factors.iter().any(|factor| (factor - 1.0).abs() > LEAST_SWING);
        (matters && repeats(counts)).then_some(Self { factors, offset })
    }

    /// The time on the generator's own clock, which runs as fast as the hour's factor.
    /// By that clock the pattern is gone.
    pub fn steady_time(&self, time: f64) -> f64 {
        let since_midnight = time + self.offset;
        let days = (since_midnight / DAY).floor();
        let today = since_midnight - days * DAY;
        let hour = ((today / HOUR) as usize).min(HOURS - 1);
        let before: f64 = self.factors[..hour].iter().sum();
        days * DAY + before * HOUR + self.factors[hour] * (today - hour as f64 * HOUR)
    }
}

/// The seconds from a midnight up to `time` that fall in this hour of the day.
fn time_in_hour(hour: usize, time: f64) -> f64 {
    (time / DAY).floor() * HOUR + (time % DAY - hour as f64 * HOUR).clamp(0.0, HOUR)
}

/// Whether the hours differ by more than the same hour does from day to day.
fn repeats(mut counts: Vec<Vec<f64>>) -> bool {
    // Square roots give busy and quiet hours the same noise.
    for count in counts.iter_mut().flatten() {
        *count = count.sqrt();
    }
    let hours: Vec<_> = counts.iter().map(Vec::as_slice).collect();
    chance_of_unequal_means(&hours) < CHANCE
}
