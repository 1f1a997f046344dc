//! A closed population of terminals. Each holds its next request while it thinks.

use super::Pattern;
use crate::blocks::draw::Draw;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;

pub struct Console {
    terminals: usize,
    thinking: usize,
    think: Draw,
    pattern: Pattern,
    /// Every terminal sends its first request at once.
    starts_congested: bool,
    is_stopped: bool,
}

impl Console {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            terminals: block.number("terminals") as usize,
            thinking: 0,
            think: setup.draw(block, "think"),
            pattern: Pattern::new(block, setup),
            starts_congested: setup.backlog(block) > 0,
            is_stopped: false,
        }
    }

    /// Each terminal still sends the request that it is thinking of, and begins no other.
    pub fn stop(&mut self) {
        self.is_stopped = true;
    }

    /// `reply` is the message that has come back to the terminal, unless the run is starting.
    fn think(&mut self, context: &mut Context, reply: Option<MessageId>) {
        let new = self.pattern.draw(context);
        let request = match reply {
            Some(reply) => {
                context.renew(reply, new);
                reply
            }
            None => context.create(new),
        };
        let is_at_once = reply.is_none() && self.starts_congested;
        let time = if is_at_once { 0.0 } else { self.think.next(context, request) };
        context.after(time, request);
        self.thinking += 1;
    }
}

impl Behaviour for Console {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn start(&mut self, context: &mut Context) {
        for _ in 0..self.terminals {
            self.think(context, None);
        }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let is_own = context.message(message).origin() == context.block();
        if is_own && context.is_original(message) && !self.is_stopped {
            self.think(context, Some(message));
        } else {
            // Any other message is only shown; it must not add a terminal.
            context.deliver(message);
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
