//! All that takes no time: messages go along wires until they rest, and signals are heard.

use std::rc::Rc;

use super::blocking::Hold;
use super::tasks::{HandOver, Offer, Task};
use super::{AGAIN, Behaviour, Context, LOOK, Next, Passes, Profile};
use crate::results::Cause;
use crate::stats::Census;

/// After this many steps at one instant, time is taken never to advance.
pub(super) const MOST_STEPS_AT_ONCE: u64 = 20_000_000;

/// A longer way may be a loop, so it goes on where the steps are counted.
const MOST_HOPS: u32 = 1000;

/// The mechanisms of a diagram, between which messages are moved.
pub(super) struct Blocks<M> {
    pub mechanisms: Vec<M>,
    passes: Vec<Passes>,
    withdraws: Vec<bool>,
    /// Time has stopped, in a loop through this block.
    pub stalled_in: Option<usize>,
    /// The steps since the last event.
    steps: u64,
}

impl<M: Behaviour> Blocks<M> {
    pub fn new(mechanisms: Vec<M>, profiles: &[Profile]) -> Self {
        let passes = profiles.iter().map(|profile| profile.passes).collect();
        let withdraws = profiles.iter().map(|profile| profile.withdraws).collect();
        Self { mechanisms, passes, withdraws, stalled_in: None, steps: 0 }
    }

    pub fn censuses(&self, blocks: &[usize], is_last: bool) -> Rc<[Census]> {
        blocks.iter().map(|&block| self.mechanisms[block].census(is_last)).collect()
    }

    /// Does all the tasks. It loops where recursion would overflow on a long chain.
    #[inline(always)]
    pub fn settle(&mut self, context: &mut Context) {
        if let Some(at) = context.tasks.take_lone() {
            self.carry(context, at);
        }
        if !context.tasks.is_empty() {
            self.steps = 0;
            self.settle_rest(context);
        }
    }

    #[inline(never)]
    fn settle_rest(&mut self, context: &mut Context) {
        while let Some(task) = context.tasks.take() {
            match task {
                Task::HandOver(at) => self.carry(context, at),
                Task::Offer(offer) => self.offer(context, offer, false),
                Task::Reopen(block) => self.reopen(context, block as usize),
                Task::Signals => self.tell_signals(context),
                Task::Ended { block, token } => {
                    context.block = block as usize;
                    self.mechanisms[block as usize].ended(context, token);
                }
                _ => self.do_rare(context, task),
            }
            if context.signals.has_looks && (task.moves_a_message() || context.tasks.is_empty()) {
                self.tell_signals(context);
            }
            if !self.may_step() {
                self.stalled_in = Some(context.block);
                return context.check_next();
            }
        }
    }

    #[inline(never)]
    fn do_rare(&mut self, context: &mut Context, task: Task) {
        match task {
            Task::Returned { block, token, message } => {
                context.block = block as usize;
                self.mechanisms[context.block].returned(context, token, message);
            }
            Task::Withdraw(message) if context.messages[message].ties.is_cancelled => {
                context.block = context.messages[message].at as usize;
                self.mechanisms[context.block].withdraw(context, message);
            }
            Task::Again(_) if context.tasks.hand_overs().next().is_some() => {
                context.tasks.add(task)
            }
            Task::Again(block) => {
                context.block = block as usize;
                self.mechanisms[context.block].timer(context, AGAIN);
            }
            _ => {}
        }
    }

    /// Offers again the messages that were put off, if nothing else is left of this instant.
    pub fn decide(&mut self, context: &mut Context) {
        self.steps = 0;
        while self.stalled_in.is_none()
            && !context.instant_goes_on()
            && let Some(block) = context.blocking.undecided.pop_front()
        {
            context.blocking.deciding = Some(block as usize);
            context.tasks.add(Task::Reopen(block));
            self.settle_rest(context);
            context.blocking.deciding = None;
        }
    }

    fn may_step(&mut self) -> bool {
        self.steps += 1;
        self.steps <= MOST_STEPS_AT_ONCE
    }

    /// Takes a message on until it rests. This is [`Self::offer`] for the usual case: the message
    /// is single and neither followed nor cancelled, and nothing on its way can refuse it.
    #[inline(always)]
    fn carry(&mut self, context: &mut Context, at: HandOver) {
        let message = at.message;
        if context.messages[message].ties.needs_care() {
            return self.offer(context, Offer { at, hold: None }, false);
        }
        let mut index = at.wire as usize;
        let carried = &mut context.messages[message];
        carried.entered = context.now;
        let mut size = carried.size;
        for _ in 0..MOST_HOPS {
            let wire = &mut context.wiring.wires[index];
            let block = wire.to.block as usize;
            let pin = wire.to.pin as usize;
            let onward = wire.onward as usize;
            wire.flow.count(size);
            context.block = block;
            match self.mechanisms[block].receive(context, pin, message) {
                Next::Pass(pin) => index = onward + pin,
                Next::Resized => {
                    index = onward;
                    size = context.messages[message].size;
                }
                Next::Rest => return context.messages[message].at = block as u32,
                Next::Later => {
                    let at = HandOver { wire: index as u32, message };
                    return context.put_off(Offer { at, hold: None }, false);
                }
            }
        }
        let at = HandOver { wire: index as u32, message };
        context.tasks.add_first(Task::Offer(Offer { at, hold: None }));
    }

    /// Takes a message on until it rests or must wait. `is_again` says that it has waited for
    /// the first block on its way.
    #[inline(never)]
    fn offer(&mut self, context: &mut Context, mut offer: Offer, mut is_again: bool) {
        let message = offer.at.message;
        let is_followed = context.is_followed(message);
        if is_followed {
            context.note_departure(message, context.wiring.wires[offer.at.wire as usize].from);
        }
        context.messages[message].entered = context.now;
        loop {
            let index = offer.at.wire as usize;
            let to = context.wiring.wires[index].to;
            let block = to.block as usize;
            let may_wait = offer.hold.is_some() || context.wiring.wires[index].may_wait;
            if may_wait && let Some(full) = self.refuser(context, &mut offer) {
                return context.refuse(full, offer, is_again);
            }
            let wire = &mut context.wiring.wires[index];
            let onward = wire.onward;
            let is_dropped = context.messages[message].ties.is_cancelled
                && self.withdraws[block]
                && !wire.sides.to;
            wire.flow.add(&context.messages[message]);
            context.block = block;
            context.blocking.present = offer.hold;
            context.blocking.is_again = is_again;
            let before = is_followed.then(|| context.note_arrival(message));
            let next = if is_dropped {
                context.lose(message, &Cause::Cancelled);
                Next::Rest
            } else {
                self.mechanisms[block].receive(context, to.pin as usize, message)
            };
            context.blocking.present = None;
            context.blocking.is_again = false;
            if let Some(before) = before {
                context.note_answer(message, next, before);
            }
            match next {
                Next::Pass(pin) => offer.at.wire = onward + pin as u32,
                Next::Resized => offer.at.wire = onward,
                Next::Rest => {
                    context.messages[message].at = block as u32;
                    return self.let_go(context, offer.hold);
                }
                Next::Later => return context.put_off(offer, is_again),
            }
            is_again &= self.passes[block] == Passes::Straight;
            if !self.may_step() {
                return context.tasks.add_first(Task::Offer(offer));
            }
        }
    }

    /// Gives the next block if it refuses, and frees the sender as soon as nothing can refuse any more. The sender
    /// then goes on before the message arrives, just as it does where nothing can block.
    fn refuser(&mut self, context: &mut Context, offer: &mut Offer) -> Option<usize> {
        let mut wire = &context.wiring.wires[offer.at.wire as usize];
        // Marks may form a circle, and then have nothing beyond them.
        for _ in 0..MOST_HOPS {
            if !wire.may_wait || self.passes[wire.to.block as usize] != Passes::Straight {
                break;
            }
            wire = &context.wiring.wires[(wire.onward + wire.to.pin) as usize];
        }
        let block = wire.to.block as usize;
        let may_wait = wire.may_wait;
        let is_sender = |hold| context.blocking.holds[hold as usize].sender as usize == block;
        // A message that comes back to its sender can have the place that it leaves.
        if !may_wait || offer.hold.is_some_and(is_sender) {
            self.let_go(context, offer.hold.take());
        }
        if may_wait && self.mechanisms[block].refuses(context, offer.at.message) {
            return Some(block);
        }
        if self.passes[block] == Passes::Never {
            self.let_go(context, offer.hold.take());
        }
        None
    }

    /// Gives up one offer's share in a hold. The last share frees the sender.
    fn let_go(&mut self, context: &mut Context, hold: Option<u32>) {
        let Some(key) = hold.map(|key| key as usize) else { return };
        context.blocking.holds[key].offers -= 1;
        if context.blocking.holds[key].offers > 0 {
            return;
        }
        let Hold { sender, entered, class, order, is_felt, .. } =
            context.blocking.holds.remove(key);
        if is_felt {
            context.count_held_up(sender, -1);
        }
        context.block = sender as usize;
        context.instruments[sender as usize].spent(class, context.now - entered);
        // A sender that was never refused must not lose its turn among timers that will tie.
        let present = (!is_felt).then(|| context.events.continue_at(order));
        self.mechanisms[sender as usize].sent(context);
        if let Some(present) = present {
            context.events.continue_at(present);
        }
    }

    /// Offers a block the messages that wait for it, until it leaves one waiting.
    fn reopen(&mut self, context: &mut Context, block: usize) {
        let first =
            |context: &Context| Some(context.blocking.waiting[block].front()?.offer().at.message);
        while let Some(waiting) = context.blocking.waiting[block].pop_front() {
            let offer = waiting.offer();
            self.offer(context, offer, true);
            if first(context) == Some(offer.at.message) || !self.may_step() {
                return;
            }
        }
    }

    fn tell_signals(&mut self, context: &mut Context) {
        while let Some(block) = context.signals.take_due_change(context.now) {
            context.block = block;
            self.mechanisms[block].timer(context, 0);
        }
        while self.may_step()
            && !context.has_failed()
            && let Some((port, level)) = context.signals.next_change()
        {
            context.block = port.block as usize;
            match port.pin {
                LOOK => self.mechanisms[context.block].timer(context, LOOK),
                pin => self.mechanisms[context.block].signal(context, pin as usize, level),
            }
        }
        context.signals.has_looks = false;
    }
}
