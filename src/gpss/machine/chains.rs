//! The current events chain: who moves next at this instant, and who waits for what.
//!
//! GPSS tries every blocked transaction again and again. Here each keeps its turn but is set aside
//! until it might move, so that a long queue costs no more than a short one.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use crate::engine::MessageId;
use crate::gpss::program::Kind;

/// The highest priority comes first, and then whoever joined the chain first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn(Reverse<i64>, u64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Who {
    Transaction(MessageId),
    /// One that this edition of a GENERATE is about to make.
    Unborn {
        block: u32,
        edition: u32,
    },
}

/// The blocks to try, in order: `count` of them, `step` apart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Way {
    pub first: usize,
    pub step: isize,
    pub count: usize,
}

impl Way {
    pub const fn to(first: usize) -> Self {
        Self { first, step: 0, count: 1 }
    }

    pub fn blocks(self) -> impl Iterator<Item = usize> {
        (0..self.count as isize).map(move |at| self.first.wrapping_add_signed(at * self.step))
    }
}

/// A facility or a storage.
pub type Holding = (Kind, usize);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wait {
    /// It waits for so many units. One that would preempt asks for none, and so comes first.
    Room(Holding, u64),
    /// It waits for anything to change. If what refuses one refuses all, only the first need be
    /// tried.
    Change { way: Way, is_personal: bool },
}

const FIRST_CHANGE: Wait = Wait::Change { way: Way::to(0), is_personal: false };

#[derive(Debug, Default)]
pub struct Chains {
    /// Those that may move now, each with what it last waited for.
    ready: BinaryHeap<Reverse<(Turn, Who, Option<Wait>)>>,
    waiting: BTreeMap<Wait, BTreeSet<(Turn, MessageId)>>,
    joined: u64,
    awaiting_change: usize,
}

impl Turn {
    pub fn priority(self) -> i64 {
        self.0.0
    }
}

impl Chains {
    /// The turn behind all that have this priority.
    pub fn new_turn(&mut self, priority: i64) -> Turn {
        self.joined += 1;
        Turn(Reverse(priority), self.joined)
    }

    pub fn make_ready(&mut self, turn: Turn, who: Who) {
        self.ready.push(Reverse((turn, who, None)));
    }

    pub fn next(&mut self) -> Option<(Turn, Who, Option<Wait>)> {
        self.ready.pop().map(|Reverse(entry)| entry)
    }

    pub fn may_move(&self) -> bool {
        !self.ready.is_empty() || self.awaiting_change > 0
    }

    pub fn set_aside(&mut self, wait: Wait, turn: Turn, id: MessageId) {
        self.awaiting_change += usize::from(wait >= FIRST_CHANGE);
        self.waiting.entry(wait).or_default().insert((turn, id));
    }

    pub fn wake_first(&mut self, wait: Wait) {
        let Some(&(turn, id)) = self.waiting.get(&wait).and_then(BTreeSet::first) else { return };
        self.withdraw(wait, turn, id);
        self.ready.push(Reverse((turn, Who::Transaction(id), Some(wait))));
    }

    /// The wait of the first for whom there is room, and who that is.
    pub fn first_to_fit(&self, holding: Holding, room: u64) -> Option<(Wait, Turn, MessageId)> {
        let fitting = self.waiting.range(Wait::Room(holding, 0)..=Wait::Room(holding, room));
        let firsts =
            fitting.filter_map(|(&wait, group)| group.first().map(|&(turn, id)| (wait, turn, id)));
        firsts.min_by_key(|&(_, turn, _)| turn)
    }

    /// Takes a transaction from among those that wait, and says whether it was there.
    pub fn withdraw(&mut self, wait: Wait, turn: Turn, id: MessageId) -> bool {
        let Some(group) = self.waiting.get_mut(&wait) else { return false };
        let was_there = group.remove(&(turn, id));
        if group.is_empty() {
            self.waiting.remove(&wait);
        }
        self.awaiting_change -= usize::from(was_there && wait >= FIRST_CHANGE);
        was_there
    }

    pub fn wake_on_change(&mut self) {
        if self.awaiting_change == 0 {
            return;
        }
        let waits: Vec<_> = self.waiting.range(FIRST_CHANGE..).map(|(&wait, _)| wait).collect();
        for wait in waits {
            let is_personal = matches!(wait, Wait::Change { is_personal: true, .. });
            let to_try = if is_personal { self.waiting[&wait].len() } else { 1 };
            for _ in 0..to_try {
                self.wake_first(wait);
            }
        }
    }

    /// Everyone must try again once the model itself has changed.
    pub fn wake_all(&mut self) {
        for (turn, id) in std::mem::take(&mut self.waiting).into_values().flatten() {
            self.make_ready(turn, Who::Transaction(id));
        }
        self.awaiting_change = 0;
    }

    /// What is waited for, and by how many.
    pub fn waits(&self) -> impl Iterator<Item = (Wait, usize)> {
        self.waiting.iter().map(|(&wait, group)| (wait, group.len()))
    }
}
