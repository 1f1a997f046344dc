//! The messages on a recorder, in the order that they will be played.

use std::collections::{BTreeMap, VecDeque};

use crate::blocks::line::Rank;
use crate::engine::MessageId;

/// One lane for each priority, oldest first. A tape may hold millions, in only a few lanes.
pub struct Tape {
    lanes: BTreeMap<Rank, VecDeque<MessageId>>,
    /// An emptied lane, kept for its memory.
    spare: VecDeque<MessageId>,
    is_by_priority: bool,
    is_newest_first: bool,
    length: usize,
}

impl Tape {
    pub fn new(order: &str) -> Self {
        Self {
            lanes: BTreeMap::new(),
            spare: VecDeque::new(),
            is_by_priority: order == "priority",
            is_newest_first: order == "lifo",
            length: 0,
        }
    }

    fn lane_for(&self, priority: f64) -> Rank {
        Rank { key: if self.is_by_priority { -priority } else { 0.0 }, ticket: 0 }
    }

    pub fn push(&mut self, message: MessageId, priority: f64) {
        let lane = self.lanes.entry(self.lane_for(priority));
        lane.or_insert_with(|| std::mem::take(&mut self.spare)).push_back(message);
        self.length += 1;
    }

    pub fn next(&mut self) -> Option<MessageId> {
        self.take(*self.lanes.first_key_value()?.0, self.is_newest_first)
    }

    /// The oldest message of the lowest priority, unless that is above `priority`.
    pub fn least_wanted(&mut self, priority: f64) -> Option<MessageId> {
        let last = *self.lanes.last_key_value()?.0;
        (last >= self.lane_for(priority)).then(|| self.take(last, false))?
    }

    fn take(&mut self, rank: Rank, newest: bool) -> Option<MessageId> {
        let lane = self.lanes.get_mut(&rank)?;
        let message = if newest { lane.pop_back() } else { lane.pop_front() };
        if lane.is_empty() {
            self.spare = self.lanes.remove(&rank)?;
        }
        self.length -= 1;
        message
    }

    pub fn len(&self) -> usize {
        self.length
    }
}
