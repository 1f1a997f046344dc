//! Finds what a block has for a message that is cancelled.

use std::collections::VecDeque;

use crate::engine::{Context, MessageId};
use crate::results::Cause;

/// An entry outlasts its message, so whoever finds one must check that it still holds.
pub struct ByMessage<T>(Option<Vec<Option<T>>>);

impl<T: Copy> ByMessage<T> {
    /// It keeps nothing in a model that never cancels.
    pub fn new(cancels: bool) -> Self {
        Self(cancels.then(Vec::new))
    }

    #[inline]
    pub fn set(&mut self, message: MessageId, value: T) {
        if let Some(entries) = &mut self.0 {
            entries.resize(entries.len().max(message as usize + 1), None);
            entries[message as usize] = Some(value);
        }
    }

    pub fn get(&self, message: MessageId) -> Option<T> {
        *self.0.as_ref()?.get(message as usize)?
    }

    pub fn take(&mut self, message: MessageId) -> Option<T> {
        self.0.as_mut()?.get_mut(message as usize)?.take()
    }
}

/// Takes a cancelled message out of a block's only queue, if it is there.
pub fn withdraw_from(queue: &mut VecDeque<MessageId>, context: &mut Context, message: MessageId) {
    if let Some(place) = queue.iter().position(|&other| other == message) {
        queue.remove(place);
        context.lose(message, &Cause::Cancelled);
        context.queued(queue.len());
    }
}
