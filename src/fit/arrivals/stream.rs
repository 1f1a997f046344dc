//! Time stamps to intervals, with batches, a daily pattern and coarse rounding taken out.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::batches::{Batches, tied_share};
use super::counts::{self, Counts};
use super::daily::Daily;
use crate::fit::{Measured, rounding};

/// Stamps are coarse if their step is more than this share of the mean interval, or if more than this
/// share of them are tied, as they are in bursts.
const COARSE: f64 = 0.25;

/// What a generator must match. Times are in seconds, except for the intervals.
pub struct Stream {
    pub rate: f64,
    /// The step of the time stamps, or 0.
    pub step: f64,
    pub is_coarse: bool,
    pub batches: Option<Batches>,
    pub daily: Option<Daily>,
    /// The symbol of the intervals' unit, and its size in seconds.
    pub unit: (&'static str, f64),
    /// The time from each batch to the next, by the generator's own clock.
    pub intervals: Vec<f64>,
    pub step_of_intervals: f64,
    pub counts: Vec<Counts>,
}

impl Stream {
    /// The arrivals must span some time.
    pub fn of(measured: &Measured, random: &mut Pcg64Mcg) -> Self {
        let stamps = &measured.values;
        let step = rounding::step_of_stamps(stamps);
        let batches = Batches::find(stamps, step);
        let mut times = stamps.clone();
        if batches.is_some() {
            times.dedup();
        }
        let interval = stamps[stamps.len() - 1] / (times.len() - 1) as f64;
        let is_clockwork =
            times.windows(2).all(|it| (it[1] - it[0] - interval).abs() < 1e-3 * step);
        let is_coarse = (step > COARSE * interval || tied_share(&times) > COARSE) && !is_clockwork;
        let offset = measured.first_arrival.map(|first| first.duration_since(first.start_of_day()));
        let daily = Daily::find(&times, offset.map_or(0.0, |offset| offset.as_secs_f64()));

        // A pattern stretches each hour's steps differently, so no one step would be left.
        let is_spread = is_coarse || daily.is_some();
        if is_spread {
            spread(&mut times, step, random);
        }
        let rate = batches.as_ref().map_or(1.0, |batches| batches.mean) / mean_interval(&times);
        if let Some(daily) = &daily {
            for time in &mut times {
                *time = daily.steady_time(*time) - daily.steady_time(0.0);
            }
        }

        let span = times[times.len() - 1];
        let count = |window| {
            if batches.is_none() {
                return Counts::of(times.iter().map(|&time| (time, 1.0)), span, window);
            }
            let sizes = stamps.chunk_by(|a, b| a == b).map(|same| same.len() as f64);
            Counts::of(times.iter().copied().zip(sizes), span, window)
        };
        let counts = counts::windows(span, interval, step).into_iter().map(count).collect();

        let unit = unit_for(interval);
        let step_of_intervals = if is_spread { 0.0 } else { step / unit.1 };
        let intervals = intervals(&times, unit.1, step_of_intervals);
        Self { rate, step, is_coarse, batches, daily, unit, intervals, step_of_intervals, counts }
    }
}

fn mean_interval(times: &[f64]) -> f64 {
    (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64
}

/// Puts each arrival at a random moment within its stamp, which is exact for Poisson arrivals.
fn spread(times: &mut [f64], step: f64, random: &mut Pcg64Mcg) {
    for same in times.chunk_by_mut(|a, b| a == b) {
        for time in same.iter_mut() {
            *time += step * random.random::<f64>();
        }
        same.sort_unstable_by(f64::total_cmp);
    }
}

fn unit_for(interval: f64) -> (&'static str, f64) {
    let larger = [("s", 1.0), ("ms", 1e-3)];
    larger.into_iter().find(|&(_, size)| interval >= size).unwrap_or(("us", 1e-6))
}

/// Each is a whole number of steps, if there is a step, so that equal ones are equal to the last bit.
fn intervals(times: &[f64], unit_size: f64, step: f64) -> Vec<f64> {
    let interval = |pair: &[f64]| {
        let interval = ((pair[1] - pair[0]) / unit_size).max(0.0);
        if step > 0.0 { (interval / step).round() * step } else { interval }
    };
    times.windows(2).map(interval).collect()
}
