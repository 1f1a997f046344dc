//! Attempts: what a block sends in place of a request that it keeps.
//!
//! An attempt is no message of the system. Its caller hears what becomes of it, until it abandons it.

use super::kinship::Fate;
use super::messages::Form;
use super::tasks::Task;
use super::{Context, Message, MessageId};
use crate::results::{Cause, Counted};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Reply,
    Error,
    /// It has ended somewhere else, and nothing will come back.
    Silence,
}

/// An attempt as its caller knows it, from when it is made until it is answered or abandoned.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Trial(u32);

/// It lasts while the caller waits or the attempt exists.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record {
    caller: usize,
    token: u32,
    request: MessageId,
    pub attempt: Option<MessageId>,
    answer: Option<Answer>,
    is_awaited: bool,
    /// The request is a batch or a piece.
    is_for_a_carrier: bool,
    pub items: usize,
}

impl Context {
    /// Sends an attempt out of `pin`. The block hears of its answer by [`super::Behaviour::ended`].
    pub fn attempt(&mut self, pin: usize, request: MessageId, token: u32) -> Trial {
        let attempt = self.imitation(request, self.size(request));
        let record = Record {
            caller: self.block,
            token,
            request,
            attempt: Some(attempt),
            answer: None,
            is_awaited: true,
            is_for_a_carrier: self.stands_for_a_carrier(request)
                || self.messages[request].ties.is_carrier(),
            items: self.items(request),
        };
        let key = self.kinship.trials.insert(record);
        self.kinship.of(attempt).trial = key;
        self.kinship.carriers += 1;
        self.kinship.attempts += 1;
        self.messages[attempt].ties.form = Form::Attempt;
        self.messages[attempt].at = self.block as u32;
        if let Some(itinerary) = self.messages.itinerary_mut(attempt) {
            // The time since the request came has gone on earlier attempts, and so is a wait.
            itinerary.wait = f64::INFINITY;
        }
        self.own().sent_aside += 1;
        self.forward(pin, attempt);
        Trial(key as u32)
    }

    pub fn set_tries(&mut self, request: MessageId, tries: u32) {
        if let Some(index) = self.state.tries {
            self.set_attribute(request, index, tries.into());
        }
    }

    pub(super) fn record_of(&self, id: MessageId) -> Option<&Record> {
        let kin = self.kinship.get(id).filter(|_| self.messages[id].ties.form == Form::Attempt)?;
        self.kinship.trials.get(kin.trial)
    }

    fn stands_for_a_carrier(&self, id: MessageId) -> bool {
        self.record_of(id).is_some_and(|record| record.is_for_a_carrier)
    }

    /// Fails the run if a block would open or join what is only an attempt for a batch or a piece.
    pub fn refuse_to_undo(&mut self, id: MessageId) {
        if self.stands_for_a_carrier(id) {
            self.fail(
                "this is an attempt of a `call` for a batch or a piece, which itself waits in that call".to_owned(),
                "put this block after the call's `out`".to_owned(),
            );
        }
    }

    /// Whether it is an attempt of a call in the same composite as this block.
    pub(super) fn is_an_own_attempt(&self, id: MessageId) -> bool {
        let families = &self.kinship.families;
        self.record_of(id).is_some_and(|record| families[record.caller] == families[self.block])
    }

    /// Ends a message that has come to the input for this answer. Each attempt in it answers its own
    /// caller, whichever block that is. Any other message is delivered.
    pub fn take_in_answer(&mut self, id: MessageId, answer: Answer) {
        self.for_each_inside(id, |context, item| {
            let mut whole = item;
            while context.is_piece(whole) {
                whole = context.kinship.of(whole).whole;
            }
            if whole != item && answer == Answer::Reply && context.record_of(whole).is_some() {
                return context.fail(
                    "only a piece of an attempt has come to `reply`".to_owned(),
                    "put a `join` before it; with `count = 1`, the first piece is the reply"
                        .to_owned(),
                );
            }
            context.tell_caller(whole, answer);
        });
        self.end_aside(id);
    }

    /// Delivers a message that has come to a side input, and so is not in the block's own counts.
    pub fn end_aside(&mut self, id: MessageId) {
        self.own().ended_aside += 1;
        self.end_with_ties(id, Fate::Delivered, &Cause::PieceLost);
    }

    fn tell_caller(&mut self, attempt: MessageId, answer: Answer) {
        let Some(&Record { caller, request, is_awaited, answer: None, .. }) =
            self.record_of(attempt)
        else {
            return;
        };
        let key = self.kinship.of(attempt).trial;
        self.kinship.trials[key].answer = Some(answer);
        if answer != Answer::Silence {
            self.judge(attempt, None, answer == Answer::Reply);
        }
        if is_awaited {
            self.tasks.add(Task::Ended { block: caller as u32, token: key as u32 });
        }
        match (answer, is_awaited) {
            (Answer::Reply, true) => self.take_after(request, attempt),
            (Answer::Reply, false) => self.acting_for(caller, |caller| caller.count(Counted::Late)),
            _ => {}
        }
    }

    /// A request goes on as its reply is, but with its own stamps.
    fn take_after(&mut self, request: MessageId, reply: MessageId) {
        let Message { size, priority, class, .. } = self.messages[reply];
        let own = &mut self.messages[request];
        own.size = size;
        own.priority = priority;
        own.class = class;
        for index in 0..self.messages.attributes(reply).len() {
            let value = self.messages.attribute(reply, index);
            if self.messages.attribute(request, index) != value {
                self.set_attribute(request, index, value);
            }
        }
        if self.is_followed(reply) && self.is_followed(request) {
            self.messages.share_itinerary(request, reply);
        }
    }

    pub(super) fn end_attempt(&mut self, attempt: MessageId) {
        self.tell_caller(attempt, Answer::Silence);
        let key = self.kinship.of(attempt).trial;
        self.kinship.attempts -= 1;
        self.kinship.trials[key].attempt = None;
        if !self.kinship.trials[key].is_awaited {
            self.kinship.trials.remove(key);
        }
    }

    /// The trial, the caller's token and the answer that an `ended` call is about. There is none if
    /// the caller has abandoned that trial since.
    pub fn answer(&mut self, key: u32) -> Option<(Trial, u32, Answer)> {
        let is_own = |record: &&Record| record.is_awaited && record.caller == self.block;
        let &Record { token, answer, .. } = self.kinship.trials.get(key as usize).filter(is_own)?;
        let answer = answer?;
        self.stop_waiting(Trial(key));
        Some((Trial(key), token, answer))
    }

    /// Gives the attempt, if that still exists.
    fn stop_waiting(&mut self, Trial(key): Trial) -> Option<MessageId> {
        let record = &mut self.kinship.trials[key as usize];
        record.is_awaited = false;
        let attempt = record.attempt;
        if attempt.is_none() {
            self.kinship.trials.remove(key as usize);
        }
        attempt
    }

    /// Waits no longer for an attempt. It `has_failed` unless it is merely not needed any more.
    pub fn abandon(&mut self, trial: Trial, has_failed: bool, cancels: bool) {
        let Some(attempt) = self.stop_waiting(trial) else { return };
        self.judge(attempt, None, !has_failed);
        if !cancels {
            return;
        }
        self.kinship.pending.push(attempt);
        while let Some(id) = self.kinship.pending.pop() {
            self.messages[id].ties.is_cancelled = true;
            self.tasks.add(Task::Withdraw(id));
            self.kinship.queue_pieces_of(id);
        }
    }
}
