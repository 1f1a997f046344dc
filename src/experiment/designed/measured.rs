//! One measure over all the trials of a point.

use super::part::Part;
use crate::measure::Range;
use crate::measure::call::{Call, Statistic};
use crate::run::trust::OnPath;
use crate::stats::losses::{most_lost, most_share};
use crate::stats::unmet::{Rarity, doubt};
use crate::stats::{Bucket, Order, Ratio, Tail};

/// A line keeps times to seven digits, so one that is larger by less than this share is the same.
const ROUNDING: f64 = 1e-6;

#[derive(Debug, Clone)]
pub struct Measured {
    statistic: Statistic,
    pub value: f64,
    /// The most that any one trial gave.
    pub highest: f64,
    /// The weight of all the trials together.
    weight: f64,
    burst: f64,
    /// What each run did to a mean. A percentile has its tail instead.
    influences: Vec<f64>,
    tail: Option<Tail>,
    share: Option<f64>,
    /// The histogram that every trial has, if they all agree.
    alike: Vec<Bucket>,
}

impl Measured {
    pub fn of(call: &Call, parts: &[&Part]) -> Self {
        let ratio: Ratio = parts.iter().map(|part| (part.value, part.weight)).collect();
        let first = parts.iter().find(|part| part.weight > 0.0);
        let histograms: Vec<_> = parts.iter().map(|part| &part.buckets[..]).collect();
        // Trials that all agree have their percentile to the last digit, which histograms do not.
        let are_alike = parts.len() > 1 && parts.iter().all(|part| Some(part) == first);
        let tail = call.share.filter(|_| !are_alike).and_then(|share| Tail::of(&histograms, share));
        let influence = |part: &&Part| ratio.influence(part.value, part.weight, parts.len());
        Self {
            statistic: call.statistic,
            value: tail.as_ref().map_or(ratio.mean(), Tail::value),
            highest: parts.iter().map(|part| part.value).fold(0.0, f64::max),
            weight: ratio.weight(),
            burst: parts.iter().map(|part| part.burst).fold(0.0, f64::max),
            influences: parts.iter().map(influence).collect(),
            tail,
            share: call.share,
            alike: first.filter(|_| are_alike).map(|it| it.buckets.clone()).unwrap_or_default(),
        }
    }

    /// Whether no trial had a message. A block that nothing reached has still lost nothing.
    pub fn is_empty(&self) -> bool {
        self.weight == 0.0 && self.statistic != Statistic::Loss
    }

    /// What each run did to the value. They add up to 0, and their spread gives its interval.
    pub fn influences(&self, confidence: f64) -> Vec<f64> {
        match &self.tail {
            Some(tail) => tail.influences(confidence),
            None => self.influences.clone(),
        }
    }

    /// How far one occurrence of an outcome moves it. For a percentile, that is the share above it.
    pub fn shift(&self, change: &OnPath) -> f64 {
        let total = match self.share {
            Some(share) => change.above(self.value * (1.0 + ROUNDING), share),
            None => change.on_mean(self.value),
        };
        total / self.weight.max(1.0)
    }

    /// Its value after one occurrence of an outcome.
    pub fn after(&self, change: &OnPath) -> f64 {
        let shift = self.shift(change);
        self.value + shift.signum() * self.distance(shift)
    }

    /// The same outcomes, with each `shift` in the units of the value.
    pub fn read_back(&self, mut rarities: Vec<Rarity>) -> Vec<Rarity> {
        let slope = |sign: f64| {
            let reach = doubt(rarities.iter().copied().filter(|it| sign * it.shift > 0.0));
            if reach > 0.0 { self.distance(sign * reach) / reach } else { 0.0 }
        };
        let [down, up] = [-1.0, 1.0].map(slope);
        for rarity in &mut rarities {
            rarity.shift *= if rarity.shift > 0.0 { up } else { down };
        }
        rarities
    }

    /// How far a shift takes the value. The messages say too little beyond half of a tail.
    fn distance(&self, shift: f64) -> f64 {
        let Some(share) = self.share else { return shift.abs() };
        let buckets = self.tail.as_ref().map_or(&self.alike[..], Tail::buckets);
        if buckets.is_empty() || shift > (1.0 - share) / 2.0 {
            return f64::INFINITY;
        }
        let order = Order::of(buckets);
        (order.value_at(share + shift) - order.value_at(share)).abs()
    }

    /// Whether enough messages lie beyond a percentile for it to have an interval.
    pub fn has_an_interval(&self, confidence: f64) -> bool {
        self.tail.as_ref().is_none_or(|tail| tail.percentile(confidence).half_width.is_some())
    }

    /// The ends between which its true value lies, where its influences give `half_width`.
    pub fn range(&self, half_width: f64, confidence: f64) -> Range {
        if let Some(tail) = &self.tail {
            let (low, high) = tail.percentile(confidence).ends().unwrap_or((0.0, f64::INFINITY));
            return Range { low, high };
        }
        // What was seen to happen does happen.
        let least = if self.value > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
        let high = self.loss_bound(half_width).unwrap_or(self.value + half_width);
        Range { low: (self.value - half_width).max(least), high }
    }

    /// The most that a loss may be. Few losses, or none, show too little of their own spread.
    pub fn loss_bound(&self, half_width: f64) -> Option<f64> {
        if self.burst == 0.0 || self.weight == 0.0 {
            return None;
        }
        Some(if self.statistic == Statistic::Lost {
            let by_count = most_lost(self.value * self.weight, self.burst) / self.weight;
            by_count.max(self.value + half_width)
        } else {
            most_share(self.value, Some(half_width), self.weight, self.burst)
        })
    }
}
