//! What a router sees when it looks along one of its outputs for the shortest queue.

use indexmap::IndexSet;

use crate::engine::{Context, Occupancy};
use crate::model::{Block, Mechanism, Model, Role};

/// The blocks from an output to the first queue after it.
pub struct Way {
    /// The delays and gates before that queue. Their messages count as if they had joined it.
    before: Vec<usize>,
    /// The block that has the queue, or the resources of that block if it is an activity. Of the
    /// blocks in one inner list, any one will do.
    stations: Vec<Vec<usize>>,
    /// A block on it packs or cuts messages, which then reach the queue only later in the instant.
    pub is_indirect: bool,
}

/// From best to worst. Each has the messages that are there, or else those that wait.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Free(u64),
    Busy(u64),
    /// It has no waiting place left, or no room for the message.
    Full(u64),
    Closed(u64),
}

impl Way {
    /// One for each output of a router.
    pub fn all(router: &Block, model: &Model) -> Vec<Self> {
        (0..router.outputs.len()).map(|pin| Self::from(router, pin, model)).collect()
    }

    /// The blocks that a router with one queue must hear from, when they may have come free.
    pub fn overseen_in(model: &Model) -> IndexSet<usize> {
        let routers = model.blocks.iter().filter(|block| block.shares_one_queue());
        let ways: Vec<_> = routers.flat_map(|router| Self::all(router, model)).collect();
        ways.iter().flat_map(Self::blocks).collect()
    }

    pub fn blocks(&self) -> impl Iterator<Item = usize> {
        self.before.iter().chain(self.stations.iter().flatten()).copied()
    }

    fn from(router: &Block, pin: usize, model: &Model) -> Self {
        let mut way = Self { before: Vec::new(), stations: Vec::new(), is_indirect: false };
        let mut next = router.outputs[pin].wires.first();
        // A way may lead in a circle, and then has no queue.
        for _ in 0..model.blocks.len() {
            let Some(at) = next else { break };
            let block = &model.blocks[at.block];
            if block.role != Role::Bypassed {
                way.is_indirect |= block.mechanism().forms_messages();
                if !block.uses.is_empty() {
                    way.stations.extend(block.uses.iter().map(|used| used.resources().collect()));
                    if !block.acquires() {
                        break;
                    }
                } else if block.mechanism() == Mechanism::Delay && !way.stations.is_empty() {
                    // The delay is the work for which the units were acquired.
                    break;
                } else if !block.leads_on() {
                    way.stations.push(vec![at.block]);
                    break;
                } else if matches!(block.mechanism(), Mechanism::Delay | Mechanism::Gate) {
                    way.before.push(at.block);
                }
            }
            let pin = if block.role.is_edge() { at.pin } else { 0 };
            next = block.outputs.get(pin).and_then(|pin| pin.wires.first());
        }
        way
    }

    /// A way is as bad as its worst station.
    pub fn standing(&self, context: &Context, size: f64) -> Standing {
        let mut coming = 0.0;
        let mut is_open = true;
        for &block in &self.before {
            let Occupancy { messages, units, .. } = context.occupancy(block);
            coming += messages;
            is_open &= units > 0.0;
        }
        let of_station = |&block: &usize| {
            let Occupancy { messages, units, places, room } = context.occupancy(block);
            let messages = messages + coming;
            if units == 0.0 || !is_open {
                Standing::Closed(messages as u64)
            } else if messages < units && size <= room {
                Standing::Free(messages as u64)
            } else if messages < units + places && size <= room {
                Standing::Busy((messages - units) as u64)
            } else {
                Standing::Full((messages - units) as u64)
            }
        };
        self.stations
            .iter()
            .filter_map(|any| any.iter().map(of_station).min())
            .max()
            .unwrap_or(Standing::Free(coming as u64))
    }
}
