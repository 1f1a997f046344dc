//! Stores messages, and plays them back while a signal is on.

use std::collections::VecDeque;

use super::draw::transfer_time;
use crate::engine::{Context, Mechanism, MessageId, Next, Profile, Ticks};
use crate::model::Block;

/// The message under the playback head. It keeps its room until all of it is played.
#[derive(Clone, Copy, PartialEq)]
enum Head {
    Empty,
    Playing { message: MessageId, until: Ticks },
    Paused { message: MessageId, left: Ticks },
    Blocked,
}

pub struct Recorder {
    capacity: f64,
    playback_rate: f64,
    duplex: bool,
    may_play: bool,
    tape: VecDeque<MessageId>,
    head: Head,
    stored: f64,
}

impl Recorder {
    pub fn new(block: &Block) -> Self {
        Self {
            capacity: block.number("capacity"),
            playback_rate: block.number("playback_rate"),
            duplex: block.flag("duplex"),
            may_play: block.wires_into("play").is_empty(),
            tape: VecDeque::new(),
            head: Head::Empty,
            stored: 0.0,
        }
    }

    /// A message whose last bit goes out at this instant has finished, whichever event runs first.
    fn is_playing(&self, now: Ticks) -> bool {
        matches!(self.head, Head::Playing { until, .. } if until > now || !self.tape.is_empty())
    }

    fn update(&mut self, context: &mut Context) {
        let now = context.now();
        self.head = match (self.head, self.may_play) {
            (Head::Playing { message, until }, false) if until > now => {
                Head::Paused { message, left: until - now }
            }
            (Head::Paused { message, left }, true) => {
                Head::Playing { message, until: context.after(left, 0) }
            }
            (Head::Empty, true) if let Some(message) = self.tape.pop_front() => {
                context.waited(context.time_here(message));
                let size = context.message(message).size;
                let time = transfer_time(context, size, self.playback_rate);
                Head::Playing { message, until: context.after(time, 0) }
            }
            (head, _) => head,
        };
        context.busy(f64::from(matches!(self.head, Head::Playing { .. })));
        context.blocked(f64::from(self.head == Head::Blocked));
        context.queued(self.tape.len());
        context.stored(self.stored);
    }

    fn finish_if_due(&mut self, context: &mut Context) {
        if let Head::Playing { message, until } = self.head
            && until <= context.now()
        {
            // An empty tape holds exactly nothing, whatever the sums have rounded to.
            self.stored = if self.tape.is_empty() {
                0.0
            } else {
                self.stored - context.message(message).size
            };
            self.head = if context.send(0, message) { Head::Empty } else { Head::Blocked };
            self.update(context);
        }
    }
}

impl Mechanism for Recorder {
    fn profile(&self) -> Profile {
        Profile {
            units: Some(1.0),
            queue: Some(f64::INFINITY),
            storage: Some(self.capacity),
            ..Profile::default()
        }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        self.finish_if_due(context);
        let size = context.message(message).size;
        if !self.duplex && self.is_playing(context.now()) {
            context.lose(message, "it was playing, and is not duplex");
        } else if self.stored + size > self.capacity {
            context.lose(message, "it was full");
        } else {
            self.tape.push_back(message);
            self.stored += size;
            self.update(context);
        }
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        self.finish_if_due(context);
    }

    fn signal(&mut self, context: &mut Context, _: usize, on: bool) {
        self.may_play = on;
        self.update(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.head = Head::Empty;
        self.update(context);
    }

    fn held(&self) -> usize {
        self.tape.len()
            + usize::from(matches!(self.head, Head::Playing { .. } | Head::Paused { .. }))
    }
}
