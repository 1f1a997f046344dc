//! The figures of a block, or of the system, over all replications.

use super::FEWEST_TO_TRUST;
use crate::results::{BlockResult, HalfWidths, Results, System};
use crate::stats::{Ratio, Replicates, Summary};

#[derive(Clone, Default)]
pub struct Figures {
    throughput: Replicates,
    utilization: Replicates,
    queue_length: Replicates,
    storage: Replicates,
    loss_fraction: Ratio,
    missed: Ratio,
    transit: Summary,
    /// The messages that `transit` covers.
    timed: u64,
}

impl Figures {
    pub fn add_block(&mut self, block: &BlockResult, run: &Results) {
        self.add_departures(block.throughput, block.transit, run.timed_at(block));
        self.utilization.add(block.utilization);
        self.queue_length.add(block.queue.as_ref().map_or(0.0, |queue| queue.length.mean));
        self.storage.add(block.storage.as_ref().map_or(0.0, |storage| storage.bits.mean));
        self.loss_fraction.add(block.loss_fraction, block.exposure.messages);
        if let Some(missed) = block.missed {
            self.missed.add(missed.share(), missed.of as f64);
        }
    }

    pub fn add_system(&mut self, run: &Results) {
        let timed = run.deliveries.iter().map(|delivery| delivery.messages).sum();
        self.add_departures(run.system.throughput, run.system.transit, timed);
        self.loss_fraction.add(run.system.loss_fraction, run.exposed());
    }

    fn add_departures(&mut self, throughput: f64, transit: Summary, timed: u64) {
        self.throughput.add(throughput);
        self.transit.pool(self.timed, transit, timed);
        self.timed += timed;
    }

    pub fn complete_block(&self, block: &mut BlockResult) {
        block.transit = self.transit;
        block.loss_fraction = self.loss_fraction.mean();
        block.half_widths = self.half_widths();
    }

    pub fn complete_system(&self, system: &mut System) {
        system.transit = self.transit;
        system.loss_fraction = self.loss_fraction.mean();
        system.half_widths = self.half_widths();
    }

    fn half_widths(&self) -> HalfWidths {
        let shown = |half_width: Option<f64>, runs: u64| {
            half_width.filter(|&half| half > 0.0 && runs >= FEWEST_TO_TRUST)
        };
        let of = |values: &Replicates| {
            shown(values.half_width(HalfWidths::CONFIDENCE), values.tally.count())
        };
        let losses = &self.loss_fraction;
        HalfWidths {
            throughput: of(&self.throughput),
            utilization: of(&self.utilization),
            queue_length: of(&self.queue_length),
            loss_fraction: shown(losses.half_width(HalfWidths::CONFIDENCE), losses.count()),
            storage: of(&self.storage),
            missed: shown(self.missed.half_width(HalfWidths::CONFIDENCE), self.missed.count()),
        }
    }
}
