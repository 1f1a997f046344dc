//! Takes messages out of the system.

use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::Block;

pub struct User {
    deadline: Option<Ticks>,
}

impl User {
    pub fn new(block: &Block) -> Self {
        Self { deadline: block.is_set("deadline").then(|| ticks(block.number("deadline"))) }
    }
}

impl Behaviour for User {
    fn profile(&self) -> Profile {
        Profile { deadline: self.deadline, ..Profile::default() }
    }

    #[inline(always)]
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        context.deliver(message);
        Next::Rest
    }
}
