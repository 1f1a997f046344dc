//! What one trial adds to one measure, so that trials can be pooled by message.

use std::fmt;

use crate::measure::Share;
use crate::measure::call::{Call, Statistic};
use crate::results::Results;
use crate::stats::Bucket;
use crate::text::Objection;

/// The default is that of a trial in which no message came.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Part {
    pub value: f64,
    /// The messages that `value` is of. It is 1 where each trial counts alike, as in a utilization.
    pub weight: f64,
    /// How many messages may be lost or late together. It is 0 where none can have gone unseen.
    pub burst: f64,
    /// A percentile also needs the trial's histogram.
    pub buckets: Vec<Bucket>,
}

/// Whether the measure is a mean, a share or a percentile of messages.
pub fn is_of_messages(call: &Call) -> bool {
    use Statistic::{Loss, Mean, Missed, Percentile, TimeWithin};
    matches!(call.statistic, Mean | Percentile | TimeWithin | Loss | Missed)
}

impl Part {
    pub fn of(call: &Call, results: &Results) -> Result<Self, Objection> {
        let value = match call.of(results) {
            Ok(reading) => reading.value,
            Err(_) if is_of_messages(call) => return Ok(Self::default()),
            Err(objection) => return Err(objection),
        };
        let mut part = Self { value, weight: 1.0, ..Self::default() };
        if let Some(share) = Share::of(call, results) {
            part.burst = if results.is_exact() { 0.0 } else { share.burst };
            if is_of_messages(call) {
                part.weight = share.exposed;
            }
        }
        let Some((name, block)) = call.block_in(results) else { return Ok(part) };
        match (call.statistic, results.measures.get(name)) {
            (Statistic::Mean, Some(measure)) => {
                part.value = measure.transit.mean;
                part.weight = measure.messages as f64;
            }
            (Statistic::Percentile, Some(measure)) => {
                part.weight = measure.messages as f64;
                part.buckets = measure.buckets.iter().map(shortened).collect();
            }
            (Statistic::TimeWithin, _) => part.weight = results.timed_at(block) as f64,
            _ => {}
        }
        Ok(part)
    }

    /// Reads what `Display` writes.
    pub fn read(text: &str) -> Option<Self> {
        let mut words = text.split_whitespace();
        let mut number = || words.next()?.parse().ok();
        let [value, weight, burst] = [number()?, number()?, number()?];
        Some(Self { value, weight, burst, buckets: words.map(read_bucket).collect::<Option<_>>()? })
    }
}

/// Seven digits are far finer than a bucket, and take less than half the room in a line.
fn shortened(bucket: &Bucket) -> Bucket {
    let round = |value: f64| {
        let scale = 10f64.powi(6 - value.abs().log10().floor().clamp(-16.0, 6.0) as i32);
        (value * scale).round() / scale
    };
    Bucket { low: round(bucket.low), high: round(bucket.high), count: bucket.count }
}

/// A bucket is `low:high:count`, or only its value if it has one message.
impl fmt::Display for Part {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:e} {} {}", self.value, self.weight, self.burst)?;
        for &Bucket { low, high, count } in &self.buckets {
            write!(out, " {low}")?;
            if count > 1 || high > low {
                write!(out, ":{high}:{count}")?;
            }
        }
        Ok(())
    }
}

fn read_bucket(word: &str) -> Option<Bucket> {
    let mut fields = word.split(':');
    let low = fields.next()?.parse().ok()?;
    let Some(high) = fields.next() else { return Some(Bucket { low, high: low, count: 1 }) };
    Some(Bucket { low, high: high.parse().ok()?, count: fields.next()?.parse().ok()? })
}
