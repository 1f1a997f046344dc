//! Stamps messages with the time.

use crate::blocks::setup::Setup;
use crate::engine::{Context, Mechanism, MessageId, Next, Profile};

pub struct Thrust {
    /// Where its stamp is kept from later THRUSTs, if a THRUOT asks for it by name.
    note: Option<usize>,
}

impl Thrust {
    pub fn new(index: usize, setup: &Setup) -> Self {
        Self { note: setup.named_thrusts.get_index_of(&index) }
    }
}

impl Mechanism for Thrust {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    #[inline(always)]
    fn receive(&mut self, context: &mut Context, _: usize, id: MessageId) -> Next {
        let (now, block) = (context.now(), context.block() as u32);
        let message = context.message(id);
        (message.stamp, message.stamped_by) = (now, block);
        if let Some(note) = self.note {
            context.times(id)[note] = now;
        }
        Next::Pass(0)
    }
}
