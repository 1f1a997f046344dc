//! Batches and pieces.
//!
//! A batch or a piece is only a carrier. The system counts the messages that sources made: one in
//! a batch shares the batch's fate, and one in pieces ends with the last of them. It is lost if
//! any of them was.

use slab::Slab;

use super::attempts::Record;
use super::messages::Form;
use super::watchers::Watcher;
use super::{Context, Layout, MessageId, Ticks, What};
use crate::results::{Cause, Counted};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Delivered,
    Lost,
}

/// The ties of one message. Entries are reused with their message's place.
#[derive(Debug, Clone, Default)]
pub(super) struct Kin {
    pub cargo: Cargo,
    /// The messages in it, if it is a batch.
    pub contents: Vec<MessageId>,
    /// What it is a part of, if it is a piece.
    pub whole: MessageId,
    /// Its place among the pieces of that whole.
    pub place: usize,
    /// Its record, if it is an attempt.
    pub trial: usize,
    /// The outputs at which this piece has been copied.
    pub copied_at: Vec<usize>,
    pub pieces: Pieces,
    pub watchers: Vec<Watcher>,
}

/// What a batch or a piece remembers, to pass on what is done to it on its way.
#[derive(Debug, Clone, Default)]
pub(super) struct Cargo {
    /// Its size when it was made.
    pub first_size: f64,
    /// The messages of sources that it carries. One of four pieces carries a quarter.
    pub weight: f64,
    /// The attribute in which a batch has the sum of its messages' own.
    pub total: Option<usize>,
    /// The attributes that have been set on it.
    pub set: Vec<usize>,
    /// These two are as in the [`super::Frames`] of a bundle.
    pub is_spanning: bool,
    pub is_in_pieces: bool,
}

/// The state of a message that is in pieces.
#[derive(Debug, Clone, Default)]
pub(super) struct Pieces {
    pub count: usize,
    /// Those that have not ended or been joined.
    pub left: usize,
    pub is_spoilt: bool,
    /// The block that spoilt it, while other pieces may still be enough.
    pub spoilt_in: Option<usize>,
    /// The pieces that are about. Only a run that may have to cancel them lists them.
    pub listed: Vec<Option<MessageId>>,
    pub joined: usize,
    /// The message is a copy, and some pieces of its original went another way.
    pub is_partial: bool,
    /// The sizes of the pieces that have been joined, then and when they were made.
    pub joined_size: f64,
    pub joined_first_size: f64,
    /// Where and when its first piece came to be joined.
    pub first_back: Option<(usize, Ticks)>,
    /// Where and when the latest piece ended.
    pub last_end: (usize, Ticks),
    /// Its copies, each with the output at which it is being made, piece by piece.
    pub copies: Vec<(usize, MessageId)>,
}

#[derive(Debug, Default)]
pub(super) struct Kinship {
    kin: Vec<Kin>,
    /// The batches, pieces and all else that exists and that the system does not count.
    pub carriers: usize,
    /// The attempts among them.
    pub attempts: usize,
    pub trials: Slab<Record>,
    /// These three are as in the [`Layout`].
    pub families: Vec<usize>,
    pub cancels: bool,
    outruns: bool,
    /// Work in hand, since batches can nest more deeply than calls may.
    pub pending: Vec<MessageId>,
    pub endings: Vec<(MessageId, Fate)>,
}

impl Kinship {
    pub fn new(layout: &Layout) -> Self {
        Self {
            families: layout.families.clone(),
            cancels: layout.cancels,
            outruns: layout.outruns,
            ..Self::default()
        }
    }

    /// Adds the pieces of a message to the work in hand.
    pub fn queue_pieces_of(&mut self, id: MessageId) {
        if let Some(kin) = self.kin.get(id as usize) {
            self.pending.extend(kin.pieces.listed.iter().flatten());
        }
    }

    pub fn queue_contents_of(&mut self, id: MessageId) {
        self.pending.extend(&self.kin[id as usize].contents);
    }

    pub fn get(&self, id: MessageId) -> Option<&Kin> {
        self.kin.get(id as usize)
    }

    pub fn of(&mut self, id: MessageId) -> &mut Kin {
        self.kin.resize_with(self.kin.len().max(id as usize + 1), Kin::default);
        &mut self.kin[id as usize]
    }
}

impl Pieces {
    pub fn new(count: usize) -> Self {
        Self { count, left: count, ..Self::default() }
    }

    pub fn list(&mut self, place: usize, piece: Option<MessageId>) {
        if let Some(listed) = self.listed.get_mut(place) {
            *listed = piece;
        }
    }
}

impl Context {
    /// A new message in this block, the same as `model`.
    pub(super) fn imitation(&mut self, model: MessageId, size: f64) -> MessageId {
        let id = self.messages.reuse().unwrap_or_else(|| self.grow());
        self.messages.imitate(id, model);
        self.messages[id].size = size;
        if self.trace.is_some() {
            self.note_birth(id, Some(model));
        }
        id
    }

    pub(super) fn carrier(&mut self, model: MessageId, size: f64) -> MessageId {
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
        self.own().absorbed += contents.iter().map(|&id| self.packets(id)).sum::<u64>();
        self.note_packing(batch, contents);
        if let Some(total) = total {
            let part = |&id| self.messages.attribute(id, total) * self.packets(id) as f64;
            self.messages.attributes(batch)[total] = contents.iter().map(part).sum();
        }
        let weight = contents.iter().map(|&id| self.weight(id)).sum();
        let kin = self.kinship.of(batch);
        kin.cargo = Cargo { first_size: size, weight, total, ..Cargo::default() };
        std::mem::swap(&mut kin.contents, contents);
        batch
    }

    /// The messages of sources that a message is, or carries.
    pub(super) fn weight(&self, id: MessageId) -> f64 {
        match self.messages[id].ties.form {
            Form::Batch | Form::Piece => self.kinship.kin[id as usize].cargo.weight,
            Form::Attempt if self.is_an_own_attempt(id) => 0.0,
            _ => self.packets(id) as f64,
        }
    }

    /// A batch or a piece passes the value on when it is undone.
    pub fn set_attribute(&mut self, id: MessageId, index: usize, value: f64) {
        self.messages.attributes(id)[index] = value;
        if self.messages[id].ties.is_carrier() {
            let set = &mut self.kinship.of(id).cargo.set;
            if !set.contains(&index) {
                set.push(index);
            }
        }
    }

    pub fn items(&self, id: MessageId) -> usize {
        if self.is_batch(id) {
            let contents = self.kinship.kin[id as usize].contents.iter();
            let packets: u64 = contents.map(|&item| self.packets(item)).sum();
            packets.div_ceil(self.packets(id)) as usize
        } else {
            self.record_of(id).map_or(1, |record| record.items)
        }
    }

    /// Ends a batch and gives its contents to `take`. Says whether the message was a batch.
    pub fn unpack(&mut self, batch: MessageId, mut take: impl FnMut(&mut Self, MessageId)) -> bool {
        if !self.messages[batch].ties.is_batch() {
            return false;
        }
        let mut contents = std::mem::take(&mut self.kinship.of(batch).contents);
        let Cargo { total, first_size, set, .. } =
            std::mem::take(&mut self.kinship.of(batch).cargo);
        for id in contents.drain(..) {
            if self.is_bundle(id) && !self.bring_back_bundle(id, batch) {
                continue;
            }
            for &index in set.iter().filter(|&&index| Some(index) != total) {
                self.set_attribute(id, index, self.messages.attribute(batch, index));
            }
            self.messages[id].size *= growth(self.messages[batch].size, first_size);
            self.bring_back(id, batch);
            take(self, id);
        }
        self.kinship.of(batch).contents = contents;
        self.absorb(batch);
        true
    }

    pub(super) fn bring_back(&mut self, id: MessageId, carrier: MessageId) {
        self.messages.catch_up(id, carrier);
        self.messages[id].entered = self.now;
        self.own().made += self.packets(id);
        if self.is_followed(id) {
            self.note(id, What::Restored);
        }
    }

    pub(super) fn absorb(&mut self, carrier: MessageId) {
        if self.is_followed(carrier) {
            self.note(carrier, What::Dissolved);
        }
        self.own().absorbed += self.packets(carrier);
        self.tell_watchers(carrier, true);
        self.kinship.carriers -= 1;
        self.messages[carrier].ties.is_followed = false;
        self.remove(carrier);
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
    #[inline(always)]
    pub fn oldest(&mut self, id: MessageId) -> MessageId {
        if self.is_batch(id) { self.first_inside(id) } else { id }
    }

    #[inline(never)]
    fn first_inside(&mut self, mut id: MessageId) -> MessageId {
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
        pending.push(batch);
        while let Some(id) = pending.pop() {
            if !self.is_batch(id) {
                visit(self, id);
                continue;
            }
            for &item in self.kinship.kin[id as usize].contents.iter().rev() {
                self.messages.catch_up(item, id);
                pending.push(item);
            }
        }
        self.kinship.pending = pending;
    }

    /// Counts the messages of sources that are lost with this one, and that no other loss has doomed.
    /// Says whether the loss may cost the system a message.
    pub(super) fn doom(&mut self, id: MessageId) -> bool {
        let mut is_harmful = false;
        self.kinship.pending.push(id);
        while let Some(id) = self.kinship.pending.pop() {
            if self.keeper_of(id).is_some() || self.is_an_own_attempt(id) {
                continue;
            }
            let Kinship { kin, pending, outruns, .. } = &mut self.kinship;
            match self.messages[id].ties.form {
                Form::Batch => pending.extend(&kin[id as usize].contents),
                Form::Piece => {
                    let whole = kin[id as usize].whole;
                    let pieces = &mut kin[whole as usize].pieces;
                    match (std::mem::replace(&mut pieces.is_spoilt, true), *outruns) {
                        (true, _) => {}
                        (false, true) => {
                            pieces.spoilt_in = Some(self.block);
                            is_harmful = true;
                        }
                        (false, false) => pending.push(whole),
                    }
                }
                form @ (Form::Original | Form::Copy | Form::Attempt) => {
                    self.own().doomed += self.packets(id);
                    is_harmful |= form != Form::Attempt;
                }
                Form::Duplicate | Form::Outrun => {}
            }
        }
        is_harmful
    }

    /// Ends a message, and all that ends with it. `cause` is for those that are lost.
    #[inline(never)]
    pub(super) fn end_with_ties(&mut self, id: MessageId, fate: Fate, cause: &Cause) {
        self.kinship.endings.push((id, fate));
        self.finish_endings(cause);
    }

    pub(super) fn finish_endings(&mut self, cause: &Cause) {
        while let Some((id, fate)) = self.kinship.endings.pop() {
            let super::Message { ties, born, .. } = self.messages[id];
            if ties.is_followed {
                let what = match fate {
                    Fate::Delivered => What::Delivered(self.now - born),
                    Fate::Lost => What::Lost(cause.to_string()),
                };
                self.note(id, what);
            }
            if self.kinship.outruns
                && let Some(block) = self.kinship.of(id).pieces.spoilt_in.take()
            {
                self.acting_for(block, |context| context.doom(id));
            }
            if let Some(keeper) = self.keeper_of(id).filter(|_| fate == Fate::Lost) {
                self.return_to_keeper(id, keeper);
                continue;
            }
            if ties.is_batch() {
                let Kinship { kin, endings, .. } = &mut self.kinship;
                endings.extend(kin[id as usize].contents.drain(..).rev().map(|item| (item, fate)));
            } else if ties.is_piece() {
                let whole = self.end_piece(id, fate);
                let Pieces { left, is_spoilt, first_back, .. } = self.kinship.of(whole).pieces;
                let is_incomplete =
                    left == 0 && is_spoilt && self.messages[whole].ties.form != Form::Outrun;
                if let Some((join, _)) = first_back.filter(|_| is_incomplete) {
                    self.acting_for(join, |context| context.count(Counted::Incomplete));
                }
                if left == 0 {
                    let fate = if is_spoilt { Fate::Lost } else { Fate::Delivered };
                    self.kinship.endings.push((whole, fate));
                }
            } else if ties.form == Form::Attempt {
                self.end_attempt(id);
            } else if ties.is_counted() && fate == Fate::Delivered {
                self.count_delivery(id);
            } else if ties.is_counted() {
                self.lost.add(&self.messages[id]);
            }
            if ties.is_counted() {
                self.bundles.surplus -= ties.packets() as i64 - 1;
            }
            self.kinship.carriers -= usize::from(!ties.is_counted());
            self.tell_watchers(id, fate == Fate::Delivered);
            self.messages[id].ties.is_followed = false;
            self.remove(id);
        }
    }
}

/// The factor by which a carrier was compressed or coded on its way.
pub(super) fn growth(size: f64, first_size: f64) -> f64 {
    if first_size > 0.0 { size / first_size } else { 1.0 }
}
