//! Bundles. One message stands for a train of equal packets, and is counted as all of them.
//!
//! A bundle is where its last packet is, and has that packet's times. The others have come before it,
//! so a block can work out what it would have done with them in the meantime.

use super::messages::Form;
use super::{Context, MessageId, NewMessage, Ticks};

/// A bundle's count must fit beside its other ties.
pub const MOST_PACKETS: u64 = 4_000_000_000;

/// How the packets of a bundle have come to the block that has it.
#[derive(Debug, Clone, Copy)]
pub struct Train {
    /// The time from the first of them to the last, and from the last to the bundle's arrival.
    pub length: Ticks,
    pub lag: Ticks,
    /// The packets that came at the same instant as the last, with that one.
    pub clump: f64,
    /// The packets that the block has served already. A part of one is work that is begun.
    pub served: f64,
}

impl Train {
    pub fn even(length: Ticks) -> Self {
        Self { length, lag: 0.0, clump: 1.0, served: 0.0 }
    }

    pub fn all_at_once(packets: u64) -> Self {
        Self { clump: packets as f64, ..Self::even(0.0) }
    }
}

/// Which of a bundle's packets are taken from it. For frames, that decides how many messages go too.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Choice {
    InARow,
    /// A message that is spread over several frames goes if any of them does.
    Scattered,
}

#[derive(Default)]
pub(super) struct Bundles {
    /// An entry counts only while its message is a bundle.
    trains: Vec<Train>,
    /// The packets that the system counts, less the bundles in which they are.
    pub surplus: i64,
    /// What rounding has taken from the shares of contents so far, and owes to the next.
    owed: f64,
}

impl Bundles {
    pub fn are_in_use(&self) -> bool {
        !self.trains.is_empty()
    }

    fn round(&mut self, share: f64, packets: u64) -> u64 {
        let exact = share * packets as f64 + self.owed;
        let whole = exact.round().clamp(0.0, packets as f64);
        self.owed = exact - whole;
        whole as u64
    }
}

impl Context {
    #[inline(always)]
    pub fn is_bundle(&self, id: MessageId) -> bool {
        self.messages[id].ties.is_bundle()
    }

    /// A single message is one packet.
    #[inline(always)]
    pub fn packets(&self, id: MessageId) -> u64 {
        self.messages[id].ties.packets()
    }

    pub fn train(&self, id: MessageId) -> Train {
        if self.is_bundle(id) { self.bundles.trains[id as usize] } else { Train::even(0.0) }
    }

    /// A single message has no train to change.
    pub fn set_train(&mut self, id: MessageId, train: Train) {
        if self.is_bundle(id) {
            self.bundles.trains[id as usize] = train;
        }
    }

    /// The packets of a message that its block has still to finish, and that take room there.
    #[inline(always)]
    pub fn present(&self, id: MessageId) -> usize {
        if !self.is_bundle(id) {
            return 1;
        }
        (self.packets(id) - self.bundles.trains[id as usize].served as u64) as usize
    }

    #[inline(always)]
    pub fn bits_present(&self, id: MessageId) -> f64 {
        if self.is_bundle(id) { self.size(id) * self.present(id) as f64 } else { self.size(id) }
    }

    pub(super) fn make_a_bundle(&mut self, id: MessageId, packets: u64, train: Train) {
        if self.messages[id].ties.is_counted() {
            self.bundles.surplus += packets as i64 - self.packets(id) as i64;
        }
        self.messages[id].ties.set_packets(packets);
        let trains = &mut self.bundles.trains;
        trains.resize(trains.len().max(id as usize + 1), train);
        trains[id as usize] = train;
    }

    /// Makes so many packets, of which the first was complete this long ago, and sends them.
    pub fn emit_bundle(&mut self, new: NewMessage, packets: u64, length: Ticks) {
        let id = self.create(new);
        self.own().entered += packets - 1;
        self.created += packets - 1;
        self.make_a_bundle(id, packets, Train::even(length));
        self.send_new(id);
    }

    /// Takes one packet or more from a message, as a bundle of their own that has had no service. If they
    /// are all that it has, this is the message itself.
    pub fn take_packets(&mut self, id: MessageId, packets: u64, choice: Choice) -> MessageId {
        let all = self.packets(id);
        if packets == all {
            return id;
        }
        let train = self.train(id);
        let part = self.imitation(id, self.size(id));
        let ties = self.messages[id].ties;
        self.messages[part].at = self.block as u32;
        self.make_a_bundle(id, all - packets, train);
        if !ties.is_counted() {
            self.messages[part].ties.form = ties.form;
            self.kinship.carriers += 1;
            self.share_contents(id, part, packets, choice);
        }
        let clump = train.clump.min(packets as f64);
        self.make_a_bundle(part, packets, Train { served: 0.0, clump, ..train });
        part
    }

    /// Gives so many frames that have been taken from a bundle their share of its contents.
    fn share_contents(&mut self, rest: MessageId, part: MessageId, frames: u64, choice: Choice) {
        let mut cargo = self.kinship.of(rest).cargo.clone();
        let contents = std::mem::take(&mut self.kinship.of(rest).contents);
        let all = (self.packets(rest) + frames) as f64;
        let messages = contents.iter().map(|&id| self.packets(id)).sum::<u64>().max(1);
        let spread = (all / messages as f64 + f64::from(cargo.is_spanning)).max(1.0);
        let share = match choice {
            Choice::InARow => frames as f64 / all,
            Choice::Scattered => chance_of_a_hit(frames as f64, all, spread),
        };
        let mut sides = [Vec::new(), Vec::new()];
        for id in contents {
            let count = self.packets(id);
            let packets = self.bundles.round(share, count);
            if packets > 0 {
                sides[0].push(self.take_packets(id, packets, choice));
            }
            if packets < count || count == 0 {
                sides[1].push(id);
            }
        }
        // A batch takes after its first message, so one that carries only the middle of another needs a blank.
        for side in 0..2 {
            if sides[side].is_empty() {
                sides[side].push(self.blank_like(sides[1 - side][0]));
            }
        }
        for (carrier, contents) in [rest, part].into_iter().zip(sides.into_iter().rev()) {
            cargo.weight = contents.iter().map(|&id| self.weight(id)).sum();
            // Frames that were hit here and there share no message.
            cargo.is_spanning &= carrier == rest || choice == Choice::InARow;
            let kin = self.kinship.of(carrier);
            kin.cargo = cargo.clone();
            kin.contents = contents;
        }
    }

    /// A bundle of no packets.
    pub fn blank_like(&mut self, model: MessageId) -> MessageId {
        let blank = self.imitation(model, self.size(model));
        self.make_a_bundle(blank, 0, Train::even(0.0));
        blank
    }

    /// Puts messages in a bundle of so many frames, each of this size. `contents` is left empty.
    pub fn pack_frames(&mut self, contents: &mut Vec<MessageId>, frames: Frames) -> MessageId {
        let Frames { mut count, size, total, train, is_spanning, are_pieces } = frames;
        if count > MOST_PACKETS {
            let cause = format!("one bundle would make {count} frames or pieces");
            self.fail(cause, "give a smaller `bundle`".to_owned());
            count = 1;
        }
        let id = self.pack(contents, size, total);
        self.own().made += count - 1;
        self.make_a_bundle(id, count, train);
        if let Some(total) = total {
            self.messages.attributes(id)[total] /= count as f64;
        }
        let cargo = &mut self.kinship.of(id).cargo;
        cargo.is_spanning = is_spanning;
        cargo.is_in_pieces = are_pieces;
        id
    }

    /// Whether it is a bundle of pieces. Such a bundle holds their messages as a batch would.
    pub fn is_in_pieces(&self, id: MessageId) -> bool {
        self.is_batch(id) && self.kinship.get(id).is_some_and(|kin| kin.cargo.is_in_pieces)
    }

    /// Takes one frame from a bundle of them, as an ordinary batch.
    pub fn take_one_frame(&mut self, id: MessageId) -> MessageId {
        let frame = self.take_packets(id, 1, Choice::InARow);
        debug_assert!(self.messages[frame].ties.form == Form::Batch);
        self.messages[frame].ties.make_single();
        frame
    }

    /// Gives a bundle that leaves its batch the train of that batch. A blank ends here, and gives `false`.
    pub(super) fn bring_back_bundle(&mut self, id: MessageId, batch: MessageId) -> bool {
        let packets = self.packets(id) as f64;
        if packets == 0.0 {
            self.bundles.surplus += 1;
            self.messages[id].ties.is_followed = false;
            self.remove(id);
            return false;
        }
        let train = self.train(batch);
        let clump =
            (train.clump * packets / self.packets(batch) as f64).round().clamp(1.0, packets);
        self.set_train(id, Train { clump, ..train });
        true
    }

    /// Makes all the times of a message later by so much. One that is passed on late then loses no time
    /// by it, and one that stands for packets which came earlier gains their wait.
    pub fn shift(&mut self, id: MessageId, time: Ticks) {
        self.kinship.pending.push(id);
        while let Some(id) = self.kinship.pending.pop() {
            let message = &mut self.messages[id];
            message.born += time;
            message.entered += time;
            message.stamp += time;
            for note in self.messages.times(id) {
                *note += time;
            }
            if let Some(itinerary) = self.messages.itinerary_mut(id) {
                itinerary.shift(time);
            }
            if self.is_batch(id) {
                self.kinship.queue_contents_of(id);
            }
        }
    }

    /// The block was at work for so long on packets that it has only now heard of. Its queue and its store
    /// were then as the last of them finds them.
    pub fn was_busy(&mut self, time: Ticks) {
        let own = self.own();
        own.busy.make_up(time, 1.0);
        own.queue.make_up(time, own.queue.level());
        own.storage.make_up(time, own.storage.level());
    }

    /// Notes what bundles hide of so many packets: the mean of their waits, and the share that is lost.
    pub fn note_unseen(&mut self, packets: u64, wait: Ticks, loss: f64) {
        let packets = packets as f64;
        let unseen = &mut self.own().unseen;
        unseen.packets += packets;
        unseen.waits += packets * super::seconds(wait);
        unseen.lost += packets * loss;
    }

    /// Notes packets that might have had the place of others, and bits by which the block's store may be off.
    pub fn note_unseen_room(&mut self, contested: f64, bits: f64) {
        let unseen = &mut self.own().unseen;
        unseen.contested += contested;
        unseen.bits = unseen.bits.max(bits);
    }
}

/// What a bundle of frames or of pieces is like.
pub struct Frames {
    pub count: u64,
    pub size: f64,
    /// The attribute in which each has the sum of its messages' own.
    pub total: Option<usize>,
    pub train: Train,
    /// Messages run on from one frame to the next.
    pub is_spanning: bool,
    pub are_pieces: bool,
}

/// The chance that a message which is spread over so many frames is in any of `hit` out of `all`.
fn chance_of_a_hit(hit: f64, all: f64, spread: f64) -> f64 {
    if all - hit < spread {
        return 1.0;
    }
    -(spread * (-hit / (all - (spread - 1.0) / 2.0)).ln_1p()).exp_m1()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hit_is_as_likely_as_in_draws_without_replacement() {
        let missed = (90.0 / 100.0) * (89.0 / 99.0) * (88.0 / 98.0);
        assert!((chance_of_a_hit(10.0, 100.0, 3.0) - (1.0 - missed)).abs() < 1e-4);
        assert!((chance_of_a_hit(10.0, 100.0, 1.0) - 0.1).abs() < 1e-12);
        assert_eq!(chance_of_a_hit(1.0, 5.0, 5.0), 1.0);
    }
}
