//! Holds each message for a time, however many there are.

use crate::blocks::draw::Draw;
use crate::blocks::rules::{ByMessage, Timer, Timers, is_time_to_fetch};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;
use crate::results::Cause;

pub struct Delay {
    time: Draw,
    held: usize,
}

impl Delay {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self { time: setup.draw(block, "time"), held: 0 }
    }

    fn takes_no_time(&self) -> bool {
        matches!(self.time, Draw::Constant(0.0))
    }

    #[inline(always)]
    fn let_out(&mut self, context: &mut Context, message: MessageId) {
        context.send(0, message);
        self.set_held(context, self.held - 1);
    }

    #[inline(always)]
    fn set_held(&mut self, context: &mut Context, held: usize) {
        self.held = held;
        context.busy(held as f64);
        context.in_hand(held as f64);
    }
}

impl Behaviour for Delay {
    fn profile(&self) -> Profile {
        if self.takes_no_time() { Profile::INSTANT } else { Profile::default() }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if self.takes_no_time() {
            context.spent(message, 0.0);
            return Next::Pass(0);
        }
        let time = self.time.next(context, message);
        if context.is_bundle(message) {
            // The packets before the last have kept it in use too.
            let all = context.train(message).length.min(context.packets(message) as f64 * time);
            context.was_busy((all - time).max(0.0));
        }
        context.after(time, message);
        self.set_held(context, self.held + 1);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, message: MessageId) {
        if is_time_to_fetch(self.held, 2 * message as usize) {
            context.fetch(context.near_tokens());
        }
        self.let_out(context, message);
    }

    fn held(&self) -> usize {
        self.held
    }
}

/// A delay from which a cancelled message can be taken out. That needs timers that can be cancelled.
pub struct Wait {
    delay: Delay,
    timers: Timers<MessageId>,
    timer_of: ByMessage<Timer>,
}

impl Wait {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            delay: Delay::new(block, setup),
            timers: Timers::default(),
            timer_of: ByMessage::new(true),
        }
    }
}

impl Behaviour for Wait {
    fn profile(&self) -> Profile {
        Profile { withdraws: true, ..self.delay.profile() }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let time = self.delay.time.next(context, message);
        self.timer_of.set(message, self.timers.set(context, time, message));
        self.delay.set_held(context, self.delay.held + 1);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        if let Some(message) = self.timers.ring(token) {
            self.timer_of.take(message);
            self.delay.let_out(context, message);
        }
    }

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        if let Some(timer) = self.timer_of.take(message) {
            self.timers.cancel(timer);
            context.lose(message, &Cause::Cancelled);
            self.delay.set_held(context, self.delay.held - 1);
        }
    }

    fn held(&self) -> usize {
        self.delay.held
    }
}
