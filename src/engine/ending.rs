//! Takes messages out of the system, as delivered or as lost.

use super::flow::Flow;
use super::kinship::Fate;
use super::{Context, Message, MessageId, NewMessage, Ticks, What};
use crate::results::Cause;

impl Context {
    /// Takes a message out of the system, at its user.
    #[inline(always)]
    pub fn deliver(&mut self, id: MessageId) {
        let Message { size, ties, born, origin, class, .. } = self.messages[id];
        if !ties.are_none() {
            return self.deliver_with_ties(id);
        }
        let transit = self.now - born;
        let own = self.own();
        own.left.count(size);
        own.delivered(origin, class, transit);
        self.delivered.count(size);
        self.note_delivery(transit);
        self.remove(id);
    }

    #[inline(never)]
    fn deliver_with_ties(&mut self, id: MessageId) {
        self.instruments[self.block].left.add(&self.messages[id]);
        self.end_with_ties(id, Fate::Delivered, &Cause::PieceLost);
    }

    /// Delivers a message, and makes a new one that stays in its place.
    pub fn renew(&mut self, id: MessageId, new: NewMessage) {
        self.count_delivery(id);
        self.tell_watchers(id, true);
        if self.is_followed(id) {
            self.note(id, What::Delivered(self.now - self.messages[id].born));
        }
        self.bring_to_life(id, new);
    }

    pub(super) fn count_delivery(&mut self, id: MessageId) {
        let Message { born, origin, class, ties, .. } = self.messages[id];
        let transit = self.now - born;
        if ties.is_bundle() {
            self.own().delivered_packets(origin, class, transit, ties.packets());
        } else {
            self.own().delivered(origin, class, transit);
        }
        self.delivered.add(&self.messages[id]);
        self.note_delivery(transit);
    }

    #[inline(always)]
    fn note_delivery(&mut self, transit: Ticks) {
        self.last_transit = transit;
        if self.has_its_deliveries() {
            self.check_next();
        }
    }

    #[inline(always)]
    pub(super) fn has_its_deliveries(&self) -> bool {
        self.delivered.messages >= self.period.deliveries
    }

    pub fn deliveries(&self) -> u64 {
        self.delivered.messages
    }

    /// The messages that are neither delivered nor lost, without batches, pieces and attempts.
    pub fn messages_about(&self) -> u64 {
        let counted = self.messages.live() - self.kinship.carriers;
        (counted as u64).strict_add_signed(self.bundles.surplus)
    }

    /// The attempts that exist, whether or not anybody waits for them.
    pub fn attempts_about(&self) -> u64 {
        self.kinship.attempts as u64
    }

    pub fn lose(&mut self, id: MessageId, cause: &Cause) {
        let class = self.messages[id].class;
        let flow = Flow::of(&self.messages[id]);
        let own = &mut self.instruments[self.block];
        own.lost = own.lost.plus(flow);
        own.losses.add(self.now, flow, cause);
        if class != 0 {
            self.own().of_class(class).lost += flow.messages;
        }
        if !self.doom(id) {
            self.own().harmless += flow.messages;
        }
        self.end_with_ties(id, Fate::Lost, cause);
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, id: MessageId) {
        self.messages.remove(id);
        if self.sources == 0 {
            self.check_next();
        }
    }
}
