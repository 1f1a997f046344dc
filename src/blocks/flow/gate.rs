//! Lets messages through while a signal is on.

use std::collections::VecDeque;

use crate::blocks::rules::{Units, withdraw_from};
use crate::blocks::setup::Setup;
use crate::engine::{AGAIN, Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;
use crate::results::Cause;

/// An open gate takes no time, so blocking passes back through it.
pub struct Gate {
    /// It has no limit on units, and takes one only for a waiting message that is on its way out.
    units: Units,
    capacity: f64,
    waiting: VecDeque<MessageId>,
    /// Each message may make a monitor close the gate, so the next must wait until that is known.
    opens_for_one: bool,
    is_letting_one_go: bool,
}

impl Gate {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let capacity =
            if block.choice("when_closed") == "hold" { block.number("capacity") } else { 0.0 };
        Self {
            units: Units::new(block, f64::INFINITY),
            capacity,
            waiting: VecDeque::new(),
            opens_for_one: setup.has_monitors,
            is_letting_one_go: false,
        }
    }

    /// Those that wait go one by one, so that any which a full block leaves here keep their places.
    fn update(&mut self, context: &mut Context) {
        self.units.refresh(context);
        while !self.units.is_paused()
            && self.units.taken == 0.0
            && !self.is_letting_one_go
            && let Some(message) = self.waiting.pop_front()
        {
            context.was_kept(message, context.time_here(message));
            let is_gone = context.send(0, message);
            self.units.taken = if is_gone { 0.0 } else { 1.0 };
            if self.opens_for_one {
                self.is_letting_one_go = true;
                context.go_on_soon();
            }
        }
        context.queued(self.waiting.len());
        self.units.report(context, 0.0);
        context.reopen();
    }
}

impl Behaviour for Gate {
    fn profile(&self) -> Profile {
        Profile { queue: Some(self.capacity), withdraws: true, ..Profile::INSTANT }
    }

    fn start(&mut self, context: &mut Context) {
        self.update(context);
    }

    fn refuses(&self, _: &Context, _: MessageId) -> bool {
        !self.units.is_paused() && self.units.taken > 0.0
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if !self.units.is_paused() && self.waiting.is_empty() {
            context.waited(0.0);
            return Next::Pass(0);
        }
        if (self.waiting.len() as f64) < self.capacity || !self.units.is_paused() {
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

    fn timer(&mut self, context: &mut Context, token: u32) {
        self.is_letting_one_go &= token != AGAIN;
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

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        withdraw_from(&mut self.waiting, context, message);
    }

    fn held(&self) -> usize {
        self.waiting.len()
    }
}
