//! Batches, pieces and copies.
//!
//! A batch or a piece is only a carrier. The system counts the messages that sources made: one in
//! a batch shares the batch's fate, and one in pieces ends with the last of them. It is lost if
//! any of them was.

use super::messages::Form;
use super::{Context, MessageId, Ticks, What};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Delivered,
    Lost,
}

/// The ties of one message. Entries are reused with their message's place.
#[derive(Debug, Clone, Default)]
struct Kin {
    /// Of a batch.
    contents: Vec<MessageId>,
    /// The attribute in which it has the sum of theirs.
    total: Option<usize>,
    /// Of a batch or a piece, when it was made.
    first_size: f64,
    /// Of a piece.
    whole: MessageId,
    /// Of a message in pieces: how many are still about, and whether one was lost.
    pieces: usize,
    is_spoilt: bool,
    /// The sizes of the pieces that have been joined, then and when they were made.
    joined: (f64, f64),
    /// When its first piece came to be joined.
    first_back: Option<Ticks>,
    watchers: Vec<Watcher>,
}

#[derive(Debug, Clone, Copy)]
struct Watcher {
    block: u32,
    token: u32,
    topic: usize,
}

#[derive(Debug, Default)]
pub(super) struct Kinship {
    kin: Vec<Kin>,
    /// The batches and pieces that exist.
    pub carriers: usize,
    /// Work in hand, since batches can nest more deeply than calls may.
    pending: Vec<(MessageId, Fate)>,
}

impl Kinship {
    fn of(&mut self, id: MessageId) -> &mut Kin {
        self.kin.resize_with(self.kin.len().max(id as usize + 1), Kin::default);
        &mut self.kin[id as usize]
    }
}

impl Context {
    /// A new message in this block, the same as `model`.
    fn imitation(&mut self, model: MessageId, size: f64) -> MessageId {
        let id = self.messages.reuse().unwrap_or_else(|| self.grow());
        self.messages.imitate(id, model);
        self.messages[id].size = size;
        if self.trace.is_some() {
            self.note_birth(id, Some(model));
        }
        id
    }

    fn carrier(&mut self, model: MessageId, size: f64) -> MessageId {
        let id = self.imitation(model, size);
        self.kinship.carriers += 1;
        self.own().made += 1;
        id
    }

    /// Puts messages in a batch, which takes after the first. `contents` is left empty.
    pub fn pack(
        &mut self,
        contents: &mut Vec<MessageId>,
        size: f64,
        total: Option<usize>,
    ) -> MessageId {
        let batch = self.carrier(contents[0], size);
        let priorities = contents.iter().map(|&id| self.messages[id].priority);
        self.messages[batch].priority = priorities.fold(f64::MIN, f64::max);
        self.messages[batch].ties.form = Form::Batch;
        // Its stamps are only those that it gets itself, so that it can pass them on to all.
        self.messages[batch].stamp = f64::NAN;
        self.messages.times(batch).fill(f64::NAN);
        self.own().absorbed += contents.len() as u64;
        self.note_packing(batch, contents);
        if let Some(total) = total {
            self.messages.attributes(batch)[total] =
                contents.iter().map(|&id| self.messages.attribute(id, total)).sum();
        }
        let kin = self.kinship.of(batch);
        (kin.total, kin.first_size) = (total, size);
        std::mem::swap(&mut kin.contents, contents);
        batch
    }

    pub fn items(&self, id: MessageId) -> usize {
        if self.messages[id].ties.is_batch() {
            self.kinship.kin[id as usize].contents.len()
        } else {
            1
        }
    }

    /// Ends a batch and gives its contents to `take`. Says whether the message was a batch.
    pub fn unpack(&mut self, batch: MessageId, mut take: impl FnMut(&mut Self, MessageId)) -> bool {
        if !self.messages[batch].ties.is_batch() {
            return false;
        }
        let mut contents = std::mem::take(&mut self.kinship.of(batch).contents);
        let Kin { total, first_size, .. } = *self.kinship.of(batch);
        // The batch began with the attributes of its first message, so any that differ were set on it.
        for index in
            (0..self.messages.attributes(batch).len()).filter(|&index| Some(index) != total)
        {
            let value = self.messages.attribute(batch, index);
            if value != self.messages.attribute(contents[0], index) {
                contents.iter().for_each(|&id| self.messages.attributes(id)[index] = value);
            }
        }
        for id in contents.drain(..) {
            self.messages[id].size *= growth(self.messages[batch].size, first_size);
            self.bring_back(id, batch);
            take(self, id);
        }
        self.kinship.of(batch).contents = contents;
        self.absorb(batch);
        true
    }

    fn bring_back(&mut self, id: MessageId, carrier: MessageId) {
        self.messages.catch_up(id, carrier);
        self.messages[id].entered = self.now;
        self.own().made += 1;
        if self.is_followed(id) {
            self.note(id, What::Restored);
        }
    }

    fn absorb(&mut self, carrier: MessageId) {
        if self.is_followed(carrier) {
            self.note(carrier, What::Dissolved);
        }
        self.own().absorbed += 1;
        self.let_go(carrier, None);
        self.kinship.carriers -= 1;
        self.messages[carrier].ties.is_followed = false;
        self.remove(carrier);
    }

    /// Replaces a message with `count` pieces, which `take` gets with their number from 0.
    pub fn split(
        &mut self,
        whole: MessageId,
        count: usize,
        mut take: impl FnMut(&mut Self, usize, MessageId),
    ) {
        let kin = self.kinship.of(whole);
        (kin.pieces, kin.is_spoilt, kin.first_back, kin.joined) = (count, false, None, (0.0, 0.0));
        self.own().absorbed += 1;
        let oldest = self.oldest(whole);
        for number in 0..count {
            let piece = self.carrier(whole, self.messages[whole].size);
            self.messages.catch_up(piece, oldest);
            self.messages.imitate_itinerary(piece, oldest);
            self.messages[piece].ties.form = Form::Piece;
            self.kinship.of(piece).whole = whole;
            take(self, number, piece);
            self.kinship.of(piece).first_size = self.messages[piece].size;
        }
    }

    pub fn is_piece(&self, id: MessageId) -> bool {
        self.messages[id].ties.is_piece()
    }

    /// Takes in a piece. With the last, gives back the whole, as having been here since the first.
    pub fn join(&mut self, piece: MessageId) -> Option<MessageId> {
        let (now, Kin { whole, first_size, .. }) = (self.now, &*self.kinship.of(piece));
        let (whole, sizes) = (*whole, (self.messages[piece].size, *first_size));
        let kin = self.kinship.of(whole);
        kin.joined = (kin.joined.0 + sizes.0, kin.joined.1 + sizes.1);
        let growth = growth(kin.joined.0, kin.joined.1);
        kin.pieces -= 1;
        let (first_back, is_last, is_spoilt) =
            (*kin.first_back.get_or_insert(now), kin.pieces == 0, kin.is_spoilt);
        if is_last && !is_spoilt {
            self.bring_back(whole, piece);
            self.messages[whole].entered = first_back;
            self.messages[whole].size *= growth;
            for index in 0..self.messages.attributes(piece).len() {
                self.messages.attributes(whole)[index] = self.messages.attribute(piece, index);
            }
        }
        self.absorb(piece);
        if is_last && is_spoilt {
            self.count("incomplete");
            self.end_with_ties(whole, Fate::Lost, "a piece of it was lost");
        }
        (is_last && !is_spoilt).then_some(whole)
    }

    /// A message of its own, with a fate of its own. What a batch holds is copied too.
    pub fn copy(&mut self, original: MessageId) -> MessageId {
        let first = self.imitation(original, self.messages[original].size);
        self.own().made += 1;
        let mut pending = vec![(first, original)];
        while let Some((copy, model)) = pending.pop() {
            if !self.messages[model].ties.is_batch() {
                self.created += 1;
                self.messages[copy].ties.form = Form::Copy;
                continue;
            }
            self.messages[copy].ties.form = Form::Batch;
            self.kinship.carriers += 1;
            let Kin { total, first_size, .. } = *self.kinship.of(model);
            let kin = self.kinship.of(copy);
            (kin.total, kin.first_size) = (total, first_size);
            for index in 0..self.items(model) {
                let item = self.kinship.of(model).contents[index];
                let twin = self.imitation(item, self.messages[item].size);
                self.kinship.of(copy).contents.push(twin);
                pending.push((twin, item));
            }
        }
        first
    }

    /// Whether it is the very message that its origin made.
    pub fn is_original(&self, id: MessageId) -> bool {
        self.messages[id].ties.form == Form::Original
    }

    #[inline(always)]
    pub fn is_batch(&self, id: MessageId) -> bool {
        self.messages[id].ties.is_batch()
    }

    /// The first message in a batch, with the batch's stamps; or else the message itself.
    #[inline]
    pub fn oldest(&mut self, mut id: MessageId) -> MessageId {
        while self.is_batch(id) {
            let first = self.kinship.of(id).contents[0];
            self.messages.catch_up(first, id);
            id = first;
        }
        id
    }

    /// Calls `visit` for each message in a batch, at any depth, with the batch's stamps.
    pub fn for_each_inside(
        &mut self,
        batch: MessageId,
        mut visit: impl FnMut(&mut Self, MessageId),
    ) {
        let mut pending = std::mem::take(&mut self.kinship.pending);
        pending.push((batch, Fate::Delivered));
        while let Some((id, fate)) = pending.pop() {
            if !self.is_batch(id) {
                visit(self, id);
                continue;
            }
            for &item in self.kinship.kin[id as usize].contents.iter().rev() {
                self.messages.catch_up(item, id);
                pending.push((item, fate));
            }
        }
        self.kinship.pending = pending;
    }

    /// Has this block's timer called with `token` when the message ends, or lets go of `topic`.
    pub fn watch(&mut self, id: MessageId, topic: usize, token: u32) {
        let block = self.block as u32;
        self.messages[id].ties.is_watched = true;
        self.kinship.of(id).watchers.push(Watcher { block, token, topic });
    }

    /// Lets go for a message, for all in it, and for the whole of which it is a piece.
    pub fn let_go_with_kin(&mut self, id: MessageId, topic: Option<usize>) {
        self.kinship.pending.push((id, Fate::Delivered));
        while let Some((id, fate)) = self.kinship.pending.pop() {
            self.let_go(id, topic);
            let (ties, Kinship { kin, pending, .. }) = (self.messages[id].ties, &mut self.kinship);
            if ties.is_batch() {
                pending.extend(kin[id as usize].contents.iter().map(|&item| (item, fate)));
            } else if ties.is_piece() {
                pending.push((kin[id as usize].whole, fate));
            }
        }
    }

    /// With no topic, lets go of all.
    pub(super) fn let_go(&mut self, id: MessageId, topic: Option<usize>) {
        if self.messages[id].ties.is_watched {
            let watchers = &mut self.kinship.of(id).watchers;
            for watcher in
                watchers.extract_if(.., |watcher| topic.is_none_or(|topic| topic == watcher.topic))
            {
                self.events.schedule(self.now, watcher.block, watcher.token);
            }
            self.messages[id].ties.is_watched = !watchers.is_empty();
        }
    }

    /// Ends a message, and all that ends with it. `cause` is for those that are lost.
    #[inline(never)]
    pub(super) fn end_with_ties(&mut self, id: MessageId, fate: Fate, cause: &str) {
        self.kinship.pending.push((id, fate));
        while let Some((id, fate)) = self.kinship.pending.pop() {
            let super::Message { ties, born, .. } = self.messages[id];
            if ties.is_followed {
                self.note(
                    id,
                    match fate {
                        Fate::Delivered => What::Delivered(self.now - born),
                        Fate::Lost => What::Lost(cause.to_owned()),
                    },
                );
            }
            if ties.is_batch() {
                let Kinship { kin, pending, .. } = &mut self.kinship;
                pending.extend(kin[id as usize].contents.drain(..).rev().map(|item| (item, fate)));
            } else if ties.is_piece() {
                let whole = self.kinship.of(id).whole;
                let kin = self.kinship.of(whole);
                (kin.pieces, kin.is_spoilt) = (kin.pieces - 1, kin.is_spoilt || fate == Fate::Lost);
                let fate = if kin.is_spoilt { Fate::Lost } else { Fate::Delivered };
                let ended = (kin.pieces == 0).then_some((whole, fate));
                self.kinship.pending.extend(ended);
            } else if fate == Fate::Delivered {
                self.count_delivery(id);
            } else {
                self.lost.count(self.messages[id].size);
            }
            self.kinship.carriers -= usize::from(ties.is_batch() || ties.is_piece());
            self.let_go(id, None);
            self.messages[id].ties.is_followed = false;
            self.remove(id);
        }
    }
}

/// The factor by which a carrier was compressed or coded on its way.
fn growth(size: f64, first_size: f64) -> f64 {
    if first_size > 0.0 { size / first_size } else { 1.0 }
}
