//! The messages that a recorder is still recording, one after another.

use std::collections::VecDeque;

use crate::blocks::draw::transfer_time;
use crate::blocks::rules::{Follower, READY};
use crate::blocks::setup::Setup;
use crate::engine::{Context, MessageId, Ticks, ticks};
use crate::model::{Block, Limits};

pub struct Intake {
    rate: f64,
    /// Each message with the time at which it will be recorded, if the rate is fixed.
    messages: VecDeque<(MessageId, Ticks)>,
    following: Option<Following>,
}

/// With a rate that changes, only the first message has a time.
struct Following {
    rate: Box<Follower>,
    /// The bits of that message that are left, while the rate is 0.
    left: Option<f64>,
}

impl Intake {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let following =
            Follower::of(block, "record_rate", setup).map(|rate| Following { rate, left: None });
        Self { rate: block.number("record_rate"), messages: VecDeque::new(), following }
    }

    /// Gives the message back if it is recorded at once.
    #[inline]
    pub fn add(&mut self, context: &mut Context, message: MessageId) -> Option<MessageId> {
        if self.following.is_some() {
            self.messages.push_back((message, f64::INFINITY));
            return None;
        }
        let begins = self.messages.back().map_or(context.now(), |&(_, done)| done);
        let done = begins + transfer_time(context, context.size(message), self.rate);
        if context.is_due(done) && self.messages.is_empty() {
            return Some(message);
        }
        context.at(done, READY);
        self.messages.push_back((message, done));
        None
    }

    /// The next message that is fully recorded.
    #[inline]
    pub fn take(&mut self, context: &mut Context) -> Option<MessageId> {
        if self.following.is_some() {
            self.time_the_first(context);
        }
        Some(self.messages.pop_front_if(|(_, done)| context.is_due(*done))?.0)
    }

    #[cold]
    fn time_the_first(&mut self, context: &mut Context) {
        let Some(following) = &mut self.following else { return };
        let rate = following.rate.look(context).min(Limits::LARGEST);
        let before = std::mem::replace(&mut self.rate, rate);
        let Some((message, done)) = self.messages.front_mut() else { return };
        if done.is_finite() && (rate == before || context.is_due(*done)) {
            return;
        }
        let left = if done.is_finite() {
            (*done - context.now()) / ticks(1.0) * before
        } else {
            following.left.take().unwrap_or(context.size(*message))
        };
        if rate * Limits::LARGEST > left {
            *done = context.after(ticks(left / rate), READY);
        } else {
            *done = f64::INFINITY;
            following.left = Some(left);
        }
    }

    pub fn len(&self) -> usize {
        self.messages.len()
    }

    pub fn messages(&self) -> impl Iterator<Item = MessageId> {
        self.messages.iter().map(|&(message, _)| message)
    }
}
