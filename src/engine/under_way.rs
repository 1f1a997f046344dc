//! The messages that are in the system between two events.

use std::collections::HashSet;

use super::messages::Messages;
use super::{Context, MessageId, Ticks};

/// A message, with the batch or the piece in which it travels.
pub struct UnderWay<'a> {
    messages: &'a Messages,
    id: MessageId,
    carrier: MessageId,
    /// The share of a message that it is: a quarter, for one of four pieces.
    pub weight: f64,
}

impl UnderWay<'_> {
    pub fn block(&self) -> usize {
        self.messages[self.carrier].at as usize
    }

    pub fn class(&self) -> u32 {
        self.messages[self.id].class
    }

    pub fn born(&self) -> Ticks {
        self.messages[self.id].born
    }

    /// The latest stamp, or that of the THRUST with this note. It is NaN if there is none.
    pub fn stamp(&self, note: Option<usize>) -> Ticks {
        let of = |id| note.map_or(self.messages[id].stamp, |note| self.messages.time(id, note));
        of(self.id).max(of(self.carrier))
    }
}

impl Context {
    /// A batch stands for the messages in it, and a message that is in pieces is told by those.
    pub fn under_way(&self) -> Vec<UnderWay<'_>> {
        let messages = &self.messages;
        let contents = |id: MessageId| {
            let kin = self.kinship.get(id).filter(|_| messages[id].ties.is_batch());
            kin.map_or(&[][..], |kin| &kin.contents)
        };
        let whole = |id: MessageId| {
            Some(self.kinship.get(id).filter(|_| messages[id].ties.is_piece())?.whole)
        };
        let inner = messages.ids().flat_map(|id| contents(id).iter().copied().chain(whole(id)));
        let inner: HashSet<_> = inner.collect();
        let mut found = Vec::new();
        let mut pending = Vec::new();
        for carrier in messages.ids().filter(|id| !inner.contains(id)) {
            pending.push(carrier);
            while let Some(id) = pending.pop() {
                pending.extend(contents(id));
                if !messages[id].ties.is_batch() {
                    let pieces = whole(id).and_then(|whole| self.kinship.get(whole));
                    let weight = pieces.map_or(1.0, |kin| 1.0 / kin.pieces.count.max(1) as f64);
                    found.push(UnderWay { messages, id, carrier, weight });
                }
            }
        }
        found
    }
}
