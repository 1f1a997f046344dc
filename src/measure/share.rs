//! The share of messages that are lost or late. It may be above 0 though none was seen.

use super::range::Range;

pub struct Share {
    pub value: f64,
    pub half_width: Option<f64>,
    /// The most that it may be. There is none while a queue or a store is not steady.
    pub bound: Option<f64>,
    /// The messages that were lost or late, and all the messages.
    pub count: u64,
    pub messages: u64,
    /// The messages since the warm-up, of which `value` is a share.
    pub exposed: f64,
    /// How many may be lost or late together. It is 0 if none can be.
    pub burst: f64,
}

impl Share {
    /// Where the true share may lie, when intervals are widened by this factor.
    pub fn range(&self, widening: f64) -> Range {
        let Some(bound) = self.bound else {
            let low = self.half_width.map_or(0.0, |half| self.value - half * widening);
            return Range { low, high: 1.0 };
        };
        let above = bound - self.value;
        let half = self.half_width.unwrap_or(0.0).min(above);
        Range {
            low: self.value - self.half_width.unwrap_or(above) * widening,
            // An allowance for unseen bursts grows as the logarithm of the risk does.
            high: self.value + half * widening + (above - half) * widening * widening,
        }
    }
}
