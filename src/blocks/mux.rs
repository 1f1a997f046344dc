//! Merges inputs onto one line, by weighted round robin.

use std::collections::VecDeque;

use super::draw::{Draw, transfer_time};
use super::setup::Setup;
use crate::engine::{Context, Mechanism, MessageId, Next, Profile};
use crate::model::Block;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Idle,
    Switching,
    Blocked,
}

pub struct Mux {
    inputs: Vec<VecDeque<MessageId>>,
    weights: Vec<f64>,
    capacity: f64,
    delay: Draw,
    rate: f64,
    waiting: usize,
    state: State,
    /// The input whose turn it is, and the messages that it has sent in that turn.
    turn: usize,
    taken: f64,
}

impl Mux {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let count = block.inputs.len();
        Self {
            inputs: vec![VecDeque::new(); count],
            weights: block.numbers("weights").unwrap_or_else(|| vec![1.0; count]),
            capacity: block.number("capacity"),
            delay: setup.draw(block, "delay"),
            rate: block.number("rate"),
            waiting: 0,
            state: State::Idle,
            turn: 0,
            taken: 0.0,
        }
    }

    fn take_next(&mut self) -> Option<MessageId> {
        self.waiting = self.waiting.checked_sub(1)?;
        while self.taken >= self.weights[self.turn] || self.inputs[self.turn].is_empty() {
            (self.turn, self.taken) = ((self.turn + 1) % self.inputs.len(), 0.0);
        }
        self.taken += 1.0;
        self.inputs[self.turn].pop_front()
    }

    /// Works until the line is taken or nothing waits.
    fn work(&mut self, context: &mut Context) {
        while self.state == State::Idle
            && let Some(message) = self.take_next()
        {
            let size = context.message(message).size;
            context.waited(context.time_here(message));
            let time = self.delay.next(context, size) + transfer_time(context, size, self.rate);
            if time > 0.0 {
                self.state = State::Switching;
                context.after(time, message);
            } else if !context.send(0, message) {
                self.state = State::Blocked;
            }
        }
        context.queued(self.waiting);
        context.busy(f64::from(self.state == State::Switching));
        context.blocked(f64::from(self.state == State::Blocked));
    }
}

impl Mechanism for Mux {
    fn profile(&self) -> Profile {
        Profile { units: Some(1.0), queue: Some(self.capacity), ..Profile::default() }
    }

    fn receive(&mut self, context: &mut Context, pin: usize, message: MessageId) -> Next {
        if self.state != State::Idle && self.waiting as f64 >= self.capacity {
            context.lose(message, "its queue was full");
            return Next::Rest;
        }
        self.inputs[pin].push_back(message);
        self.waiting += 1;
        self.work(context);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, message: MessageId) {
        self.state = if context.send(0, message) { State::Idle } else { State::Blocked };
        self.work(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.state = State::Idle;
        self.work(context);
    }

    fn held(&self) -> usize {
        self.waiting + usize::from(self.state == State::Switching)
    }
}
