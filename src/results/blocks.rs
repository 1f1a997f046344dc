//! The figures of one block.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Exposure, Quantity, Report, Unseen};
use crate::stats::Summary;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct BlockResult {
    #[serde(rename = "type")]
    pub element: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The composite or array that the block is in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part_of: Option<String>,
    /// If the figures are a roll-up, the number of blocks directly in it.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub parts: u64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_array: bool,
    /// For rolling up: it counts uses and not messages, and how many arrivals used no wire.
    #[serde(skip)]
    pub is_resource: bool,
    #[serde(skip)]
    pub originated: u64,
    #[serde(skip)]
    pub account: Account,
    /// A source's messages arrive when it makes them.
    pub arrived: u64,
    /// A user's messages depart when it delivers them.
    pub departed: u64,
    pub lost: u64,
    /// Of those, the ones that cost the system no message: attempts, data that is played again, and
    /// further pieces of a message that is lost already. A composite has none.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub harmless: u64,
    pub held: u64,
    /// Where messages are packed or split: arrived + made = departed + lost + held + absorbed.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub made: u64,
    #[serde(default, skip_serializing_if = "is_zero")]
    pub absorbed: u64,
    /// Departures per second.
    pub throughput: f64,
    /// The same over the whole of a run that drains, whose `throughput` is that of its duration.
    #[serde(skip)]
    pub drained_throughput: Option<f64>,
    pub bit_rate: f64,
    pub lost_bits: f64,
    /// Messages lost for each one that arrived.
    pub loss_fraction: f64,
    /// The most that the true `loss_fraction` may be, if the run can tell.
    #[serde(default)]
    pub loss_bound: Option<f64>,
    #[serde(skip)]
    pub exposure: Exposure,
    #[serde(skip)]
    pub unseen: Unseen,
    /// A further share that may be lost through rare outcomes which the run has not met.
    #[serde(skip)]
    pub unmet_loss: f64,
    /// The same for the share of deadlines that is missed.
    #[serde(skip)]
    pub unmet_misses: f64,
    /// Such an outcome would fill the block further than the run did.
    #[serde(skip)]
    pub may_fill_further: bool,
    /// The share of `units` in use or, with no limit on units, of the time that any was.
    pub utilization: f64,
    pub units: Option<f64>,
    /// The most units of a resource that were in use at once.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak_units: Option<f64>,
    /// The share of `units` and of the time that was on duty, where that is less than all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub on_duty: Option<f64>,
    /// The share of that which was in use.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub utilization_on_duty: Option<f64>,
    /// The share of its time that the block was held up by a full block after it.
    pub blocked: f64,
    pub transit: Summary,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub queue: Option<Queue>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub storage: Option<Storage>,
    /// The level of its stock or its signal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<Level>,
    pub half_widths: HalfWidths,
    /// By data output pin.
    pub outputs: IndexMap<String, Output>,
    /// A resource's utilization, split by activity.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub used_by: IndexMap<String, f64>,
    /// What is particular to the element, such as timeouts, since the warm-up.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub counts: IndexMap<String, u64>,
    #[serde(skip)]
    pub missed: Option<Missed>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub classes: IndexMap<String, ClassResult>,
    /// The block's own choice of reports.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reports: Option<Vec<Report>>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// What a block has met since the warm-up, from which a roll-up works out its share of losses.
#[derive(Debug, Clone, Copy, Default)]
pub struct Account {
    /// These four count what passes the block, be that a message, a batch or a piece.
    pub arrived: f64,
    pub originated: f64,
    /// What it made, less what it absorbed.
    pub gained: f64,
    pub lost: f64,
    /// What batches, pieces and copies add to `arrived`, if the messages of sources are counted.
    pub carried: f64,
    /// The messages of sources that its losses took, and the same with the warm-up.
    pub doomed: f64,
    pub doomed_in_all: u64,
    /// These three are with the warm-up too. The last two are attempts and answers, which its own
    /// counts leave out.
    pub delivered: u64,
    pub sent_aside: u64,
    pub ended_aside: u64,
}

/// The deliveries that were late, of all that had a deadline. Unlike `counts`, they leave out a
/// transient.
#[derive(Debug, Clone, Copy, Default)]
pub struct Missed {
    pub late: u64,
    pub of: u64,
}

impl Missed {
    pub fn share(self) -> f64 {
        self.late as f64 / self.of.max(1) as f64
    }
}

/// One class in one block, since the warm-up.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ClassResult {
    pub departed: u64,
    pub lost: u64,
    pub transit: Summary,
}

impl BlockResult {
    /// Adds the counts of `other`, and pools the times of its messages.
    pub fn add_counts(&mut self, other: &Self) {
        self.transit.pool(self.departed, other.transit, other.departed);
        self.arrived += other.arrived;
        self.departed += other.departed;
        self.harmless += other.harmless;
        self.add_inner_counts(other);
        self.exposure.add(&other.exposure);
        self.unmet_loss = self.unmet_loss.max(other.unmet_loss);
        self.may_fill_further |= other.may_fill_further;
        for (name, theirs) in &other.classes {
            let own = self.classes.entry(name.clone()).or_default();
            own.transit.pool(own.departed, theirs.transit, theirs.departed);
            own.departed += theirs.departed;
            own.lost += theirs.lost;
        }
        if let (Some(queue), Some(theirs)) = (&mut self.queue, &other.queue) {
            queue.wait.pool(queue.through, theirs.wait, theirs.through);
            queue.through += theirs.through;
        }
        for (own, theirs) in self.outputs.values_mut().zip(other.outputs.values()) {
            own.messages += theirs.messages;
        }
    }

    /// Makes the time averages those of one more block or run, after so many earlier ones.
    pub fn average_levels(&mut self, other: &Self, earlier: u64) {
        let mean = |own: &mut f64, theirs: f64| *own += (theirs - *own) / (earlier + 1) as f64;
        mean(&mut self.utilization, other.utilization);
        mean(&mut self.blocked, other.blocked);
        self.peak_units = self.peak_units.zip(other.peak_units).map(|(own, its)| own.max(its));
        if self.on_duty.or(other.on_duty).is_some() {
            mean(self.on_duty.get_or_insert(1.0), other.on_duty.unwrap_or(1.0));
            self.work_out_utilization_on_duty();
        }
        for (own, &theirs) in self.used_by.values_mut().zip(other.used_by.values()) {
            mean(own, theirs);
        }
        if let (Some(queue), Some(theirs)) = (&mut self.queue, &other.queue) {
            queue.length.pool(earlier, theirs.length, 1);
        }
        if let (Some(level), Some(theirs)) = (&mut self.level, &other.level) {
            level.average(theirs, earlier);
        }
        if let (Some(storage), Some(theirs)) = (&mut self.storage, &other.storage) {
            storage.bits.pool(earlier, theirs.bits, 1);
            if let (Some(own), Some(theirs)) = (&mut storage.fraction, theirs.fraction) {
                own.pool(earlier, theirs, 1);
            }
        }
    }

    /// Adds what happens within `other`, as opposed to what enters and leaves it.
    pub fn add_inner_counts(&mut self, other: &Self) {
        self.lost += other.lost;
        self.lost_bits += other.lost_bits;
        self.held += other.held;
        self.made += other.made;
        self.absorbed += other.absorbed;
        if let Some(theirs) = other.missed {
            let own = self.missed.get_or_insert_default();
            own.late += theirs.late;
            own.of += theirs.of;
        }
        for (name, count) in &other.counts {
            *self.counts.entry(name.clone()).or_default() += count;
        }
    }

    /// The activities' shares cover a transient too, so they are scaled to add up again.
    pub fn fit_users_to_utilization(&mut self) {
        let all = self.used_by.values().sum::<f64>().max(f64::MIN_POSITIVE);
        for share in self.used_by.values_mut() {
            *share = *share / all * self.utilization;
        }
    }

    pub fn work_out_utilization_on_duty(&mut self) {
        let on_duty = self.on_duty.filter(|&share| share > 0.0);
        self.utilization_on_duty = on_duty.map(|share| (self.utilization / share).min(1.0));
    }

    /// The share of the units on duty that was in use. By this a bottleneck is told.
    pub fn load(&self) -> f64 {
        self.utilization_on_duty.unwrap_or(self.utilization)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Output {
    pub to: String,
    pub messages: u64,
    pub throughput: f64,
    pub bit_rate: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Queue {
    /// Messages whose wait has ended, counting those that waited for no time.
    pub through: u64,
    pub wait: Summary,
    pub length: Summary,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Storage {
    /// Missing when unlimited.
    pub capacity: Option<f64>,
    pub bits: Summary,
    /// The share of the capacity in use.
    pub fraction: Option<Summary>,
}

/// A variable, a stock or a signal over time.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Level {
    #[serde(flatten)]
    pub summary: Summary,
    pub kind: Quantity,
    /// What a full stock had no room for, and what an empty one lacked for its `rate`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spilt: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unmet: Option<f64>,
}

impl Level {
    /// Makes the figures those of one more block or run, after so many earlier ones.
    pub fn average(&mut self, other: &Self, earlier: u64) {
        self.summary.pool(earlier, other.summary, 1);
        for (own, theirs) in [(&mut self.spilt, other.spilt), (&mut self.unmet, other.unmet)] {
            *own = own.zip(theirs).map(|(own, theirs)| own + (theirs - own) / (earlier + 1) as f64);
        }
    }
}

/// Of 95% intervals. One is missing where the run is too short to give it, or it has no meaning.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct HalfWidths {
    pub throughput: Option<f64>,
    pub utilization: Option<f64>,
    pub queue_length: Option<f64>,
    pub loss_fraction: Option<f64>,
    /// Of the mean of the bits stored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub storage: Option<f64>,
    /// Of the share of deadlines that were missed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missed: Option<f64>,
}

impl HalfWidths {
    pub const CONFIDENCE: f64 = 0.95;
}
