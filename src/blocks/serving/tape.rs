//! The messages that wait for a head, in the order that it will take them.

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
    /// The lane that goes first, which is empty only if the tape is. Most messages need no other.
    first: (Rank, Lane),
    /// None of these is empty.
    later: BTreeMap<Rank, Lane>,
    /// An emptied lane, kept for its memory.
    spare: Lane,
    order: Discipline,
    length: usize,
    /// The packets in its bundles, and its other messages.
    packets: usize,
}

impl Tape {
    pub fn new(order: Discipline) -> Self {
        let first = (Rank::under(order, 0.0, 0.0, 0), Lane::default());
        Self { first, later: BTreeMap::new(), spare: Lane::default(), order, length: 0, packets: 0 }
    }

    #[inline(always)]
    fn rank_of(&self, context: &mut Context, message: MessageId) -> Rank {
        Rank::under(self.order, context.message(message).priority, 0.0, 0)
    }

    /// Counts a message in, and gives the lane to put it in.
    #[inline(always)]
    fn lane_for(&mut self, context: &mut Context, message: MessageId) -> &mut VecDeque<MessageId> {
        let rank = self.rank_of(context, message);
        if self.length == 0 {
            self.first.0 = rank;
        }
        self.length += 1;
        self.packets += context.present(message);
        let lane =
            if rank.key == self.first.0.key { &mut self.first.1 } else { self.other_lane(rank) };
        lane.bits += context.bits_present(message);
        &mut lane.messages
    }

    #[inline(never)]
    fn other_lane(&mut self, rank: Rank) -> &mut Lane {
        if rank > self.first.0 {
            return self.later.entry(rank).or_insert_with(|| std::mem::take(&mut self.spare));
        }
        let (second, lane) =
            std::mem::replace(&mut self.first, (rank, std::mem::take(&mut self.spare)));
        self.later.insert(second, lane);
        &mut self.first.1
    }

    #[inline(always)]
    pub fn push(&mut self, context: &mut Context, message: MessageId) {
        self.lane_for(context, message).push_back(message);
    }

    /// Puts a message back that is older than all the others.
    pub fn push_oldest(&mut self, context: &mut Context, message: MessageId) {
        self.lane_for(context, message).push_front(message);
    }

    #[inline(always)]
    pub fn next(&mut self, context: &Context) -> Option<MessageId> {
        let messages = &self.first.1.messages;
        let is_lifo = self.order == Discipline::Lifo;
        if is_time_to_fetch(self.length, messages.len()) && !is_lifo {
            context.fetch(messages.iter().take(FETCHED).copied());
        }
        self.take_from_the_first(context, is_lifo)
    }

    #[inline(always)]
    fn take_from_the_first(&mut self, context: &Context, newest: bool) -> Option<MessageId> {
        let lane = &mut self.first.1;
        let message = if newest { lane.messages.pop_back() } else { lane.messages.pop_front() }?;
        lane.bits =
            if lane.messages.is_empty() { 0.0 } else { lane.bits - context.bits_present(message) };
        if self.length > 1
            && lane.messages.is_empty()
            && let Some(second) = self.later.pop_first()
        {
            (_, self.spare) = std::mem::replace(&mut self.first, second);
        }
        Some(self.count_out(context, message))
    }

    #[inline(always)]
    fn count_out(&mut self, context: &Context, message: MessageId) -> MessageId {
        self.length -= 1;
        self.packets -= context.present(message);
        message
    }

    fn lanes(&self) -> impl DoubleEndedIterator<Item = (&Rank, &Lane)> {
        [(&self.first.0, &self.first.1)].into_iter().chain(&self.later)
    }

    /// Whether a `new` message would be played before one that came earlier, by its priority.
    pub fn prefers(&self, context: &mut Context, new: MessageId, earlier: MessageId) -> bool {
        self.rank_of(context, new) < self.rank_of(context, earlier)
    }

    /// Whether `new` may erase so many bits: it may erase all that has no higher priority.
    pub fn can_erase(&self, context: &mut Context, new: MessageId, mut bits: f64) -> bool {
        let own = self.rank_of(context, new);
        self.lanes().rev().take_while(|&(&rank, _)| rank >= own).any(|(_, lane)| {
            bits -= lane.bits;
            bits <= 0.0
        })
    }

    /// Takes the oldest message of the lowest priority, unless that is above the priority of `new`.
    pub fn erase_for(&mut self, context: &mut Context, new: MessageId) -> Option<MessageId> {
        let own = self.rank_of(context, new);
        self.lanes().next_back().filter(|&(&rank, _)| rank >= own)?;
        let Some(mut last) = self.later.last_entry() else {
            return self.take_from_the_first(context, false);
        };
        let lane = last.get_mut();
        let message = lane.messages.pop_front()?;
        lane.bits -= context.bits_present(message);
        if lane.messages.is_empty() {
            last.remove();
        }
        Some(self.count_out(context, message))
    }

    #[inline(always)]
    pub fn packets(&self) -> usize {
        self.packets
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length
    }

    pub fn messages(&self) -> impl Iterator<Item = MessageId> {
        self.lanes().flat_map(|(_, lane)| lane.messages.iter().copied())
    }
}
