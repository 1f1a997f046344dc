//! Lets messages through while a signal is on.

use std::collections::VecDeque;

use crate::blocks::availability::Availability;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;

pub struct Gate {
    availability: Availability,
    capacity: f64,
    waiting: VecDeque<MessageId>,
}

impl Gate {
    pub fn new(block: &Block) -> Self {
        let capacity =
            if block.choice("when_closed") == "hold" { block.number("capacity") } else { 0.0 };
        Self { availability: Availability::new(block), capacity, waiting: VecDeque::new() }
    }
}

impl Behaviour for Gate {
    fn profile(&self) -> Profile {
        Profile { queue: Some(self.capacity), ..Profile::INSTANT }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if self.availability.is_working(context.now()) && self.waiting.is_empty() {
            context.waited(0.0);
            return Next::Pass(0);
        }
        if self.waiting.len() as f64 >= self.capacity {
            context.lose(
                message,
                if self.capacity == 0.0 { "it was closed" } else { "its queue was full" },
            );
        } else {
            self.waiting.push_back(message);
            context.queued(self.waiting.len());
        }
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        if self.availability.is_working(context.now()) {
            for message in self.waiting.drain(..) {
                context.was_kept(message, context.time_here(message));
                context.send(0, message);
            }
            context.queued(0);
        }
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.availability.signal(context, pin, level);
        self.timer(context, 0);
    }

    fn held(&self) -> usize {
        self.waiting.len()
    }
}
