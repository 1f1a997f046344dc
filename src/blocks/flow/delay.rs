//! Holds each message for a time, however many there are.

use crate::blocks::draw::Draw;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;

pub struct Delay {
    time: Draw,
    held: usize,
}

impl Delay {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self { time: setup.draw(block, "time"), held: 0 }
    }
}

impl Behaviour for Delay {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let time = self.time.next(context, message);
        context.after(time, message);
        self.held += 1;
        context.busy(self.held as f64);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, message: MessageId) {
        context.send(0, message);
        self.held -= 1;
        context.busy(self.held as f64);
    }

    fn held(&self) -> usize {
        self.held
    }
}
