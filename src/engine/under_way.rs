//! The messages that are in the system between two events.

use super::messages::{Form, Messages};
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

    /// The latest stamp, or that of the THRUST with this note. It is NaN if there is none.
    pub fn stamp(&self, note: Option<usize>) -> Ticks {
        let of = |id| note.map_or(self.messages[id].stamp, |note| self.messages.time(id, note));
        of(self.id).max(of(self.carrier))
    }
}

impl Context {
    /// A batch stands for the messages in it, and a message that is in pieces is told by those.
    pub fn for_each_under_way(&self, mut visit: impl FnMut(&UnderWay)) {
        let messages = &self.messages;
        let contents = |id: MessageId| {
            let kin = self.kinship.get(id).filter(|_| messages[id].ties.is_batch());
            kin.map_or(&[][..], |kin| &kin.contents)
        };
        let whole = |id: MessageId| {
            Some(self.kinship.get(id).filter(|_| messages[id].ties.is_piece())?.whole)
        };
        let mut is_inner = vec![false; messages.places()];
        for id in messages.ids().flat_map(|id| contents(id).iter().copied().chain(whole(id))) {
            is_inner[id as usize] = true;
        }
        let mut pending = Vec::new();
        for carrier in messages.ids().filter(|&id| !is_inner[id as usize]) {
            pending.push(carrier);
            while let Some(id) = pending.pop() {
                pending.extend(contents(id));
                let is_outrun =
                    whole(id).is_some_and(|whole| messages[whole].ties.form == Form::Outrun);
                if !messages[id].ties.is_batch() && !is_outrun {
                    let pieces = whole(id).and_then(|whole| self.kinship.get(whole));
                    let weight = pieces.map_or(1.0, |kin| 1.0 / kin.pieces.count.max(1) as f64);
                    visit(&UnderWay { messages, id, carrier, weight });
                }
            }
        }
    }

    /// When the oldest message was made. With none, that is never.
    pub fn first_birth(&self) -> Ticks {
        self.messages.ids().map(|id| self.messages[id].born).fold(f64::INFINITY, f64::min)
    }
}
