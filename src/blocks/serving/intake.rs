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
    /// The packets in them.
    packets: usize,
    /// When it is done with all that it has, and the idle time before then that a bundle may have used.
    idle_from: Ticks,
    spare: Ticks,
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
        Self {
            rate: block.number("record_rate"),
            messages: VecDeque::new(),
            following,
            packets: 0,
            idle_from: 0.0,
            spare: 0.0,
        }
    }

    /// Gives the message back if it is recorded at once.
    #[inline]
    pub fn add(&mut self, context: &mut Context, message: MessageId) -> Option<MessageId> {
        if self.following.is_some() {
            self.messages.push_back((message, f64::INFINITY));
            self.packets += 1;
            return None;
        } else if self.rate.is_infinite() {
            return Some(message);
        }
        let begins = self.messages.back().map_or(context.now(), |&(_, done)| done);
        let mut time = transfer_time(context, context.size(message), self.rate);
        self.spare += (context.now() - self.idle_from).max(0.0);
        if context.is_bundle(message) {
            let train = context.train(message);
            let packets = context.packets(message) as f64;
            self.spare = self.spare.min(train.length + train.lag);
            let used = self.spare.min((packets - train.clump).max(0.0) * time);
            self.spare -= used;
            time = packets * time - used;
        }
        let done = begins + time;
        self.idle_from = done;
        if context.is_due(done) && self.messages.is_empty() {
            return Some(message);
        }
        context.at(done, READY);
        self.messages.push_back((message, done));
        self.packets += context.present(message);
        None
    }

    /// The next message that is fully recorded.
    #[inline]
    pub fn take(&mut self, context: &mut Context) -> Option<MessageId> {
        if self.following.is_some() {
            self.time_the_first(context);
        }
        let (message, _) = self.messages.pop_front_if(|(_, done)| context.is_due(*done))?;
        self.packets -= context.present(message);
        Some(message)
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

    pub fn packets(&self) -> usize {
        self.packets
    }

    pub fn len(&self) -> usize {
        self.messages.len()
    }

    pub fn messages(&self) -> impl Iterator<Item = MessageId> {
        self.messages.iter().map(|&(message, _)| message)
    }
}
