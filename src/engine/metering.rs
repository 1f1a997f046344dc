//! What a mechanism tells the instruments, where its actions do not show it.

use super::{Context, Message, MessageId, Ticks, rounding};
use crate::results::Counted;

/// How full a block is, for a router to compare.
#[derive(Debug, Clone, Copy)]
pub struct Occupancy {
    /// The messages that are in it, or that wait to enter it.
    pub messages: f64,
    /// The units that may take on work now, be they busy or not. A closed block has none.
    pub units: f64,
    pub places: f64,
    /// The bits that it can still store.
    pub room: f64,
}

impl Context {
    /// A message leaves after this time in the block.
    #[inline(always)]
    pub fn spent(&mut self, id: MessageId, time: Ticks) {
        let Message { class, ties, .. } = self.messages[id];
        if ties.is_bundle() {
            self.own().spent_by_packets(class, time, ties.packets());
        } else {
            self.own().spent(class, time);
        }
    }

    pub fn count(&mut self, what: Counted) {
        self.count_many(what, 1);
    }

    pub fn count_many(&mut self, what: Counted, times: u64) {
        let counts = &mut self.own().counts;
        match counts.iter_mut().find(|(known, _)| *known == what) {
            Some((_, count)) => *count += times,
            None => counts.push((what, times)),
        }
    }

    pub fn occupancy(&self, block: usize) -> Occupancy {
        let other = &self.instruments[block];
        let at_the_input = self.blocking.waiting[block].len();
        let served = other.busy.level().max(other.in_hand) + other.held_up as f64;
        let messages = at_the_input as f64 + other.queue.level() + served;
        let room = other.capacity - other.storage.level();
        Occupancy { messages, units: other.open_units, places: other.places, room }
    }

    /// How many of the block's units are at work.
    #[inline(always)]
    pub fn busy(&mut self, units: f64) {
        let own = &mut self.instruments[self.block];
        own.busy.update(self.now, if units < own.full_scale { units } else { own.full_scale });
    }

    /// The messages in service, for a block that may have more than [`Self::busy`] shows.
    #[inline(always)]
    pub fn in_hand(&mut self, messages: f64) {
        let own = self.own();
        own.in_hand = messages;
        if messages > own.most_in_hand {
            std::hint::cold_path();
            own.most_in_hand = messages;
        }
        self.publish(self.block);
    }

    /// Lets the followers of a block's figures know of any change.
    #[inline(always)]
    pub(super) fn publish(&mut self, block: usize) {
        if self.instruments[block].has_followers {
            self.tell_followers(block);
        }
    }

    /// How many units may take on work. Those that finish their work in hand are still on duty.
    #[inline]
    pub fn on_duty(&mut self, units: f64) {
        let own = &mut self.instruments[self.block];
        own.open_units = units;
        own.duty.update(self.now, if units < own.busy.level() { own.busy.level() } else { units });
        self.publish(self.block);
    }

    /// A length that lasts no time is no peak, so the order of tied events cannot make one.
    #[inline(always)]
    pub fn queued(&mut self, length: usize) {
        self.enqueued(length);
        self.publish(self.block);
    }

    /// The same for a block that nothing follows.
    #[inline(always)]
    pub fn enqueued(&mut self, length: usize) {
        // Through i64, which the processor converts in one step.
        self.instruments[self.block].queue.set_lasting(self.now, length as i64 as f64, rounding);
    }

    /// This is quicker than [`Self::queued`] for a length that is often the same as before.
    #[inline(always)]
    pub fn requeued(&mut self, length: usize) {
        if self.own().queue.level() != length as i64 as f64 {
            self.queued(length);
        }
    }

    /// A message's wait is over, and its service begins.
    #[inline(always)]
    pub fn starts(&mut self, id: MessageId) {
        self.begin_service(id, None);
    }

    /// The same for a message from the queue, which then has this length.
    #[inline(always)]
    pub fn dequeued(&mut self, id: MessageId, length: usize) {
        self.begin_service(id, Some(length));
    }

    #[inline(always)]
    fn begin_service(&mut self, id: MessageId, length: Option<usize>) {
        let Message { entered, ties, .. } = self.messages[id];
        let now = self.now;
        let wait = now - entered;
        let own = self.own();
        if let Some(length) = length {
            own.queue.set_lasting(now, length as i64 as f64, rounding);
        }
        if ties.needs_care() {
            self.begin_service_with_care(id, wait);
        } else {
            own.wait.add(wait);
        }
    }

    /// The wait of a bundle's last packet is known only as it leaves.
    #[inline(never)]
    fn begin_service_with_care(&mut self, id: MessageId, wait: Ticks) {
        if !self.is_bundle(id) {
            self.waited(wait);
        }
        if self.is_followed(id) {
            self.note_wait(id, wait, true);
        }
    }

    /// Tells only a trace that a message's service begins. The block counts the wait by itself.
    #[inline]
    pub fn trace_start(&mut self, id: MessageId) {
        if self.is_followed(id) {
            self.note_wait(id, self.time_here(id), true);
        }
    }

    /// A message is done here, and had to wait for this much of its time.
    #[inline(always)]
    pub fn was_kept(&mut self, id: MessageId, time: Ticks) {
        let ties = self.messages[id].ties;
        if ties.is_bundle() {
            self.own().wait.add_repeated(time, ties.packets());
        } else {
            self.waited(time);
        }
        if ties.is_followed {
            self.note_wait(id, time, false);
        }
    }

    #[inline(always)]
    pub fn waited(&mut self, time: Ticks) {
        self.own().wait.add(time);
    }

    /// Work has arrived: units times their time.
    #[inline(always)]
    pub fn offered(&mut self, work: Ticks) {
        self.own().offered += work;
    }

    #[inline]
    pub fn stored(&mut self, bits: f64) {
        self.instruments[self.block].storage.update(self.now, bits);
        self.publish(self.block);
    }

    /// Counts an arrival by the messages of sources that it carries, for the share of them lost.
    #[inline(always)]
    pub fn weigh_arrival(&mut self, id: MessageId) {
        if !self.messages[id].ties.is_counted() {
            self.own().carried += self.weight(id) - self.packets(id) as f64;
        }
    }

    /// Takes a message out of another block, from which no wire leads here.
    pub fn take_from(&mut self, block: usize, id: MessageId) {
        let (size, time) = (self.size(id), self.time_here(id));
        self.acting_for(block, |context| context.visit_ends(size, time));
        self.visit_begins();
        self.messages[id].entered = self.now;
    }

    /// A message that stays elsewhere begins to use this block.
    pub fn visit_begins(&mut self) {
        self.own().entered += 1;
    }

    pub fn visit_ends(&mut self, size: f64, time: Ticks) {
        self.own().left.count(size);
        self.own().transit.add(time);
    }

    /// The message has not used this block after all.
    pub fn visit_is_off(&mut self) {
        self.own().absorbed += 1;
    }

    /// Whether every message that a source made is delivered, lost, or still about.
    pub(super) fn is_balanced(&self) -> bool {
        self.created == self.delivered.messages + self.lost.messages + self.messages_about()
    }
}
