//! Splits a mean transit time among the blocks, from the messages that were followed.

use std::collections::BTreeMap;

use crate::engine::{Itinerary, Ticks, seconds};
use crate::results::measure::Spent;

/// Weighted sums of a time, and of its product with the whole transit time.
#[derive(Clone, Copy, Default)]
struct Sums(f64, f64);

impl Sums {
    fn add(&mut self, time: f64, transit: f64, weight: f64) {
        *self = Self(self.0 + weight * time, self.1 + weight * time * transit);
    }
}

#[derive(Default)]
pub struct Shares {
    weight: f64,
    transit: Sums,
    /// Waiting and service, by block.
    blocks: BTreeMap<u32, [Sums; 2]>,
}

impl Shares {
    pub fn add(
        &mut self,
        itinerary: &Itinerary,
        (thrust, stamp): (u32, Ticks),
        now: Ticks,
        packets: u64,
    ) {
        let Some((weight, stays)) = itinerary.since(thrust, stamp) else { return };
        let weight = weight * packets as f64;
        let transit: f64 = stays.clone().map(|stay| stay.waiting + stay.service).sum();
        // A message that has only a part of its past would skew the shares.
        if (transit - (now - stamp)).abs() > 1e-9 * now {
            return;
        }
        self.weight += weight;
        self.transit.add(transit, transit, weight);
        for stay in stays {
            let [waiting, service] = self.blocks.entry(stay.block).or_default();
            waiting.add(stay.waiting, transit, weight);
            service.add(stay.service, transit, weight);
        }
    }

    /// The gap from the sample's mean to the `mean` of all messages is shared out by regression on
    /// the transit time. So the parts add up to `mean`, and a fixed delay keeps its value.
    pub fn of(&self, mean: f64) -> impl Iterator<Item = (usize, Spent)> {
        let sampled = self.transit.0 / self.weight;
        let covariance = move |sums: Sums| (sums.1 - sums.0 * sampled) / self.weight;
        let variance = covariance(self.transit);
        let part = move |sums: Sums| {
            let own = sums.0 / self.weight;
            let is_spread = variance > 1e-12 * sampled * sampled;
            let slope = if is_spread { covariance(sums) / variance } else { own / sampled };
            (seconds(own) + slope * (mean - seconds(sampled))).max(0.0)
        };
        self.blocks.iter().map(move |(&block, &[waiting, service])| {
            (block as usize, Spent { waiting: part(waiting), service: part(service) })
        })
    }
}
