//! Splits a message into pieces, and joins them again.

use super::kinship::{Cargo, Fate, Kin, Pieces, growth};
use super::messages::Form;
use super::{Context, MessageId};
use crate::results::{Cause, Counted};

impl Context {
    /// Replaces a message with `count` pieces. `size_of` and `take` get their numbers, from 0.
    pub fn split(
        &mut self,
        whole: MessageId,
        count: usize,
        size_of: impl Fn(usize) -> f64,
        mut take: impl FnMut(&mut Self, usize, MessageId),
    ) {
        self.kinship.of(whole).pieces = Pieces::new(count);
        let weight = self.weight(whole) / count as f64;
        self.own().absorbed += 1;
        let oldest = self.oldest(whole);
        for number in 0..count {
            let piece = self.carrier(whole, self.messages[whole].size);
            self.messages.catch_up(piece, oldest);
            self.messages.imitate_itinerary(piece, oldest);
            // Any message in a batch may be followed, and not only its first.
            if self.itinerary(whole).is_some_and(|own| own.is_carrier) {
                self.messages.follow(piece, self.now).is_carrier = true;
            }
            self.messages[piece].ties.form = Form::Piece;
            self.messages[piece].size = size_of(number);
            if self.kinship.cancels {
                self.messages[piece].ties.is_cancelled = self.messages[whole].ties.is_cancelled;
                self.kinship.of(whole).pieces.listed.push(Some(piece));
            }
            let kin = self.kinship.of(piece);
            kin.whole = whole;
            kin.place = number;
            kin.copied_at.clear();
            kin.cargo = Cargo { first_size: self.messages[piece].size, weight, ..Cargo::default() };
            take(self, number, piece);
        }
    }

    pub fn is_piece(&self, id: MessageId) -> bool {
        self.messages[id].ties.is_piece()
    }

    /// Takes in a piece. With the last, or with so many as are `enough`, it gives back the whole, as
    /// having been here since the first.
    pub fn join(&mut self, piece: MessageId, enough: usize) -> Option<MessageId> {
        let mut whole = self.end_piece(piece, Fate::Delivered);
        let is_late = self.messages[whole].ties.form == Form::Outrun;
        let Cargo { first_size, set, .. } = std::mem::take(&mut self.kinship.of(piece).cargo);
        let pieces = &mut self.kinship.of(whole).pieces;
        pieces.joined_size += self.messages[piece].size;
        pieces.joined_first_size += first_size;
        let (_, first_back) = *pieces.first_back.get_or_insert((self.block, self.now));
        let growth = growth(pieces.joined_size, pieces.joined_first_size);
        let is_last = pieces.left == 0;
        pieces.joined += 1;
        let has_all = is_last && !pieces.is_spoilt && !pieces.is_partial;
        let is_whole = (has_all || pieces.joined == enough) && !is_late;
        if is_late {
            self.count(Counted::Late);
        } else if is_whole {
            pieces.spoilt_in = None;
            if !is_last {
                whole = self.outrun_pieces(whole);
            }
            if self.is_batch(whole) {
                let oldest = self.oldest(whole);
                self.messages.forget_times_of(piece, oldest);
            }
            self.bring_back(whole, piece);
            self.messages[whole].entered = first_back;
            self.messages[whole].size *= growth;
            for index in set {
                self.set_attribute(whole, index, self.messages.attribute(piece, index));
            }
        }
        self.absorb(piece);
        if is_last && !is_whole {
            self.give_up_joining(whole);
        }
        self.finish_endings(&Cause::PieceLost);
        is_whole.then_some(whole)
    }

    /// Loses a message of which this block has joined all the pieces that will come.
    pub(super) fn give_up_joining(&mut self, whole: MessageId) {
        if self.messages[whole].ties.form == Form::Outrun {
            return self.kinship.endings.push((whole, Fate::Delivered));
        }
        self.count(Counted::Incomplete);
        if self.kinship.of(whole).pieces.is_spoilt {
            self.kinship.endings.push((whole, Fate::Lost));
        } else {
            self.own().made += 1;
            self.lose(whole, &Cause::PieceNotCopied);
        }
    }

    /// Notes that a piece is gone, and gives its whole.
    pub(super) fn end_piece(&mut self, piece: MessageId, fate: Fate) -> MessageId {
        let Kin { whole, place, .. } = *self.kinship.of(piece);
        let pieces = &mut self.kinship.of(whole).pieces;
        pieces.list(place, None);
        pieces.left -= 1;
        pieces.is_spoilt |= fate == Fate::Lost;
        pieces.last_end = (self.block, self.now);
        self.tell_copies(piece, whole, fate);
        whole
    }
}
