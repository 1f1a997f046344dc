//! Work that takes no time, and so skips the event file. It is done in the order that it came.

use std::collections::VecDeque;

use super::MessageId;

/// A message on its way from one resting place to the next.
#[derive(Debug, Clone, Copy)]
pub(super) struct HandOver {
    pub wire: u32,
    pub message: MessageId,
}

/// A hand-over that a full block may refuse.
#[derive(Debug, Clone, Copy)]
pub(super) struct Offer {
    pub at: HandOver,
    /// The key of the hold that it has on its sender, if it has one.
    pub hold: Option<u32>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Task {
    HandOver(HandOver),
    Offer(Offer),
    /// Offers this block the messages that wait for it.
    Reopen(u32),
    /// Tells blocks of the control inputs that have changed.
    Signals,
    /// Tells a block that a message which it watches has ended.
    Ended {
        block: u32,
        token: u32,
    },
    /// Gives a lost message back to the block that keeps it.
    Returned {
        block: u32,
        token: u32,
        message: MessageId,
    },
    /// Takes a cancelled message out of the block in which it rests.
    Withdraw(MessageId),
    /// Does nothing itself, but makes sure that the blocks which were asked to look will.
    Look,
    /// Lets this block go on, once no message is on its way.
    Again(u32),
}

impl Task {
    pub fn moves_a_message(self) -> bool {
        matches!(self, Self::HandOver(_) | Self::Offer(_) | Self::Reopen(_))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Empty,
    Lone,
    Queued,
}

/// Most events cause just one hand-over that cannot be refused, which then needs no queue.
pub(super) struct Tasks {
    state: State,
    lone: HandOver,
    queue: VecDeque<Task>,
}

impl Tasks {
    pub fn new() -> Self {
        Self { state: State::Empty, lone: HandOver { wire: 0, message: 0 }, queue: VecDeque::new() }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.state == State::Empty
    }

    /// For a hand-over that cannot be refused.
    #[inline(always)]
    pub fn add_sure(&mut self, at: HandOver) {
        match self.state {
            State::Empty => {
                self.state = State::Lone;
                self.lone = at;
            }
            _ => self.add(Task::HandOver(at)),
        }
    }

    #[inline(never)]
    pub fn add(&mut self, task: Task) {
        self.queued().push_back(task);
    }

    #[cold]
    pub fn add_first(&mut self, task: Task) {
        self.queued().push_front(task);
    }

    fn queued(&mut self) -> &mut VecDeque<Task> {
        if std::mem::replace(&mut self.state, State::Queued) == State::Lone {
            self.queue.push_back(Task::HandOver(self.lone));
        }
        &mut self.queue
    }

    #[inline(always)]
    pub fn take_lone(&mut self) -> Option<HandOver> {
        if self.state != State::Lone {
            return None;
        }
        self.state = State::Empty;
        Some(self.lone)
    }

    #[inline]
    pub fn take(&mut self) -> Option<Task> {
        let task = self.take_lone().map(Task::HandOver).or_else(|| self.queue.pop_front());
        self.state = if self.queue.is_empty() { State::Empty } else { State::Queued };
        task
    }

    pub fn hand_overs(&self) -> impl Iterator<Item = HandOver> {
        let queued = self.queue.iter().filter_map(|task| match task {
            Task::HandOver(at) | Task::Offer(Offer { at, .. }) => Some(*at),
            _ => None,
        });
        queued.chain((self.state == State::Lone).then_some(self.lone))
    }
}
