//! Tells a block when a message that it watches ends, or gives back what it holds.

use super::kinship::Kin;
use super::messages::Form;
use super::tasks::Task;
use super::{Context, MessageId};

/// A block that wants to hear when a message ends, or gives back what it has of `topic`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Watcher {
    block: u32,
    token: u32,
    topic: usize,
}

impl Context {
    /// Has this block told, with `token`, when the message ends or gives back `topic`.
    pub fn watch(&mut self, id: MessageId, topic: usize, token: u32) {
        let block = self.block as u32;
        self.messages[id].ties.is_watched = true;
        self.kinship.of(id).watchers.push(Watcher { block, token, topic });
    }

    /// Ends the watches on a message, on all in it, and on the whole of which it is a piece. `tell`
    /// gets each one's token, as the block that watched. With no topic, all watches end.
    pub fn give_back(
        &mut self,
        id: MessageId,
        topic: Option<usize>,
        mut tell: impl FnMut(&mut Self, u32),
    ) {
        let mut pending = std::mem::take(&mut self.kinship.pending);
        pending.push(id);
        while let Some(id) = pending.pop() {
            let Kin { contents, whole, .. } = self.kinship.of(id);
            match self.messages[id].ties.form {
                Form::Batch => pending.extend(contents.iter()),
                Form::Piece => pending.push(*whole),
                Form::Original | Form::Copy => {}
            }
            while let Some(Watcher { block, token, .. }) = self.take_watcher(id, topic) {
                self.acting_for(block as usize, |context| tell(context, token));
            }
        }
        self.kinship.pending = pending;
    }

    /// Tells all who watch a message that it has ended.
    pub(super) fn tell_watchers(&mut self, id: MessageId) {
        while let Some(Watcher { block, token, .. }) = self.take_watcher(id, None) {
            self.tasks.add(Task::Ended { block, token });
        }
    }

    fn take_watcher(&mut self, id: MessageId, topic: Option<usize>) -> Option<Watcher> {
        if !self.messages[id].ties.is_watched {
            return None;
        }
        let watchers = &mut self.kinship.of(id).watchers;
        let place = watchers.iter().position(|it| topic.is_none_or(|topic| topic == it.topic))?;
        self.messages[id].ties.is_watched = watchers.len() > 1;
        Some(watchers.remove(place))
    }
}
