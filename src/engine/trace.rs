//! What happens to each message, while a run is traced.

use std::ops::RangeInclusive;

use super::Ticks;

#[derive(Debug, Clone, PartialEq)]
pub enum What {
    Made,
    /// A batch, a piece or a copy, formed from this message.
    Formed(u64),
    Arrives,
    /// It goes straight on, through this pin.
    Passes(usize),
    Refused,
    /// With the length of the queue.
    Waits(f64),
    Starts(Ticks),
    Leaves {
        waiting: Ticks,
        service: Ticks,
    },
    Measured(Ticks),
    /// Into this batch.
    Packed(u64),
    /// Out of its batch, or whole again.
    Restored,
    /// A batch or a piece that has done its job.
    Dissolved,
    /// At this age.
    Delivered(Ticks),
    Lost(String),
}

#[derive(Debug, Clone)]
pub struct Happening {
    pub time: Ticks,
    pub message: u64,
    pub block: usize,
    pub what: What,
    pub size: f64,
    pub class: u32,
}

/// An empty list admits all.
#[derive(Debug, Clone)]
pub struct Filter {
    /// By block.
    pub blocks: Vec<bool>,
    pub messages: Vec<RangeInclusive<u64>>,
    pub times: RangeInclusive<Ticks>,
    /// One past this many is kept, to show that there were more.
    pub most: u64,
}

#[derive(Debug, Clone)]
pub(super) struct Trace {
    filter: Filter,
    pub numbered: u64,
    kept: u64,
    pub happenings: Vec<Happening>,
}

impl Trace {
    pub fn new(filter: Filter) -> Self {
        Self { filter, numbered: 0, kept: 0, happenings: Vec::new() }
    }

    /// Whether it will never keep another happening.
    pub fn is_over(&self, now: Ticks) -> bool {
        self.kept > self.filter.most || now > *self.filter.times.end()
    }

    pub fn add(&mut self, happening: Happening) {
        let Filter { blocks, messages, times, most } = &self.filter;
        let is_admitted = blocks.get(happening.block).copied().unwrap_or(true)
            && (messages.is_empty()
                || messages.iter().any(|range| range.contains(&happening.message)))
            && times.contains(&happening.time);
        if !is_admitted {
            return;
        }
        let Happening { time, message, block, .. } = happening;
        let last = self
            .happenings
            .last_mut()
            .filter(|last| (last.time, last.message, last.block) == (time, message, block));
        match (last, &happening.what) {
            // Only once the block has answered is it known what an arrival came to.
            (
                Some(last @ Happening { what: What::Arrives, .. }),
                What::Passes(_) | What::Refused | What::Measured(_),
            ) => *last = happening,
            (Some(Happening { what: What::Measured(_), .. }), What::Passes(_)) => {}
            _ if self.kept > *most => {}
            (_, what) => {
                // A block takes its next message before the last has been carried on. A reader expects the reverse.
                let is_successor = |other: &&Happening| {
                    matches!((what, &other.what), (What::Leaves { .. }, What::Starts(_)))
                        && (other.time, other.block) == (time, block)
                        && other.message != message
                };
                let after = self.happenings.iter().rev().take(1).filter(is_successor).count();
                self.happenings.insert(self.happenings.len() - after, happening);
                self.kept += 1;
            }
        }
    }
}
