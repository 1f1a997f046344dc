//! The units of one resource, and the parts of jobs that have or want them.

use super::job::PartId;
use crate::blocks::rules::Units;
use crate::blocks::signals::most_units;
use crate::engine::{Ticks, ticks};
use crate::model::{Block, Discipline, Model};

pub struct Resource {
    pub block: usize,
    pub name: String,
    pub units: Units,
    pub discipline: Discipline,
    pub slice: Ticks,
    /// The units that are taken, and are neither paused nor held up.
    pub working: f64,
    /// The parts that have not ended, and those of them that are queued.
    pub uses: usize,
    pub queued: usize,
    /// The parts in service, if they can be paused or preempted.
    pub holders: Vec<PartId>,
    /// The last round of allocation in which a waiting claim kept it from others.
    pub kept_in: u64,
}

impl Resource {
    /// `count` is the parameter that gives its number of units.
    pub fn new(index: usize, block: &Block, count: &str, model: &Model) -> Self {
        Self {
            block: index,
            name: block.name.clone(),
            units: Units::new(block, most_units(block, count, model)),
            discipline: block.discipline(),
            slice: if block.is_set("slice") { ticks(block.number("slice")) } else { f64::INFINITY },
            working: 0.0,
            uses: 0,
            queued: 0,
            holders: Vec::new(),
            kept_in: 0,
        }
    }

    pub fn is_preemptive(&self) -> bool {
        self.discipline == Discipline::Preemptive
    }

    pub fn lists_holders(&self) -> bool {
        self.is_preemptive() || self.units.is_controlled()
    }
}
