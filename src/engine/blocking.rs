//! Sending, and the messages that cannot enter their next block yet.
//!
//! A sender is held from the moment that it sends towards a block that may refuse, until the message
//! is sure to be taken. What a block makes of that message in no time shares the hold: if a `split`
//! cuts it in three, the sender is free once the third piece is taken.

use std::collections::VecDeque;

use slab::Slab;

use super::tasks::{HandOver, Offer, Task};
use super::wiring::Outlet;
use super::{Context, Message, MessageId, NewMessage, Ticks};
use crate::results::Cause;

#[derive(Debug, Clone, Copy)]
pub(super) struct Hold {
    pub sender: u32,
    /// When the message came to the sender, and its class, for the sender's transit time.
    pub entered: Ticks,
    pub class: u32,
    /// The places that the sender's next timers would have had, if it had not had to ask.
    pub order: u64,
    /// The offers that have a share in it.
    pub offers: u32,
    /// One of them has been refused, so the sender counts as held up.
    pub is_felt: bool,
    /// It was refused beyond a block that takes no time, so the sender has counted its departure.
    pub has_departed: bool,
}

/// A message at the input of a block.
#[derive(Debug, Clone, Copy)]
pub(super) enum Waiting {
    Refused(Offer),
    PutOff(Offer),
}

impl Waiting {
    pub fn offer(&self) -> Offer {
        let (Self::Refused(offer) | Self::PutOff(offer)) = self;
        *offer
    }
}

#[derive(Default)]
pub(super) struct Blocking {
    pub holds: Slab<Hold>,
    /// The hold of the message that a block is receiving.
    pub present: Option<u32>,
    /// That message has waited for the block, and so is ahead of any that still do.
    pub is_again: bool,
    /// For each block, the messages that it has refused or put off, oldest first.
    pub waiting: Vec<VecDeque<Waiting>>,
    /// The blocks that have put a message off until the end of this instant.
    pub undecided: VecDeque<u32>,
    /// The one of them whose turn it is, and which may not wait for the others.
    pub deciding: Option<usize>,
}

impl Context {
    /// Whether the message is gone for certain. If not, [`super::Behaviour::sent`] follows.
    #[inline(always)]
    pub fn send(&mut self, pin: usize, message: MessageId) -> bool {
        let Message { entered, class, .. } = self.messages[message];
        let outlet = self.outlet(pin);
        if outlet.may_wait {
            self.offer_with_hold(outlet, message, class);
            return false;
        }
        self.spent(message, self.now - entered);
        self.tasks.add_sure(HandOver { wire: outlet.wire, message });
        true
    }

    /// As [`Self::send`] through the first pin, for a message that was made this instant.
    #[inline(always)]
    pub fn send_new(&mut self, message: MessageId) -> bool {
        self.hand_over_new(self.outlet(0), message)
    }

    /// Makes a message and sends it through the first pin.
    #[inline(always)]
    pub fn emit(&mut self, new: NewMessage) -> bool {
        let outlet = self.outlet(0);
        let message = self.create(new);
        self.hand_over_new(outlet, message)
    }

    #[inline(always)]
    fn hand_over_new(&mut self, outlet: Outlet, message: MessageId) -> bool {
        if outlet.may_wait {
            self.offer_with_hold(outlet, message, 0);
        } else {
            self.tasks.add_sure(HandOver { wire: outlet.wire, message });
        }
        !outlet.may_wait
    }

    #[inline(never)]
    fn offer_with_hold(&mut self, outlet: Outlet, message: MessageId, class: u32) {
        let entered = self.messages[message].entered;
        let order = self.events.reserve();
        let hold = Hold {
            sender: self.block as u32,
            entered,
            class,
            order,
            offers: 1,
            is_felt: false,
            has_departed: false,
        };
        let hold = Some(self.blocking.holds.insert(hold) as u32);
        self.tasks.add(Task::Offer(Offer { at: HandOver { wire: outlet.wire, message }, hold }));
    }

    /// Sends what the block has made, in no time, of the message that it is receiving. If that is
    /// refused, it is the message's sender that is held up, and this block hears no more of it.
    pub fn forward(&mut self, pin: usize, message: MessageId) {
        let Outlet { wire, may_wait } = self.outlet(pin);
        let at = HandOver { wire, message };
        if !may_wait {
            return self.tasks.add_sure(at);
        }
        let hold = self.blocking.present;
        if let Some(hold) = hold {
            self.blocking.holds[hold as usize].offers += 1;
        }
        self.tasks.add(Task::Offer(Offer { at, hold }));
    }

    /// Forwards a message that the block turns away, if this pin is wired, and else loses it.
    pub fn reject(&mut self, pin: usize, message: MessageId, cause: &Cause) {
        if self.wiring.carries_data(self.block, pin) {
            self.spent(message, self.time_here(message));
            self.forward(pin, message);
        } else {
            self.lose(message, cause);
        }
    }

    #[inline(always)]
    fn outlet(&self, pin: usize) -> Outlet {
        match pin {
            0 => self.instruments[self.block].outlet,
            _ => self.wiring.outlet(self.block, pin),
        }
    }

    /// Whether the block should answer [`super::Next::Later`] to the message that it is receiving.
    ///
    /// A place that frees at an instant is free for an arrival at that instant. So a block that lacks
    /// room decides only when nothing else is left to happen, and later arrivals keep their turn.
    #[inline]
    pub fn puts_off(&self, lacks_room: bool) -> bool {
        match self.blocking.waiting[self.block].back() {
            Some(Waiting::PutOff(_)) if !self.blocking.is_again => true,
            // Those that were refused wait for room, and would keep it from ever being decided.
            Some(Waiting::Refused(_)) => false,
            _ => lacks_room && (self.instant_goes_on() || self.is_held_by_the_undecided()),
        }
    }

    /// Whether a message that another block has put off may be keeping one of this block's units.
    fn is_held_by_the_undecided(&self) -> bool {
        let Blocking { undecided, waiting, deciding, .. } = &self.blocking;
        let first = undecided.front().and_then(|&block| waiting[block as usize].front());
        *deciding != Some(self.block)
            && matches!(first, Some(Waiting::PutOff(Offer { hold: Some(_), .. })))
    }

    pub fn time_to_next_event(&self) -> Ticks {
        self.events.next_time() - self.now
    }

    /// Whether anything is still to happen at this instant.
    pub fn instant_goes_on(&self) -> bool {
        !self.tasks.is_empty() || self.is_due(self.events.next_time())
    }

    /// Offers this block the messages that wait for it.
    #[inline(always)]
    pub fn reopen(&mut self) {
        if !self.blocking.waiting[self.block].is_empty() {
            self.tasks.add(Task::Reopen(self.block as u32));
        }
    }

    /// Keeps a message that `block` has refused. Its sender is now held up.
    pub(super) fn refuse(&mut self, block: usize, offer: Offer, is_again: bool) {
        let mut sender = self.wiring.wires[offer.at.wire as usize].from;
        if let Some(hold) = offer.hold {
            let hold = &mut self.blocking.holds[hold as usize];
            hold.has_departed |= sender != hold.sender;
            sender = hold.sender;
            if !std::mem::replace(&mut hold.is_felt, true) {
                self.count_held_up(sender, 1);
            }
        }
        self.block = block;
        self.note_refusal(offer.at.message, sender);
        self.keep_waiting(block, Waiting::Refused(offer), is_again);
    }

    /// Keeps a message at the input of `block`. One that has waited there before keeps its turn.
    fn keep_waiting(&mut self, block: usize, new: Waiting, is_again: bool) {
        let waiting = &mut self.blocking.waiting[block];
        if is_again { waiting.push_front(new) } else { waiting.push_back(new) }
    }

    /// Keeps a message that this block has put off, to be offered again as the instant ends.
    #[cold]
    pub(super) fn put_off(&mut self, offer: Offer, is_again: bool) {
        self.forget_arrival(offer.at.message);
        let size = self.messages[offer.at.message].size;
        self.wiring.wires[offer.at.wire as usize].flow.uncount(size);
        self.keep_waiting(self.block, Waiting::PutOff(offer), is_again);
        // A message that holds its sender goes first, since that may free a place for the others.
        let undecided = &mut self.blocking.undecided;
        let block = self.block as u32;
        if offer.hold.is_some() {
            undecided.push_front(block)
        } else {
            undecided.push_back(block)
        }
        self.check_next();
    }

    /// Changes the number of refused messages that hold up a block.
    pub(super) fn count_held_up(&mut self, block: u32, change: isize) {
        let own = &mut self.instruments[block as usize];
        own.held_up = own.held_up.strict_add_signed(change);
        own.blocked.update(self.now, own.full_scale.min(own.held_up as f64));
        self.publish(block as usize);
    }
}
