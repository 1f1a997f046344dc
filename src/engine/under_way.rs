//! The messages that are in the system between two events.

use super::messages::{Form, Messages};
use super::{Context, MessageId, Ticks};

/// A message, with the batch or the piece in which it travels.
pub struct UnderWay<'a> {
    messages: &'a Messages,
    id: MessageId,
    carrier: MessageId,
    /// The messages that it stands for: a quarter, for one of four pieces.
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
    fn contents(&self, id: MessageId) -> &[MessageId] {
        self.kinship.get(id).filter(|_| self.is_batch(id)).map_or(&[], |kin| &kin.contents)
    }

    fn whole(&self, id: MessageId) -> Option<MessageId> {
        Some(self.kinship.get(id).filter(|_| self.is_piece(id))?.whole)
    }

    /// The messages that are in no batch, and not in pieces.
    pub(super) fn outermost(&self) -> impl Iterator<Item = MessageId> {
        let mut is_inner = vec![false; self.messages.places()];
        for id in self.messages.ids() {
            for inner in self.contents(id).iter().copied().chain(self.whole(id)) {
                is_inner[inner as usize] = true;
            }
        }
        self.messages.ids().filter(move |&id| !is_inner[id as usize])
    }

    /// A batch stands for the messages in it, and a message that is in pieces is told by those.
    pub fn for_each_under_way(&self, mut visit: impl FnMut(&UnderWay)) {
        let messages = &self.messages;
        let whole = |id| self.whole(id);
        let mut pending = Vec::new();
        for carrier in self.outermost() {
            pending.push(carrier);
            while let Some(id) = pending.pop() {
                pending.extend(self.contents(id));
                let is_outrun =
                    whole(id).is_some_and(|whole| messages[whole].ties.form == Form::Outrun);
                if !messages[id].ties.is_batch() && !is_outrun {
                    let pieces = whole(id).and_then(|whole| self.kinship.get(whole));
                    let parts = pieces.map_or(1, |kin| kin.pieces.count.max(1));
                    let weight = self.packets(id) as f64 / parts as f64;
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
