//! Merges inputs onto one line, by weighted round robin or by priority.

use std::collections::VecDeque;

use super::head::Head;
use crate::blocks::availability::Availability;
use crate::blocks::draw::{Draw, transfer_time};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::{Block, Discipline};

/// The queues of a multiplexer, which share their waiting places.
pub struct Inputs {
    pub queues: Vec<VecDeque<MessageId>>,
    pub weights: Vec<f64>,
    pub capacity: f64,
    pub waiting: usize,
}

impl Inputs {
    pub fn new(block: &Block) -> Self {
        let count = block.number("inputs") as usize;
        let weights = block.numbers("weights").unwrap_or_else(|| vec![1.0; count]);
        Self {
            queues: vec![VecDeque::new(); count],
            weights,
            capacity: block.number("capacity"),
            waiting: 0,
        }
    }

    /// Loses the message if it finds no place, and cannot go at once.
    pub fn add(
        &mut self,
        context: &mut Context,
        pin: usize,
        message: MessageId,
        goes_at_once: bool,
    ) {
        if !goes_at_once && self.waiting as f64 >= self.capacity {
            return context.lose(message, "its queue was full");
        }
        self.queues[pin].push_back(message);
        self.waiting += 1;
    }

    pub fn take(&mut self, context: &mut Context, pin: usize) -> Option<MessageId> {
        let message = self.queues[pin].pop_front()?;
        self.waiting -= 1;
        context.starts(message);
        Some(message)
    }

    pub fn profile(&self) -> Profile {
        Profile { units: Some(1.0), queue: Some(self.capacity), ..Profile::default() }
    }
}

pub struct Mux {
    inputs: Inputs,
    availability: Availability,
    is_by_priority: bool,
    delay: Draw,
    rate: f64,
    head: Head,
    /// The input whose turn it is, and the messages that it has sent in that turn.
    turn: usize,
    taken: f64,
}

impl Mux {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            inputs: Inputs::new(block),
            availability: Availability::new(block),
            is_by_priority: block.discipline() == Discipline::Priority,
            delay: setup.draw(block, "delay"),
            rate: block.number("rate"),
            head: Head::Idle,
            turn: 0,
            taken: 0.0,
        }
    }

    /// Some input must have a message.
    fn next_input(&mut self) -> usize {
        let Inputs { queues, weights, .. } = &self.inputs;
        if self.is_by_priority {
            (self.turn, self.taken) = (0, 0.0);
        }
        while self.taken >= weights[self.turn] || queues[self.turn].is_empty() {
            (self.turn, self.taken) = ((self.turn + 1) % queues.len(), 0.0);
        }
        self.taken += 1.0;
        self.turn
    }

    /// Works until the line is taken or nothing waits.
    fn work(&mut self, context: &mut Context) {
        let may_work = self.availability.is_working(context.now());
        self.head.follow(context, may_work);
        while may_work && self.head == Head::Idle && self.inputs.waiting > 0 {
            let pin = self.next_input();
            let Some(message) = self.inputs.take(context, pin) else { break };
            let size = context.message(message).size;
            match self.delay.next(context, message) + transfer_time(context, size, self.rate) {
                0.0 => self.head.send(context, message),
                time => self.head = Head::start(context, message, time),
            }
        }
        context.queued(self.inputs.waiting);
        self.head.report(context);
    }
}

impl Behaviour for Mux {
    fn profile(&self) -> Profile {
        self.inputs.profile()
    }

    fn receive(&mut self, context: &mut Context, pin: usize, message: MessageId) -> Next {
        self.inputs.add(
            context,
            pin,
            message,
            self.head == Head::Idle && self.availability.is_working(context.now()),
        );
        self.work(context);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        self.head
            .due(context.now())
            .into_iter()
            .for_each(|message| self.head.send(context, message));
        self.work(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.availability.signal(context, pin, level);
        self.work(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.head = Head::Idle;
        self.work(context);
    }

    fn held(&self) -> usize {
        self.inputs.waiting + self.head.held()
    }
}
