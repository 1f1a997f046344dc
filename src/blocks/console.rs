//! A closed population of terminals. Each holds its next request while it thinks.

use super::draw::Draw;
use super::setup::Setup;
use crate::engine::{Context, Mechanism, MessageId, Next, Profile};
use crate::model::Block;

pub struct Console {
    terminals: usize,
    thinking: usize,
    think: Draw,
    size: Draw,
    priority: Draw,
}

impl Console {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            terminals: block.number("terminals") as usize,
            thinking: 0,
            think: setup.draw(block, "think"),
            size: setup.draw(block, "size"),
            priority: setup.draw(block, "priority"),
        }
    }

    /// `reply` is the message that has come back to the terminal, unless the run is starting.
    fn think(&mut self, context: &mut Context, reply: Option<MessageId>) {
        let size = self.size.next(context, 0.0);
        let priority = self.priority.next(context, size);
        reply.inspect(|&reply| context.renew(reply, size, priority));
        let request = reply.unwrap_or_else(|| context.create(size, priority));
        let time = self.think.next(context, size);
        context.after(time, request);
        self.thinking += 1;
    }
}

impl Mechanism for Console {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn start(&mut self, context: &mut Context) {
        (0..self.terminals).for_each(|_| self.think(context, None));
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        match context.message(message).origin() == context.block() {
            true => self.think(context, Some(message)),
            // Any other message is only shown; it must not add a terminal.
            false => context.deliver(message),
        }
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, request: MessageId) {
        self.thinking -= 1;
        context.send(0, request);
        context.begin_life(request);
    }

    fn held(&self) -> usize {
        self.thinking
    }
}
