//! Takes messages out of the system.

use crate::engine::{Context, Mechanism, MessageId, Next, Profile};

pub struct User;

impl Mechanism for User {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    #[inline(always)]
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        context.deliver(message);
        Next::Rest
    }
}
