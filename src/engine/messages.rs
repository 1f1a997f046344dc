//! The pool of messages. Places are reused, so a run allocates only while its backlog grows.

use std::ops::{Index, IndexMut, Range};

use super::{Itinerary, Ticks};

/// With their queues and timers, this many fit in well under 1 GB.
const MOST_MESSAGES: usize = 7_000_000;

/// It fits in a timer's token.
pub type MessageId = u32;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Form {
    #[default]
    Original,
    Batch,
    Piece,
    Copy,
    /// It is sent for a request that waits in its caller.
    Attempt,
    /// It is data that is sent again, although it has been delivered.
    Duplicate,
    /// It is the whole of pieces whose message has gone on without them.
    Outrun,
}

/// Says which tables have an entry for a message. Most have none.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(8))]
pub(super) struct Ties {
    /// 0 for a single message. For a bundle, one more than its packets, of which it may have none.
    pub bundle: u32,
    pub is_followed: bool,
    pub is_cancelled: bool,
    pub is_watched: bool,
    pub form: Form,
}

impl Ties {
    /// The fields as they lie in memory, so that the compiler tests them all at once.
    #[inline(always)]
    fn bits(self) -> u64 {
        u64::from(self.bundle)
            | u64::from(self.is_followed) << 32
            | u64::from(self.is_cancelled) << 40
            | u64::from(self.is_watched) << 48
            | (self.form as u64) << 56
    }

    #[inline(always)]
    pub fn are_none(self) -> bool {
        self.bits() == 0
    }

    #[inline(always)]
    pub fn is_bundle(self) -> bool {
        self.bundle != 0
    }

    #[inline(always)]
    pub fn packets(self) -> u64 {
        if self.is_bundle() { u64::from(self.bundle - 1) } else { 1 }
    }

    pub fn set_packets(&mut self, packets: u64) {
        self.bundle = packets as u32 + 1;
    }

    pub fn make_single(&mut self) {
        self.bundle = 0;
    }

    #[inline(always)]
    pub fn is_batch(self) -> bool {
        self.form == Form::Batch
    }

    pub fn is_piece(self) -> bool {
        self.form == Form::Piece
    }

    /// Whether the system counts it as one of its messages.
    pub fn is_counted(self) -> bool {
        matches!(self.form, Form::Original | Form::Copy)
    }

    /// Whether it is a bundle, followed or cancelled, and so must be handed over in the slow and general way.
    #[inline(always)]
    pub fn needs_care(self) -> bool {
        self.bits() << 16 != 0
    }

    pub fn is_carrier(self) -> bool {
        self.is_batch() || self.is_piece()
    }
}

/// The further numbers that each message has: first its attributes, and then times.
#[derive(Debug, Clone, Copy, Default)]
pub struct Notes {
    /// These begin as 0.
    pub attributes: usize,
    /// These begin as NaN, and keep their latest value through batches and pieces.
    pub times: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Message {
    /// In a bundle, that of each packet.
    pub size: f64,
    pub priority: f64,
    pub(super) born: Ticks,
    /// When it came to the block that has it.
    pub(super) entered: Ticks,
    pub(super) origin: u32,
    /// The last block in which it came to rest.
    pub(super) at: u32,
    /// 0 is none.
    pub class: u32,
    pub(super) ties: Ties,
    /// The block that stamped it last, and when: NaN if none has.
    pub stamped_by: u32,
    pub stamp: Ticks,
}

/// What a new message is like.
#[derive(Debug, Clone, Copy, Default)]
pub struct NewMessage {
    pub size: f64,
    pub priority: f64,
    pub class: u32,
}

impl Message {
    #[inline(always)]
    pub(super) fn new(
        origin: usize,
        now: Ticks,
        NewMessage { size, priority, class }: NewMessage,
    ) -> Self {
        Self {
            size,
            priority,
            born: now,
            entered: now,
            origin: origin as u32,
            at: origin as u32,
            class,
            ties: Ties::default(),
            stamped_by: 0,
            stamp: f64::NAN,
        }
    }

    /// Whether it is as its source made it, and nobody follows or watches it.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.ties.are_none()
    }

    #[inline(always)]
    pub fn is_followed(&self) -> bool {
        self.ties.is_followed
    }

    pub fn origin(&self) -> usize {
        self.origin as usize
    }
}

pub struct Messages {
    all: Vec<Message>,
    free: Vec<MessageId>,
    notes: Vec<f64>,
    note_count: usize,
    attributes: usize,
    /// An entry counts only while its message is followed.
    itineraries: Vec<Option<Box<Itinerary>>>,
}

impl Messages {
    pub fn new(Notes { attributes, times }: Notes) -> Self {
        Self {
            all: Vec::new(),
            free: Vec::new(),
            notes: Vec::new(),
            note_count: attributes + times,
            attributes,
            itineraries: Vec::new(),
        }
    }

    /// The most that a run may hold. A message is 8 words, and its notes may be copied as they grow.
    pub fn most(&self) -> usize {
        MOST_MESSAGES * 8 / (8 + 2 * self.note_count)
    }

    /// The place of a message that has ended, if there is one.
    #[inline(always)]
    pub fn reuse(&mut self) -> Option<MessageId> {
        self.free.pop()
    }

    pub fn grow(&mut self) -> MessageId {
        self.all.push(Message::new(0, 0.0, NewMessage::default()));
        self.notes.resize(self.all.len() * self.note_count, f64::NAN);
        (self.all.len() - 1) as MessageId
    }

    #[inline(always)]
    pub fn replace(&mut self, id: MessageId, message: Message) {
        self[id] = message;
        if self.note_count > 0 {
            self.clear_notes(id);
        }
    }

    #[inline(never)]
    fn clear_notes(&mut self, id: MessageId) {
        self.attributes(id).fill(0.0);
        self.times(id).fill(f64::NAN);
    }

    #[inline(always)]
    pub fn remove(&mut self, id: MessageId) {
        self.free.push(id);
    }

    fn notes_of(&self, id: MessageId) -> Range<usize> {
        id as usize * self.note_count..(id as usize + 1) * self.note_count
    }

    pub fn attribute(&self, id: MessageId, index: usize) -> f64 {
        self.notes[self.notes_of(id)][index]
    }

    pub fn attributes(&mut self, id: MessageId) -> &mut [f64] {
        let notes = self.notes_of(id);
        &mut self.notes[notes][..self.attributes]
    }

    #[inline(always)]
    pub fn times(&mut self, id: MessageId) -> &mut [f64] {
        let notes = self.notes_of(id);
        &mut self.notes[notes.start + self.attributes..notes.end]
    }

    /// Makes `id` the same as `model`, but with no ties.
    pub fn imitate(&mut self, id: MessageId, model: MessageId) {
        self[id] = Message { ties: Ties::default(), ..self[model] };
        let from = self.notes_of(model);
        self.notes.copy_within(from, id as usize * self.note_count);
        self.imitate_itinerary(id, model);
    }

    pub(super) fn imitate_itinerary(&mut self, id: MessageId, model: MessageId) {
        if let Some(mut itinerary) = self.itinerary(model).cloned() {
            let own = self.follow(id, 0.0);
            itinerary.number = own.number;
            itinerary.is_resting = false;
            *own = itinerary;
        }
    }

    pub(super) fn itinerary(&self, id: MessageId) -> Option<&Itinerary> {
        self[id].ties.is_followed.then(|| self.itineraries[id as usize].as_deref())?
    }

    pub(super) fn itinerary_mut(&mut self, id: MessageId) -> Option<&mut Itinerary> {
        self[id].ties.is_followed.then(|| self.itineraries[id as usize].as_deref_mut())?
    }

    /// Brings a message and its notes into the cache.
    #[inline(always)]
    pub(super) fn fetch(&self, id: MessageId) {
        let first_note = self.notes_of(id).next().map(|note| self.notes[note]);
        std::hint::black_box((self[id].size, first_note));
    }

    /// Its itinerary, which begins at `now` if it had none.
    pub(super) fn follow(&mut self, id: MessageId, now: Ticks) -> &mut Itinerary {
        let was_followed = std::mem::replace(&mut self[id].ties.is_followed, true);
        if self.itineraries.len() <= id as usize {
            self.itineraries.resize_with(id as usize + 1, || None);
        }
        let itinerary = self.itineraries[id as usize].get_or_insert_default();
        if !was_followed {
            itinerary.begin(now);
        }
        itinerary
    }

    /// Gives `id` those times that `carrier` has gathered since they parted.
    pub fn catch_up(&mut self, id: MessageId, carrier: MessageId) {
        let Message { stamp, stamped_by, .. } = self[carrier];
        if stamp >= self[id].stamp.max(0.0) {
            self[id].stamp = stamp;
            self[id].stamped_by = stamped_by;
        }
        for note in 0..self.note_count - self.attributes {
            let later = self.time(carrier, note).max(self.time(id, note));
            *self.time_mut(id, note) = later;
        }
        // Most messages of a followed batch are not followed themselves, and have nothing to learn from it.
        let is_concerned = |it: &Itinerary| it.has_picks() || self[id].ties.is_followed;
        if self.itinerary(carrier).is_some_and(is_concerned) {
            self.share_itinerary(id, carrier);
        }
    }

    /// Takes from a piece of a batch the times that it has only from the batch's first message.
    pub fn forget_times_of(&mut self, piece: MessageId, first: MessageId) {
        let Message { stamp, stamped_by, .. } = self[first];
        if self[piece].stamp == stamp && self[piece].stamped_by == stamped_by {
            self[piece].stamp = f64::NAN;
        }
        for (own, other) in self.notes_of(piece).zip(self.notes_of(first)).skip(self.attributes) {
            if self.notes[own] == self.notes[other] {
                self.notes[own] = f64::NAN;
            }
        }
    }

    #[cold]
    pub(super) fn share_itinerary(&mut self, id: MessageId, carrier: MessageId) {
        let Some(theirs) = self.itineraries[carrier as usize].take() else { return };
        let is_batch = self[id].ties.is_batch();
        let own = self.follow(id, 0.0);
        own.catch_up(&theirs);
        own.is_carrier |= is_batch && own.is_wanted();
        self[id].ties.is_followed = own.is_wanted() || own.number > 0;
        self.itineraries[carrier as usize] = Some(theirs);
    }

    /// Every id is below this.
    pub(super) fn places(&self) -> usize {
        self.all.len()
    }

    /// The messages that exist, in no order.
    pub(super) fn ids(&self) -> impl Iterator<Item = MessageId> {
        let mut is_live = vec![true; self.all.len()];
        for &id in &self.free {
            is_live[id as usize] = false;
        }
        (0..).zip(is_live).filter_map(|(id, is_live)| is_live.then_some(id))
    }

    #[inline(always)]
    pub(super) fn time(&self, id: MessageId, note: usize) -> Ticks {
        self.notes[id as usize * self.note_count + self.attributes + note]
    }

    #[inline(always)]
    pub(super) fn time_mut(&mut self, id: MessageId, note: usize) -> &mut Ticks {
        &mut self.notes[id as usize * self.note_count + self.attributes + note]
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
