//! Decides how many packets a source gathers into each bundle.
//!
//! A bundle is sent as its last packet is complete, or as the source's speed changes. So all of its packets
//! are evenly spaced, and a source has made exactly as many as it would one by one.

use crate::engine::{Context, MOST_PACKETS, Ticks, rounding, seconds, ticks};
use crate::model::Largest;
use crate::results::bundles::Coarseness;

pub struct Gathering {
    most_packets: f64,
    longest_span: Ticks,
    /// The packets of the bundle in hand, their gap by the source's own clock, and the speed of that clock.
    pub planned: u64,
    pub gap: Ticks,
    pub speed: f64,
    made: u64,
    pub coarseness: Coarseness,
}

impl Gathering {
    pub fn new(largest: Largest) -> Self {
        Self {
            most_packets: largest.packets.min(MOST_PACKETS as f64),
            longest_span: ticks(largest.span),
            planned: 0,
            gap: f64::INFINITY,
            speed: 0.0,
            made: 0,
            coarseness: Coarseness { packets: 0, span: 0.0 },
        }
    }

    /// Chooses the packets of the next bundle, of at most so many that are `left`.
    ///
    /// Bundles grow from one packet, since the first gap says little of a random source. They shrink towards
    /// the end of the warm-up and of the run, where each would be counted on one side as a whole.
    pub fn plan(&mut self, context: &Context, speed: f64, left: u64) -> u64 {
        let span = self.longest_span.min(context.time_to_the_next_end() / 2.0);
        let by_time = if speed > 0.0 { span * speed / self.gap } else { 1.0 };
        let packets = self.most_packets.min(by_time).min(4.0 * self.made as f64) as u64;
        self.speed = speed;
        self.planned = packets.clamp(1, left);
        self.planned
    }

    /// The packets that are complete when so much of the bundle's time is `left`, and the time that the
    /// next one still needs.
    pub fn complete(&self, now: Ticks, left: Ticks) -> (u64, Option<Ticks>) {
        let slack = (rounding(now) * self.speed).min(self.gap / 2.0);
        let missing = ((left - slack) / self.gap).ceil().clamp(0.0, self.planned as f64);
        let next = (missing > 0.0).then_some(left - (missing - 1.0) * self.gap);
        (self.planned - missing as u64, next)
    }

    /// Counts a bundle of so many packets, and gives the time from its first to its last.
    pub fn send(&mut self, packets: u64) -> Ticks {
        let gap = if self.speed > 0.0 { self.gap / self.speed } else { 0.0 };
        self.made += packets;
        self.coarseness.packets = self.coarseness.packets.max(packets);
        self.coarseness.span = self.coarseness.span.max(seconds(packets as f64 * gap));
        (packets - 1) as f64 * gap
    }
}
