//! Lets messages through while a signal is on.

use std::collections::VecDeque;

use crate::blocks::rules::Units;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;
use crate::results::Cause;

/// An open gate takes no time, so blocking passes back through it.
pub struct Gate {
    /// It has no limit on units, and takes one only for a waiting message that is on its way out.
    units: Units,
    capacity: f64,
    waiting: VecDeque<MessageId>,
}

impl Gate {
    pub fn new(block: &Block) -> Self {
        let capacity =
            if block.choice("when_closed") == "hold" { block.number("capacity") } else { 0.0 };
        Self { units: Units::new(block, f64::INFINITY), capacity, waiting: VecDeque::new() }
    }

    /// Those that wait go one by one, so that any which a full block leaves here keep their places.
    fn update(&mut self, context: &mut Context) {
        self.units.refresh(context);
        while !self.units.is_paused()
            && self.units.taken == 0.0
            && let Some(message) = self.waiting.pop_front()
        {
            context.was_kept(message, context.time_here(message));
            let is_gone = context.send(0, message);
            self.units.taken = if is_gone { 0.0 } else { 1.0 };
        }
        context.queued(self.waiting.len());
        self.units.report(context, 0.0);
        context.reopen();
    }
}

impl Behaviour for Gate {
    fn profile(&self) -> Profile {
        Profile { queue: Some(self.capacity), ..Profile::INSTANT }
    }

    fn start(&mut self, context: &mut Context) {
        self.update(context);
    }

    fn refuses(&self, _: &Context, _: MessageId) -> bool {
        !self.units.is_paused() && self.units.taken > 0.0
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if !self.units.is_paused() {
            context.waited(0.0);
            return Next::Pass(0);
        }
        if (self.waiting.len() as f64) < self.capacity {
            self.waiting.push_back(message);
            context.queued(self.waiting.len());
        } else if context.puts_off(true) {
            return Next::Later;
        } else {
            let cause = if self.capacity == 0.0 { Cause::Closed } else { Cause::QueueFull };
            context.lose(message, &cause);
        }
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        self.update(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.units.signal(context, pin, level);
        self.update(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.units.taken = 0.0;
        self.update(context);
    }

    fn held(&self) -> usize {
        self.waiting.len()
    }
}
