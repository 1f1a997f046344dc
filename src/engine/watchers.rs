//! Tells a block what becomes of a message that it watches.

use super::kinship::Kin;
use super::messages::Form;
use super::tasks::Task;
use super::{Context, Message, MessageId, NewMessage};

#[derive(Debug, Clone, Copy)]
pub(super) struct Watcher {
    block: u32,
    token: u32,
    interest: Interest,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Interest {
    /// The message has units of this resource, until it gives them back or ends.
    Units(usize),
    /// Whether it succeeds: in this call if one is named, and else as an attempt or at its end.
    Outcome(Option<usize>),
    /// The block wants it back if it is lost.
    Keeping,
}

impl Watcher {
    fn task(self, is_good: bool) -> Task {
        let Self { block, token, interest } = self;
        let is_judged = matches!(interest, Interest::Outcome(_));
        Task::Ended {
            block,
            token: if is_judged { token << 1 | u32::from(is_good) } else { token },
        }
    }
}

impl Context {
    fn add_watcher(&mut self, id: MessageId, interest: Interest, token: u32) {
        let block = self.block as u32;
        self.messages[id].ties.is_watched = true;
        self.kinship.of(id).watchers.push(Watcher { block, token, interest });
    }

    /// Has this block told, with `token`, when the message ends or gives back `resource`.
    pub fn watch(&mut self, id: MessageId, resource: usize, token: u32) {
        self.add_watcher(id, Interest::Units(resource), token);
    }

    /// Has this block told how the message fares, with twice the `token` and 1 more for a success.
    pub fn watch_outcome(&mut self, id: MessageId, call: Option<usize>, token: u32) {
        self.add_watcher(id, Interest::Outcome(call), token);
    }

    /// Tells those who wait for the outcome of this call, or of an attempt.
    pub fn judge(&mut self, id: MessageId, call: Option<usize>, is_good: bool) {
        while let Some(watcher) = self.take_watcher(id, |it| it.interest == Interest::Outcome(call))
        {
            self.tasks.add(watcher.task(is_good));
        }
    }

    /// Has this block told when the message ends. If it is lost, it comes back instead: the block that
    /// lost it counts that, and the system does not.
    pub fn keep(&mut self, id: MessageId, token: u32) {
        self.add_watcher(id, Interest::Keeping, token);
    }

    /// Says whether the message was still kept. If not, word of its end is on its way.
    pub fn stop_keeping(&mut self, id: MessageId, token: u32) -> bool {
        let block = self.block as u32;
        self.take_watcher(id, |it| {
            (it.interest, it.block, it.token) == (Interest::Keeping, block, token)
        })
        .is_some()
    }

    /// The place among its watchers of the latest block to keep it. Nobody wants a cancelled attempt back.
    pub(super) fn keeper_of(&self, id: MessageId) -> Option<usize> {
        let ties = self.messages[id].ties;
        let kin = self.kinship.get(id).filter(|_| ties.is_watched && !ties.is_cancelled)?;
        kin.watchers.iter().rposition(|it| it.interest == Interest::Keeping)
    }

    /// Gives a lost message back to its keeper. For those who have watched it since, it has ended.
    pub(super) fn return_to_keeper(&mut self, id: MessageId, place: usize) {
        let watchers = &mut self.kinship.of(id).watchers;
        let Watcher { block, token, .. } = watchers[place];
        for later in watchers.drain(place..).skip(1) {
            self.tasks.add(later.task(false));
        }
        let message = &mut self.messages[id];
        message.ties.is_watched = place > 0;
        message.at = block;
        message.entered = self.now;
        self.instruments[block as usize].made += 1;
        self.tasks.add(Task::Returned { block, token, message: id });
    }

    /// Makes a message that stands for data which has been delivered already, and counts for nothing.
    pub fn duplicate(&mut self, like: NewMessage) -> MessageId {
        let id = self.messages.reuse().unwrap_or_else(|| self.grow());
        self.messages.replace(id, Message::new(self.block, self.now, like));
        self.messages[id].ties.form = Form::Duplicate;
        self.kinship.carriers += 1;
        self.own().made += 1;
        if self.trace.is_some() {
            self.note_birth(id, None);
        }
        id
    }

    pub fn is_duplicate(&self, id: MessageId) -> bool {
        self.messages[id].ties.form == Form::Duplicate
    }

    /// Ends a message if it is a duplicate, and says whether it was.
    pub fn drop_if_duplicate(&mut self, id: MessageId) -> bool {
        let is_duplicate = self.is_duplicate(id);
        if is_duplicate {
            self.absorb(id);
        }
        is_duplicate
    }

    /// Takes the units of these resources, or with none of all, from a message, from all in it, and from the whole of
    /// which it is a piece. `tell` gets each watch's token, as the block that watched.
    pub fn give_back(
        &mut self,
        id: MessageId,
        resources: &[usize],
        mut tell: impl FnMut(&mut Self, u32),
    ) {
        let is_due = |watcher: &Watcher| matches!(watcher.interest, Interest::Units(own) if resources.is_empty() || resources.contains(&own));
        let mut pending = std::mem::take(&mut self.kinship.pending);
        pending.push(id);
        while let Some(id) = pending.pop() {
            let Kin { contents, whole, .. } = self.kinship.of(id);
            match self.messages[id].ties.form {
                Form::Batch => pending.extend(contents.iter()),
                Form::Piece => pending.push(*whole),
                _ => {}
            }
            while let Some(Watcher { block, token, .. }) = self.take_watcher(id, is_due) {
                self.acting_for(block as usize, |context| tell(context, token));
            }
        }
        self.kinship.pending = pending;
    }

    /// Tells all who watch a message that it has ended.
    pub(super) fn tell_watchers(&mut self, id: MessageId, is_good: bool) {
        while let Some(watcher) = self.take_watcher(id, |_| true) {
            self.tasks.add(watcher.task(is_good));
        }
    }

    fn take_watcher(&mut self, id: MessageId, is_it: impl Fn(&Watcher) -> bool) -> Option<Watcher> {
        if !self.messages[id].ties.is_watched {
            return None;
        }
        let watchers = &mut self.kinship.of(id).watchers;
        let place = watchers.iter().position(is_it)?;
        self.messages[id].ties.is_watched = watchers.len() > 1;
        Some(watchers.remove(place))
    }
}
