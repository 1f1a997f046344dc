//! The pool of messages. Places are reused, so a run allocates only while its backlog grows.

use std::ops::{Index, IndexMut};

use super::Ticks;

/// With their queues and timers, this many fit in well under 1 GB.
pub const MOST_MESSAGES: usize = 7_000_000;

/// It fits in a timer's token.
pub type MessageId = u32;

#[derive(Debug, Clone, Copy)]
pub struct Message {
    pub size: f64,
    pub priority: f64,
    pub(super) born: Ticks,
    /// When it came to the block that has it.
    pub(super) entered: Ticks,
    pub(super) origin: u32,
    /// The block that stamped it last, and when: NaN if none has.
    pub stamped_by: u32,
    pub stamp: Ticks,
}

impl Message {
    pub(super) fn new(origin: usize, now: Ticks, size: f64, priority: f64) -> Self {
        Self {
            size,
            priority,
            born: now,
            entered: now,
            origin: origin as u32,
            stamped_by: 0,
            stamp: f64::NAN,
        }
    }

    pub fn origin(&self) -> usize {
        self.origin as usize
    }
}

pub struct Messages {
    all: Vec<Message>,
    free: Vec<MessageId>,
    /// Each message has `note_count` further numbers, which are NaN until a block sets them.
    notes: Vec<f64>,
    note_count: usize,
}

impl Messages {
    pub fn new(note_count: usize) -> Self {
        Self { all: Vec::new(), free: Vec::new(), notes: Vec::new(), note_count }
    }

    /// The place of a message that has ended, if there is one.
    #[inline(always)]
    pub fn reuse(&mut self) -> Option<MessageId> {
        self.free.pop()
    }

    pub fn grow(&mut self) -> MessageId {
        self.all.push(Message::new(0, 0.0, 0.0, 0.0));
        self.notes.resize(self.all.len() * self.note_count, f64::NAN);
        (self.all.len() - 1) as MessageId
    }

    #[inline(always)]
    pub fn replace(&mut self, id: MessageId, message: Message) {
        self[id] = message;
        if self.note_count > 0 {
            self.notes(id).fill(f64::NAN);
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, id: MessageId) {
        self.free.push(id);
    }

    pub fn notes(&mut self, id: MessageId) -> &mut [f64] {
        &mut self.notes[id as usize * self.note_count..][..self.note_count]
    }

    #[inline(always)]
    pub fn live(&self) -> usize {
        self.all.len() - self.free.len()
    }
}

impl Index<MessageId> for Messages {
    type Output = Message;

    #[inline(always)]
    fn index(&self, id: MessageId) -> &Message {
        &self.all[id as usize]
    }
}

impl IndexMut<MessageId> for Messages {
    #[inline(always)]
    fn index_mut(&mut self, id: MessageId) -> &mut Message {
        &mut self.all[id as usize]
    }
}
