//! The messages that wait for a head, in the order that it will take them.

use std::collections::btree_map::OccupiedEntry;
use std::collections::{BTreeMap, VecDeque};

use crate::blocks::rules::{FETCHED, Rank, is_time_to_fetch};
use crate::engine::{Context, MessageId};
use crate::model::Discipline;

/// The messages of one priority, oldest first.
#[derive(Default)]
struct Lane {
    messages: VecDeque<MessageId>,
    bits: f64,
}

/// A tape may hold millions of messages, in only a few lanes.
pub struct Tape {
    lanes: BTreeMap<Rank, Lane>,
    /// An emptied lane, kept for its memory.
    spare: Lane,
    order: Discipline,
    length: usize,
    /// The packets in its bundles, and its other messages.
    packets: usize,
}

impl Tape {
    pub fn new(order: Discipline) -> Self {
        Self { lanes: BTreeMap::new(), spare: Lane::default(), order, length: 0, packets: 0 }
    }

    fn lane_for(&self, context: &mut Context, message: MessageId) -> Rank {
        Rank::under(self.order, context.message(message).priority, 0.0, 0)
    }

    #[inline(always)]
    pub fn push(&mut self, context: &mut Context, message: MessageId) {
        let lane = self.lanes.entry(self.lane_for(context, message));
        let lane = lane.or_insert_with(|| std::mem::take(&mut self.spare));
        lane.messages.push_back(message);
        lane.bits += context.bits_present(message);
        self.length += 1;
        self.packets += context.present(message);
    }

    /// Puts a message back that is older than all the others.
    pub fn push_oldest(&mut self, context: &mut Context, message: MessageId) {
        self.push(context, message);
        let rank = self.lane_for(context, message);
        if let Some(lane) = self.lanes.get_mut(&rank) {
            lane.messages.rotate_right(1);
        }
    }

    pub fn next(&mut self, context: &Context) -> Option<MessageId> {
        let lane = self.lanes.first_entry()?;
        let messages = &lane.get().messages;
        if is_time_to_fetch(self.length, messages.len()) && self.order != Discipline::Lifo {
            context.fetch(messages.iter().take(FETCHED).copied());
        }
        let message = take(context, lane, self.order == Discipline::Lifo, &mut self.spare)?;
        Some(self.count_out(context, message))
    }

    #[inline(always)]
    fn count_out(&mut self, context: &Context, message: MessageId) -> MessageId {
        self.length -= 1;
        self.packets -= context.present(message);
        message
    }

    /// Whether a `new` message would be played before one that came earlier, by its priority.
    pub fn prefers(&self, context: &mut Context, new: MessageId, earlier: MessageId) -> bool {
        self.lane_for(context, new) < self.lane_for(context, earlier)
    }

    /// Whether `new` may erase so many bits: it may erase all that has no higher priority.
    pub fn can_erase(&self, context: &mut Context, new: MessageId, mut bits: f64) -> bool {
        self.lanes.range(self.lane_for(context, new)..).rev().any(|(_, lane)| {
            bits -= lane.bits;
            bits <= 0.0
        })
    }

    /// Takes the oldest message of the lowest priority, unless that is above the priority of `new`.
    pub fn erase_for(&mut self, context: &mut Context, new: MessageId) -> Option<MessageId> {
        let own = self.lane_for(context, new);
        let lane = self.lanes.last_entry().filter(|lane| *lane.key() >= own)?;
        let message = take(context, lane, false, &mut self.spare)?;
        Some(self.count_out(context, message))
    }

    pub fn packets(&self) -> usize {
        self.packets
    }

    pub fn len(&self) -> usize {
        self.length
    }

    pub fn messages(&self) -> impl Iterator<Item = MessageId> {
        self.lanes.values().flat_map(|lane| lane.messages.iter().copied())
    }
}

/// Takes a lane's newest or oldest message. A lane that is then empty becomes the `spare` one.
#[inline(always)]
fn take(
    context: &Context,
    mut entry: OccupiedEntry<Rank, Lane>,
    newest: bool,
    spare: &mut Lane,
) -> Option<MessageId> {
    let lane = entry.get_mut();
    let message = if newest { lane.messages.pop_back() } else { lane.messages.pop_front() }?;
    lane.bits -= context.bits_present(message);
    if lane.messages.is_empty() {
        *spare = Lane { bits: 0.0, ..entry.remove() };
    }
    Some(message)
}
