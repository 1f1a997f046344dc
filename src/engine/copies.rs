//! Copies. A copy is a message of its own, with a fate of its own.
//!
//! The copy of a batch holds copies. The pieces of one message that are copied at one output are
//! the pieces of one copy of it, so three frames that go to two stations give each one message.

use super::kinship::{Fate, Pieces};
use super::messages::Form;
use super::{Context, MessageId};
use crate::results::Cause;

impl Context {
    /// Makes the copy that is to leave by `pin`.
    pub fn copy(&mut self, original: MessageId, pin: usize) -> MessageId {
        let output = self.wiring.index(self.block, pin);
        let first = self.imitation(original, self.size(original));
        self.own().made += self.packets(original);
        self.own().carried += self.weight(original);
        let mut pending = vec![(first, original)];
        while let Some((copy, model)) = pending.pop() {
            let ties = self.messages[model].ties;
            // A piece that comes by a second time would be one too many.
            let is_new_piece =
                ties.is_piece() && !self.kinship.of(model).copied_at.contains(&output);
            if ties.is_batch() {
                for item in self.kinship.of(model).contents.clone() {
                    let twin = self.imitation(item, self.size(item));
                    self.kinship.of(copy).contents.push(twin);
                    pending.push((twin, item));
                }
            } else if is_new_piece {
                let whole = self.kinship.of(model).whole;
                let twin = self.copy_of_whole(whole, output, &mut pending);
                self.kinship.of(model).copied_at.push(output);
                self.kinship.of(copy).copied_at.clear();
                self.kinship.of(copy).whole = twin;
            } else if ties.form != Form::Duplicate {
                self.created += ties.packets();
                self.messages[copy].ties.form = Form::Copy;
                self.copy_packets(copy, model);
                continue;
            }
            self.messages[copy].ties.form = ties.form;
            self.copy_packets(copy, model);
            self.kinship.carriers += 1;
            self.kinship.of(copy).cargo = self.kinship.of(model).cargo.clone();
        }
        first
    }

    fn copy_packets(&mut self, copy: MessageId, model: MessageId) {
        if self.is_bundle(model) {
            self.make_a_bundle(copy, self.packets(model), self.train(model));
        }
    }

    /// The copy is made when its first piece is. What it is tied to is then left in `pending`.
    fn copy_of_whole(
        &mut self,
        whole: MessageId,
        output: usize,
        pending: &mut Vec<(MessageId, MessageId)>,
    ) -> MessageId {
        let pieces = &self.kinship.of(whole).pieces;
        if let Some(&(_, twin)) = pieces.copies.iter().find(|(at, _)| *at == output) {
            return twin;
        }
        let mut own = Pieces::new(pieces.left);
        own.is_spoilt = pieces.is_spoilt;
        own.is_partial = pieces.left < pieces.count;
        let twin = self.imitation(whole, self.size(whole));
        self.kinship.of(twin).pieces = own;
        self.kinship.of(whole).pieces.copies.push((output, twin));
        pending.push((twin, whole));
        twin
    }

    /// A piece has ended, so the copies of its whole that lack it will never get it.
    pub(super) fn tell_copies(&mut self, piece: MessageId, whole: MessageId, fate: Fate) {
        let mut lacking = self.kinship.of(whole).pieces.copies.clone();
        lacking.retain(|(output, _)| !self.kinship.of(piece).copied_at.contains(output));
        while let Some((_, copy)) = lacking.pop() {
            lacking.extend(&self.kinship.of(copy).pieces.copies);
            self.do_without_a_piece(copy, fate);
        }
    }

    /// If no other piece is left, the copy ends where and when its last one did.
    fn do_without_a_piece(&mut self, copy: MessageId, fate: Fate) {
        let pieces = &mut self.kinship.of(copy).pieces;
        pieces.left -= 1;
        pieces.is_partial = true;
        pieces.is_spoilt |= fate == Fate::Lost;
        if pieces.left > 0 {
            return;
        }
        let (block, time) = pieces.last_end;
        let was_joined = pieces.first_back.is_some();
        let fate = if pieces.is_spoilt { Fate::Lost } else { Fate::Delivered };
        let others = std::mem::take(&mut self.kinship.endings);
        self.messages[copy].born += self.now - time;
        self.acting_for(block, |context| {
            if was_joined {
                context.give_up_joining(copy);
            } else {
                context.kinship.endings.push((copy, fate));
            }
            context.finish_endings(&Cause::PieceLost);
        });
        self.kinship.endings = others;
    }
}
