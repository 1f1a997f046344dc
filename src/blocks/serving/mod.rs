//! Servers with a queue: one file for each way of sharing them out.

mod preemptive;
mod server;
mod shared;

pub use preemptive::Preemptive;
pub use server::Server;
pub use shared::Shared;

use super::draw::Draw;
use super::setup::Setup;
use crate::engine::{Context, MessageId, Next, Profile, Ticks};
use crate::model::Block;

/// What every discipline has.
struct Station {
    time: Draw,
    servers: usize,
    capacity: usize,
    blocks_when_full: bool,
    /// Servers that have finished, and wait for a full block to take their message.
    blocked: usize,
}

#[derive(Debug, Clone, Copy)]
struct Job {
    message: MessageId,
    work: Ticks,
}

impl Station {
    fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            time: setup.draw(block, "time"),
            servers: block.number("servers") as usize,
            capacity: block.number("capacity") as usize,
            blocks_when_full: block.choice("when_full") == "block",
            blocked: 0,
        }
    }

    fn profile(&self) -> Profile {
        let limit = |count: usize| (count < usize::MAX).then_some(count as f64);
        Profile {
            may_refuse: self.blocks_when_full && self.capacity < usize::MAX,
            units: limit(self.servers),
            queue: Some(limit(self.capacity).unwrap_or(f64::INFINITY)),
            ..Profile::default()
        }
    }

    /// The job of a message that is let in, or else the answer to it.
    ///
    /// A lost message has its time drawn too, so that later ones get the same times at any capacity.
    #[inline(always)]
    fn admit(
        &mut self,
        context: &mut Context,
        message: MessageId,
        has_room: bool,
    ) -> Result<Job, Next> {
        if !has_room && self.blocks_when_full {
            return Err(Next::Wait);
        }
        let size = context.message(message).size;
        let work = self.time.next(context, size);
        context.offered(work);
        if !has_room && !self.blocks_when_full {
            context.lose(message, "its queue was full");
            return Err(Next::Rest);
        }
        Ok(Job { message, work })
    }

    /// Sends a served message on, and says whether that leaves its server free.
    #[inline(always)]
    fn finish(&mut self, context: &mut Context, message: MessageId) -> bool {
        let is_gone = context.send(0, message);
        if !is_gone {
            self.blocked += 1;
            context.blocked(self.blocked as f64);
        }
        is_gone
    }

    fn unblock(&mut self, context: &mut Context) {
        self.blocked -= 1;
        context.blocked(self.blocked as f64);
    }

    #[inline(always)]
    fn made_room(&self, context: &mut Context) {
        if self.blocks_when_full {
            context.reopen();
        }
    }
}
