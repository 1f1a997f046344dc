//! Mechanisms that serve messages from a queue.

mod head;
mod interruptible;
mod mux;
mod order;
mod recorder;
mod server;
mod shared;
mod slots;
mod tape;

pub use interruptible::Interruptible;
pub use mux::Mux;
pub use recorder::Recorder;
pub use server::Server;
pub use shared::Shared;
pub use slots::Slots;

use crate::blocks::draw::{Chance, Draw};
use crate::blocks::setup::{Setup, units_of};
use crate::engine::{Context, MessageId, Next, Profile, Ticks};
use crate::model::{Block, WhenFull};

const REJECTED_PIN: usize = 1;

/// What a `server` has under every discipline.
struct Station {
    time: Draw,
    balk: Option<Box<Chance>>,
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
            balk: block.is_set("balk").then(|| Box::new(setup.chance(block, "balk"))),
            servers: units_of(block, "servers", setup.model) as usize,
            capacity: block.number("capacity") as usize,
            blocks_when_full: block.when_full() == WhenFull::Block,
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
        let work = self.time.next(context, message);
        let balks = self.balk.as_mut().is_some_and(|balk| balk.happens(context, message));
        if balks || !has_room {
            return Err(turn_away(context, message, balks));
        }
        context.offered(work);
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

#[inline(never)]
fn turn_away(context: &mut Context, message: MessageId, balks: bool) -> Next {
    if balks {
        context.count("balked");
    }
    context.reject(
        REJECTED_PIN,
        message,
        if balks { "the message balked at its queue" } else { "its queue was full" },
    );
    Next::Rest
}
