//! Merges inputs onto one line, by weighted round robin or by priority.

use std::collections::VecDeque;

use super::head::{Arrival, Head};
use crate::blocks::draw::Draw;
use crate::blocks::rules::{Admission, READY};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::{Block, Discipline};

/// The queues of a multiplexer, which share their waiting places.
pub struct Inputs {
    pub queues: Vec<VecDeque<MessageId>>,
    pub weights: Vec<f64>,
    pub admission: Admission,
    /// A bundle counts as its packets.
    pub waiting: usize,
}

impl Inputs {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let count = block.number("inputs") as usize;
        let weights = block.numbers("weights").unwrap_or_else(|| vec![1.0; count]);
        Self {
            queues: vec![VecDeque::new(); count],
            weights,
            admission: Admission::new(block, setup),
            waiting: 0,
        }
    }

    /// `is_free` says that the message could begin at once.
    pub fn add(
        &mut self,
        context: &mut Context,
        pin: usize,
        message: MessageId,
        is_free: bool,
    ) -> Next {
        if self.admission.puts_off(context, message, is_free, self.waiting) {
            return Next::Later;
        }
        let has_room = self.admission.has_room(is_free, self.waiting);
        if self.admission.turns_away(context, message, has_room).is_none() {
            self.queues[pin].push_back(message);
            self.waiting += 1;
        }
        Next::Rest
    }

    pub fn take(&mut self, context: &mut Context, pin: usize) -> Option<MessageId> {
        let message = self.queues[pin].pop_front()?;
        self.waiting -= context.present(message);
        context.dequeued(message, self.waiting);
        Some(message)
    }
}

pub struct Mux {
    inputs: Inputs,
    is_by_priority: bool,
    delay: Draw,
    head: Head,
    /// The input whose turn it is, and the messages that it has sent in that turn.
    turn: usize,
    taken: f64,
    /// Bundles are too large for turns. So the input goes next that has sent the fewest packets for its weight.
    /// One that has been empty starts from the `level` that the others have reached.
    sent: Vec<f64>,
    level: f64,
}

impl Mux {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let inputs = Inputs::new(block, setup);
        Self {
            sent: vec![0.0; inputs.queues.len()],
            level: 0.0,
            inputs,
            is_by_priority: block.discipline() == Discipline::Priority,
            delay: setup.draw(block, "delay"),
            head: Head::new(block, "rate", setup),
            turn: 0,
            taken: 0.0,
        }
    }

    /// Some input must have a message.
    fn next_input(&mut self, context: &Context) -> usize {
        let Inputs { queues, weights, .. } = &self.inputs;
        if self.is_by_priority {
            self.turn = 0;
            self.taken = 0.0;
        } else if self.head.takes_bundles() {
            let waiting = (0..queues.len()).filter(|&pin| !queues[pin].is_empty());
            self.turn = waiting.min_by(|&a, &b| self.sent[a].total_cmp(&self.sent[b])).unwrap_or(0);
            self.level = self.sent[self.turn];
            self.sent[self.turn] +=
                context.present(queues[self.turn][0]) as f64 / weights[self.turn];
            return self.turn;
        }
        while self.taken >= weights[self.turn] || queues[self.turn].is_empty() {
            self.turn = (self.turn + 1) % queues.len();
            self.taken = 0.0;
        }
        self.taken += 1.0;
        self.turn
    }

    /// Works until the line is taken or nothing waits.
    fn work(&mut self, context: &mut Context) {
        while self.head.is_free() && self.inputs.waiting > 0 {
            let pin = self.next_input(context);
            let Some(message) = self.inputs.take(context, pin) else { break };
            let delay = self.delay.for_each_packet(context, message);
            let time = self.head.time_for(context, message, delay);
            self.head.begin_or_send(context, message, time);
        }
        context.requeued(self.inputs.waiting + self.head.waiting(context));
        self.head.report(context);
    }

    #[inline(never)]
    fn receive_among_bundles(
        &mut self,
        context: &mut Context,
        pin: usize,
        message: MessageId,
    ) -> Next {
        self.head.note_progress(context);
        let is_free = self.head.is_free();
        let waiting = self.inputs.waiting + self.head.waiting(context);
        let admission = &self.inputs.admission;
        if !context.is_bundle(message) && admission.puts_off(context, message, is_free, waiting) {
            return Next::Later;
        }
        let each = self.delay.for_each_packet(context, message)
            + self.head.transfer_time(context, message);
        let worked = self.head.catch_up(context, message, each, admission.places());
        let Arrival { kept, excess } =
            self.head.fit(context, message, admission.room(is_free, waiting), each);
        if let Some(excess) = excess {
            admission.turn_away(context, excess, false);
        }
        if let Some(kept) = kept {
            self.make_way_for(context, pin);
            self.inputs.waiting += context.present(kept);
            self.inputs.queues[pin].push_back(kept);
        }
        self.work(context);
        context.was_busy(worked);
        Next::Rest
    }

    /// An input that has been empty need not wait for the end of another's bundle.
    fn make_way_for(&mut self, context: &mut Context, pin: usize) {
        let has_a_claim = pin < self.turn || (pin > self.turn && !self.is_by_priority);
        if !self.inputs.queues[pin].is_empty() {
            return;
        }
        self.sent[pin] = self.sent[pin].max(self.level);
        if has_a_claim && let Some(rest) = self.head.give_way(context) {
            self.sent[self.turn] -= context.present(rest) as f64 / self.inputs.weights[self.turn];
            self.inputs.waiting += context.present(rest);
            self.inputs.queues[self.turn].push_front(rest);
        }
    }

    fn work_and_make_room(&mut self, context: &mut Context) {
        self.work(context);
        self.inputs.admission.made_room(context);
    }
}

impl Behaviour for Mux {
    fn profile(&self) -> Profile {
        self.inputs.admission.profile(1.0)
    }

    fn start(&mut self, context: &mut Context) {
        if self.head.units.follows_the_state() {
            self.timer(context, READY);
        }
    }

    fn receive(&mut self, context: &mut Context, pin: usize, message: MessageId) -> Next {
        if self.head.takes_bundles() {
            return self.receive_among_bundles(context, pin, message);
        }
        let answer = self.inputs.add(context, pin, message, self.head.is_free());
        self.work(context);
        answer
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        if token == READY {
            self.head.follow_inputs(context);
        }
        self.head.finish(context, token);
        self.head.note_progress(context);
        self.work_and_make_room(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.head.signal(context, pin, level);
        self.work_and_make_room(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.head.sent();
        self.work_and_make_room(context);
    }

    fn held(&self) -> usize {
        let waiting: usize = self.inputs.queues.iter().map(VecDeque::len).sum();
        waiting + usize::from(self.head.message().is_some())
    }
}
