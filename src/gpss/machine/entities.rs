//! Facilities, storages, queues, user chains, tables and matrices, with their statistics. Times are in the deck's units.

use std::collections::VecDeque;

use crate::engine::MessageId;
use crate::gpss::program::{Matrix, Table};
use crate::stats::{Gauge, Summary, Tally};

/// The time since the last RESET or CLEAR.
#[derive(Debug, Clone, Copy)]
pub struct Period {
    pub since: f64,
    pub now: f64,
}

/// What is in a facility, a storage or a queue.
#[derive(Debug, Clone, Default)]
pub struct Contents {
    pub current: u64,
    pub entries: u64,
    gauge: Gauge,
}

fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

impl Contents {
    pub fn add(&mut self, units: u64, now: f64) {
        self.current = self.current.saturating_add(units);
        self.entries = self.entries.saturating_add(units);
        self.gauge.set(now, self.current as f64);
    }

    pub fn remove(&mut self, units: u64, now: f64) {
        self.current -= units;
        self.gauge.set(now, self.current as f64);
    }

    /// One comes back that was counted before.
    pub fn restore(&mut self, now: f64) {
        self.current += 1;
        self.gauge.set(now, self.current as f64);
    }

    /// What is still there counts as having just come.
    pub fn reset(&mut self, now: f64) {
        self.entries = self.current;
        self.gauge.restart(now);
    }

    pub fn summary(&self, Period { since, now }: Period) -> Summary {
        self.gauge.summary(since, now)
    }

    /// As in GPSS, those still there count with the time that they have had so far.
    pub fn mean_time(&self, leaving_out: u64, now: f64) -> f64 {
        ratio(self.gauge.area(now), self.entries.saturating_sub(leaving_out) as f64)
    }
}

/// A storage, or a facility, whose capacity is 1.
#[derive(Debug, Clone, Default)]
pub struct Equipment {
    /// 0 until a storage is defined.
    pub capacity: u64,
    pub contents: Contents,
    pub is_unavailable: bool,
    /// The transaction that took it last.
    pub holder: Holder,
    /// Those that lost it and will get it back, the latest last.
    pub interrupted: Vec<Holder>,
    /// The integral of the capacity, which may change between runs.
    supply: Gauge,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Holder {
    /// The transaction's number, which shows whether `id` is still its own.
    pub number: u64,
    pub id: MessageId,
    pub priority: i64,
    pub has_preempted: bool,
}

#[derive(Debug, Clone, Default)]
pub struct UserChain {
    pub contents: Contents,
    /// Each with the value that it is sorted by.
    pub members: VecDeque<(f64, MessageId)>,
    /// A transaction has passed the LINK since the chain was last found empty.
    pub is_closed: bool,
}

#[derive(Debug, Clone)]
pub struct Cells {
    pub shape: Matrix,
    /// Row by row.
    pub values: Vec<f64>,
}

impl Equipment {
    pub fn set_capacity(&mut self, capacity: u64, now: f64) {
        self.capacity = capacity;
        self.supply.set(now, capacity as f64);
    }

    pub fn room(&self) -> u64 {
        self.capacity.saturating_sub(self.contents.current)
    }

    pub fn is_preempted(&self) -> bool {
        self.contents.current > 0 && self.holder.has_preempted
    }

    pub fn utilization(&self, now: f64) -> f64 {
        ratio(self.contents.gauge.area(now), self.supply.area(now))
    }

    pub fn reset(&mut self, now: f64) {
        self.contents.reset(now);
        self.supply.restart(now);
    }
}

#[derive(Debug, Clone, Default)]
pub struct Queue {
    pub contents: Contents,
    /// Entries that left at the instant that they came.
    pub zeros: u64,
    pub waits: Tally,
    /// The slots of its QTABLEs.
    pub tables: Vec<usize>,
}

impl Queue {
    pub fn reset(&mut self, now: f64) {
        self.contents.reset(now);
        self.zeros = 0;
        self.waits = Tally::default();
    }
}

#[derive(Debug, Clone, Default)]
pub struct Frequencies {
    /// The index of its definition.
    pub table: usize,
    pub counts: Vec<u64>,
    pub all: Tally,
    pub overflow: Tally,
    pub last_entry: Option<f64>,
}

impl Frequencies {
    pub fn of(table: usize) -> Self {
        Self { table, ..Self::default() }
    }

    /// A class holds the values up to its limit, and the limit too.
    pub fn add(&mut self, table: &Table, value: f64, weight: u64) {
        // A sum of decimal times may pass a limit by rounding alone.
        let class = ((value - table.first) / table.width - 1e-9).ceil().max(0.0) as usize;
        let class = class.min(table.classes - 1);
        let entries = Tally::repeated(value, weight);
        self.counts.resize(table.classes, 0);
        self.counts[class] += weight;
        self.all.merge(&entries);
        if class == table.classes - 1 {
            self.overflow.merge(&entries);
        }
    }
}
