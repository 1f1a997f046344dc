//! Makes messages, by an interval or by a data rate.

use super::draw::{Draw, transfer_time};
use super::setup::Setup;
use crate::engine::{Context, Mechanism, Profile, Ticks};
use crate::model::Block;

enum Pace {
    Interval(Draw),
    Rate(Draw),
}

pub struct Source {
    pace: Pace,
    size: Draw,
    priority: Draw,
    batch: Draw,
    left: u64,
    is_endless: bool,
    batches: u64,
    ended: Ticks,
    /// Drawn ahead, since the time that a message takes to gather may depend on it.
    next_size: f64,
    /// While a full block holds up any of its messages, the source stands still.
    unsent: usize,
}

impl Source {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let pace = match block.quantity("rate") {
            Some(_) => Pace::Rate(setup.draw(block, "rate")),
            None => Pace::Interval(setup.draw(block, "interval")),
        };
        Self {
            pace,
            size: setup.draw(block, "size"),
            priority: setup.draw(block, "priority"),
            batch: setup.draw_or(block, "batch", 1.0),
            left: block.number("count") as u64,
            is_endless: block.number("count").is_infinite(),
            batches: 0,
            ended: f64::INFINITY,
            next_size: 0.0,
            unsent: 0,
        }
    }

    /// Whether it is a burst: it has at most so many messages to go, and was at work after `time`.
    pub fn is_a_burst(&self, messages: u64, time: Ticks) -> bool {
        self.left <= messages && self.ended > time
    }

    #[inline(always)]
    fn prepare(&mut self, context: &mut Context) {
        if self.left == 0 {
            self.ended = context.now();
            return context.retire();
        }
        let size = self.size.next(context, 0.0);
        let delay = match &mut self.pace {
            Pace::Interval(interval) => interval.next(context, size),
            Pace::Rate(rate) => {
                let rate = rate.next(context, size);
                transfer_time(context, size, rate)
            }
        };
        self.next_size = size;
        context.after(delay, 0);
    }

    #[inline(always)]
    fn emit(&mut self, context: &mut Context, size: f64) {
        let priority = self.priority.next(context, size);
        let message = context.create(size, priority);
        self.unsent += usize::from(!context.send_new(0, message));
        self.left -= 1;
    }

    #[inline(never)]
    fn emit_batch(&mut self, context: &mut Context) {
        for index in 0..self.left.min(self.batch.next(context, 0.0) as u64) {
            let size = if index == 0 { self.next_size } else { self.size.next(context, 0.0) };
            self.emit(context, size);
        }
    }
}

impl Mechanism for Source {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn start(&mut self, context: &mut Context) {
        context.enlist();
        self.prepare(context);
    }

    #[inline(always)]
    fn timer(&mut self, context: &mut Context, _: u32) {
        self.batches += 1;
        match self.batch {
            Draw::Constant(1.0) => self.emit(context, self.next_size),
            _ => self.emit_batch(context),
        }
        match self.unsent {
            0 => self.prepare(context),
            _ => context.blocked(1.0),
        }
    }

    fn cycles(&self) -> Option<u64> {
        self.is_endless.then_some(self.batches)
    }

    fn sent(&mut self, context: &mut Context) {
        self.unsent -= 1;
        if self.unsent == 0 {
            context.blocked(0.0);
            self.prepare(context);
        }
    }
}
