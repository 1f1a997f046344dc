//! A generator that might have made the arrivals: its lines in a deck, and a trial of it.

use rand_pcg::Pcg64Mcg;

use super::batches::Batches;
use super::counts::Counts;
use super::daily::{Daily, HOUR, HOURS};
use crate::expr::Distribution;
use crate::fit::expression::figure;

/// A trial draws this many intervals, which makes its own noise small.
const TRIAL: usize = 400_000;

pub struct Generator<'a> {
    pub interval: Distribution,
    pub expression: String,
    /// The seconds in one unit of `interval`.
    pub unit_size: f64,
    pub batches: Option<&'a Batches>,
    pub daily: Option<&'a Daily>,
}

impl Generator<'_> {
    /// Its keys, in TOML.
    pub fn lines(&self) -> String {
        let rate = self.daily_rate();
        let interval = || format!("interval = \"{}\"", self.expression);
        let mut lines = vec![rate.clone().unwrap_or_else(interval)];
        if let Some(batches) = self.batches {
            lines.push(format!("batch = \"{}\"", batches.expression()));
        }
        if let Some(daily) = self.daily.filter(|_| rate.is_none()) {
            let factors: Vec<_> = daily.factors.iter().map(|&it| figure(it, None)).collect();
            lines.push(list("factors", &factors));
            lines.push(list("durations", &vec!["\"1 h\"".to_owned(); HOURS]));
        }
        lines.join("\n")
    }

    /// Independent arrivals with a daily pattern are a `rate` for each hour. Others need `factors`.
    fn daily_rate(&self) -> Option<String> {
        let Distribution::Exponential { mean } = self.interval else { return None };
        let in_an_hour = |factor: &f64| figure(factor * HOUR / (mean * self.unit_size), None);
        let rates: Vec<_> = self.daily?.factors.iter().map(in_an_hour).collect();
        Some(format!(
            "rate = \"\"\"[\n{}][floor(now % 1 d / 1 h) + 1] / 1 h\"\"\"",
            rows(&rates).trim_end_matches([',', '\n'])
        ))
    }

    /// Whether its arrivals vary as the measured ones do, in windows of each length.
    pub fn matches(&self, measured: &[Counts], random: &mut Pcg64Mcg) -> bool {
        let sizes = self.batches.map(|it| (&it.sizes, Distribution::weighted(&it.shares)));
        let mut arrivals = Vec::with_capacity(TRIAL);
        let mut time = 0.0;
        for _ in 0..TRIAL {
            time += self.interval.sample(random).max(0.0) * self.unit_size;
            let size = match &sizes {
                Some((sizes, place)) => sizes[place.sample(random) as usize - 1],
                None => 1.0,
            };
            arrivals.push((time, size));
        }
        let batch = self.batches.map_or(1.0, |batches| batches.mean);
        measured.iter().enumerate().all(|(place, counts)| {
            // One huge draw from a long tail must not ask for more windows than memory holds.
            let span = time.min(TRIAL as f64 * counts.window);
            // A few windows of a trial would say nothing, and only very coarse stamps give so few.
            if span < 20.0 * counts.window {
                return place > 0;
            }
            let generated = Counts::of(arrivals.iter().copied(), span, counts.window);
            !counts.differ_from(&generated, batch, place == 0)
        })
    }
}

fn list(key: &str, items: &[String]) -> String {
    format!("{key} = [\n{}]", rows(items))
}

fn rows(items: &[String]) -> String {
    items.chunks(HOURS / 3).map(|row| format!("  {},\n", row.join(", "))).collect()
}
