//! One queue for several unequal servers: its first message takes the first output that is free.

use std::collections::VecDeque;

use super::way::{Standing, Way};
use crate::blocks::rules::withdraw_from;
use crate::blocks::setup::Setup;
use crate::engine::{AGAIN, Behaviour, Context, Followed, MessageId, Next, Profile};
use crate::model::Block;

pub struct Dispatcher {
    ways: Vec<Way>,
    waiting: VecDeque<MessageId>,
    /// A message is on its way, and its server does not show it yet.
    is_sending: bool,
}

impl Dispatcher {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let ways = Way::all(block, setup.model);
        for other in ways.iter().flat_map(Way::blocks) {
            setup.follow(block, Followed::Figures(other));
        }
        Self { ways, waiting: VecDeque::new(), is_sending: false }
    }

    fn free_pin(&self, context: &Context, message: MessageId) -> Option<usize> {
        let is_free =
            |way: &Way| matches!(way.standing(context, context.size(message)), Standing::Free(_));
        self.ways.iter().position(is_free).filter(|_| !self.is_sending)
    }

    fn wait_for_its_arrival(&mut self, context: &mut Context) {
        self.is_sending = true;
        context.go_on_soon();
    }
}

impl Behaviour for Dispatcher {
    fn profile(&self) -> Profile {
        Profile { queue: Some(f64::INFINITY), withdraws: true, ..Profile::INSTANT }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if self.waiting.is_empty()
            && let Some(pin) = self.free_pin(context, message)
        {
            if self.ways[pin].is_indirect {
                self.wait_for_its_arrival(context);
            }
            context.waited(0.0);
            return Next::Pass(pin);
        }
        self.waiting.push_back(message);
        context.queued(self.waiting.len());
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        self.is_sending &= token != AGAIN;
        if let Some(&message) = self.waiting.front()
            && let Some(pin) = self.free_pin(context, message)
        {
            self.waiting.pop_front();
            context.was_kept(message, context.time_here(message));
            context.queued(self.waiting.len());
            context.send(pin, message);
            self.wait_for_its_arrival(context);
        }
    }

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        withdraw_from(&mut self.waiting, context, message);
    }

    fn held(&self) -> usize {
        self.waiting.len()
    }
}
