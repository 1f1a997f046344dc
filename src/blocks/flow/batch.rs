//! Gathers messages in batches, and lets them out again.

use super::split::piece_count;
use crate::blocks::rules::{Timer, Timers};
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::Block;
use crate::results::Counted;

/// Sizes that fill the room but for rounding do fit.
pub(super) const SLACK: f64 = 1e-12;

/// When a batch is full, and what it is then like.
pub(super) struct Format {
    pub count: f64,
    pub room: f64,
    pub timeout: Ticks,
    pub overhead: f64,
    pub is_padded: bool,
    pub spans: bool,
    pub total: Option<usize>,
}

impl Format {
    pub fn of(block: &Block) -> Self {
        Self {
            count: block.number("count"),
            room: block.number("room"),
            timeout: ticks(block.number("timeout")),
            overhead: block.number("overhead"),
            is_padded: block.flag("padded") && block.number("room").is_finite(),
            spans: block.flag("spanning") && block.number("room").is_finite(),
            total: block.reference("total"),
        }
    }

    /// The size of a batch with so much data in it.
    pub fn size(&self, bits: f64) -> f64 {
        (if self.is_padded { bits.max(self.room) } else { bits }) + self.overhead
    }

    pub fn profile(&self) -> Profile {
        // It lets go by itself, so its queue is not one that an overload fills.
        Profile { queue: Some(self.count.min(f64::MAX)), ..Profile::INSTANT }
    }
}

pub struct Batch {
    format: Format,
    open: Vec<MessageId>,
    bits: f64,
    timers: Timers<()>,
    timer: Option<Timer>,
    /// A batch that has timed out has not yet been taken, so no message may come in.
    is_held_up: bool,
}

impl Batch {
    pub fn new(block: &Block) -> Self {
        Self {
            format: Format::of(block),
            open: Vec::new(),
            bits: 0.0,
            timers: Timers::default(),
            timer: None,
            is_held_up: false,
        }
    }

    fn add(&mut self, context: &mut Context, message: MessageId) {
        let size = context.message(message).size;
        if !self.open.is_empty() && self.bits + size > self.format.room * (1.0 + SLACK) {
            self.close_and_forward(context);
        }
        self.open.push(message);
        self.bits += size;
        if self.open.len() as f64 >= self.format.count
            || self.bits >= self.format.room * (1.0 - SLACK)
        {
            self.close_and_forward(context);
        } else {
            context.queued(self.open.len());
            if self.open.len() == 1 && self.format.timeout.is_finite() {
                self.timer = Some(self.timers.set(context, self.format.timeout, ()));
            }
        }
    }

    /// An arrival closes the batch in no time, so a full block holds up that message's sender.
    fn close_and_forward(&mut self, context: &mut Context) {
        if let Some(timer) = self.timer.take() {
            self.timers.cancel(timer);
        }
        let batch = self.close(context);
        context.spent(batch, context.time_here(batch));
        context.forward(0, batch);
    }

    fn close(&mut self, context: &mut Context) -> MessageId {
        for &message in &self.open {
            context.was_kept(message, context.time_here(message));
        }
        let bits = std::mem::take(&mut self.bits);
        context.queued(0);
        context.pack(&mut self.open, self.format.size(bits), self.format.total)
    }
}

impl Behaviour for Batch {
    fn profile(&self) -> Profile {
        self.format.profile()
    }

    fn refuses(&self, _: &Context, _: MessageId) -> bool {
        self.is_held_up
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if !self.format.spans {
            self.add(context, message);
            return Next::Rest;
        }
        let size = context.size(message);
        let room = self.format.room;
        let free = room - self.bits;
        let count = piece_count(context, 1.0 + ((size - free) / room - SLACK).ceil().max(0.0));
        // The first piece fills the open batch, and the last takes what is left.
        let start_of = |number| match number {
            0 => 0.0,
            _ if number == count => size,
            _ => free + (number - 1) as f64 * room,
        };
        let size_of = |number| start_of(number + 1) - start_of(number);
        context.split(message, count, size_of, |context, _, piece| self.add(context, piece));
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        if self.timers.ring(token).is_some() {
            self.timer = None;
            context.count(Counted::Timeouts);
            let batch = self.close(context);
            self.is_held_up = !context.send(0, batch);
        }
    }

    fn sent(&mut self, context: &mut Context) {
        self.is_held_up = false;
        context.reopen();
    }

    fn held(&self) -> usize {
        self.open.len()
    }
}

pub struct Unbatch;

impl Behaviour for Unbatch {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        context.refuse_to_undo(message);
        let was_a_batch = !context.is_in_pieces(message)
            && context.unpack(message, |context, item| context.forward(0, item));
        if was_a_batch { Next::Rest } else { Next::Pass(0) }
    }
}
