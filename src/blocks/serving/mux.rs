//! Merges inputs onto one line, by weighted round robin or by priority.

use std::collections::VecDeque;

use super::head::Head;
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
        self.waiting -= 1;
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
}

impl Mux {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            inputs: Inputs::new(block, setup),
            is_by_priority: block.discipline() == Discipline::Priority,
            delay: setup.draw(block, "delay"),
            head: Head::new(block, "rate", setup),
            turn: 0,
            taken: 0.0,
        }
    }

    /// Some input must have a message.
    fn next_input(&mut self) -> usize {
        let Inputs { queues, weights, .. } = &self.inputs;
        if self.is_by_priority {
            self.turn = 0;
            self.taken = 0.0;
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
            let pin = self.next_input();
            let Some(message) = self.inputs.take(context, pin) else { break };
            let delay = self.delay.next(context, message);
            match self.head.time_for(context, message, delay) {
                0.0 => self.head.send(context, message),
                time => self.head.begin(context, message, time),
            }
        }
        context.requeued(self.inputs.waiting);
        self.head.report(context);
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
        let answer = self.inputs.add(context, pin, message, self.head.is_free());
        self.work(context);
        answer
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        if token == READY {
            self.head.follow_inputs(context);
        }
        self.head.finish(context, token);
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
        self.inputs.waiting + usize::from(self.head.message().is_some())
    }
}
