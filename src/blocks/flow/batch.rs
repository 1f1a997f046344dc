//! Gathers messages in batches, and lets them out again.

use super::split::piece_count;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::Block;

/// Sizes that fill the room but for rounding do fit.
const SLACK: f64 = 1e-12;

pub struct Batch {
    count: f64,
    room: f64,
    timeout: Ticks,
    overhead: f64,
    is_padded: bool,
    spans: bool,
    total: Option<usize>,
    open: Vec<MessageId>,
    bits: f64,
    /// Numbers the batches, so that the timeout of one that has gone is ignored.
    number: u32,
}

impl Batch {
    pub fn new(block: &Block) -> Self {
        Self {
            count: block.number("count"),
            room: block.number("room"),
            timeout: ticks(block.number("timeout")),
            overhead: block.number("overhead"),
            is_padded: block.flag("padded") && block.number("room").is_finite(),
            spans: block.flag("spanning") && block.number("room").is_finite(),
            total: block.reference("total"),
            open: Vec::new(),
            bits: 0.0,
            number: 0,
        }
    }

    fn add(&mut self, context: &mut Context, message: MessageId) {
        let size = context.message(message).size;
        if !self.open.is_empty() && self.bits + size > self.room * (1.0 + SLACK) {
            self.close(context);
        }
        self.open.push(message);
        self.bits += size;
        if self.open.len() as f64 >= self.count || self.bits >= self.room * (1.0 - SLACK) {
            self.close(context);
        } else {
            context.queued(self.open.len());
            if self.open.len() == 1 && self.timeout.is_finite() {
                context.after(self.timeout, self.number);
            }
        }
    }

    fn close(&mut self, context: &mut Context) {
        self.open.iter().for_each(|&message| context.was_kept(message, context.time_here(message)));
        let payload = if self.is_padded { self.bits.max(self.room) } else { self.bits };
        let batch = context.pack(&mut self.open, payload + self.overhead, self.total);
        context.send(0, batch);
        context.queued(0);
        (self.bits, self.number) = (0.0, self.number.wrapping_add(1));
    }
}

impl Behaviour for Batch {
    fn profile(&self) -> Profile {
        // It lets go by itself, so its queue is not one that an overload fills.
        Profile { queue: Some(self.count.min(f64::MAX)), ..Profile::default() }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if !self.spans {
            self.add(context, message);
            return Next::Rest;
        }
        let (mut left, free) = (context.message(message).size, self.room - self.bits);
        let count = piece_count(context, 1.0 + ((left - free) / self.room - SLACK).ceil().max(0.0));
        context.split(message, count, |context, number, piece| {
            let size = if number + 1 == count { left } else { self.room - self.bits };
            (context.message(piece).size, left) = (size, left - size);
            self.add(context, piece);
        });
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, number: u32) {
        if number == self.number {
            context.count("timeouts");
            self.close(context);
        }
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
        match context.unpack(message, |context, item| _ = context.send_new(0, item)) {
            true => Next::Rest,
            false => Next::Pass(0),
        }
    }
}
