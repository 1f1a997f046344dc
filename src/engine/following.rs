//! Keeps the itineraries and the trace. A message that is not followed costs one test of a flag.

use super::itinerary::{Itinerary, Stay};
use super::trace::{Happening, What};
use super::{Context, MessageId, Next, Ticks};

impl Context {
    #[inline(always)]
    pub fn is_followed(&self, id: MessageId) -> bool {
        self.messages[id].ties.is_followed
    }

    pub fn itinerary(&self, id: MessageId) -> Option<&Itinerary> {
        self.messages.itinerary(id)
    }

    /// Whether anyone will ask where the time went.
    pub fn splits_transit(&self) -> bool {
        self.splits_transit
    }

    /// Follows the message from this block on, as one that stands for `weight` messages. With a
    /// weight of 0, it only ends what this block began on an earlier visit.
    #[cold]
    pub fn pick(&mut self, id: MessageId, weight: f64) {
        let is_batch = self.is_batch(id);
        let itinerary = self.messages.follow(id, self.now);
        itinerary.is_carrier |= is_batch && weight > 0.0;
        itinerary.pick(self.block as u32, self.now, weight);
        self.messages[id].ties.is_followed = itinerary.is_wanted() || itinerary.number > 0;
    }

    /// Adds to the trace, if there is one.
    #[cold]
    pub fn note(&mut self, id: MessageId, what: What) {
        let message = self.messages.itinerary(id).map_or(0, |itinerary| itinerary.number);
        if let Some(trace) = self.trace.as_mut().filter(|_| message > 0) {
            let super::Message { size, class, .. } = self.messages[id];
            trace.add(Happening { time: self.now, message, block: self.block, what, size, class });
        }
    }

    /// Gives a new message its number in the trace.
    #[cold]
    pub(super) fn note_birth(&mut self, id: MessageId, model: Option<MessageId>) {
        let now = self.now;
        let parent = model.and_then(|model| self.itinerary(model)).map(|model| model.number);
        if let Some(trace) = self.trace.as_mut().filter(|trace| !trace.is_over(now)) {
            trace.numbered += 1;
            self.messages.follow(id, now).number = trace.numbered;
            self.note(id, parent.map_or(What::Made, What::Formed));
        }
    }

    #[cold]
    pub(super) fn note_wait(&mut self, id: MessageId, wait: Ticks, starts: bool) {
        let itinerary = self.messages.follow(id, self.now);
        itinerary.wait = itinerary.wait.max(wait);
        if starts {
            self.note(id, What::Starts(wait));
        }
    }

    #[cold]
    pub(super) fn note_departure(&mut self, id: MessageId, from: u32) {
        let itinerary = self.messages.follow(id, self.now);
        let was_resting = std::mem::take(&mut itinerary.is_resting);
        let Stay { block, waiting, service, .. } = itinerary.leave(from, self.now);
        if was_resting || waiting + service > 0.0 {
            self.acting_for(block as usize, |own| own.note(id, What::Leaves { waiting, service }));
        }
    }

    /// Gives the message's number and the length of the queue.
    #[cold]
    pub(super) fn note_arrival(&mut self, id: MessageId) -> (u64, f64) {
        self.note(id, What::Arrives);
        (self.itinerary(id).map_or(0, |own| own.number), self.own().queue.level())
    }

    #[cold]
    pub(super) fn note_answer(&mut self, id: MessageId, next: Next, (number, queue): (u64, f64)) {
        let length = self.own().queue.level();
        // It may have ended here, and its place gone to another.
        let Some(own) = self.messages.itinerary_mut(id).filter(|own| own.number == number) else {
            return;
        };
        own.is_resting = next == Next::Rest;
        match next {
            Next::Pass(pin) => self.note(id, What::Passes(pin)),
            Next::Resized => self.note(id, What::Passes(0)),
            Next::Rest if length > queue => self.note(id, What::Waits(length)),
            Next::Rest | Next::Later => {}
        }
    }

    /// The time until the message is taken counts as a wait in `sender`.
    pub(super) fn note_refusal(&mut self, id: MessageId, sender: u32) {
        if let Some(own) = self.messages.itinerary_mut(id) {
            own.held_in = Some(sender);
            self.note(id, What::Arrives);
            self.note(id, What::Refused);
        }
    }

    /// A message that is put off will arrive again, and the trace should tell of that once.
    pub(super) fn forget_arrival(&mut self, id: MessageId) {
        let number = self.itinerary(id).map_or(0, |own| own.number);
        if let Some(trace) = &mut self.trace {
            trace.happenings.pop_if(|last| last.message == number && last.what == What::Arrives);
        }
    }

    /// A batch has only its own past, and is followed if anything in it is.
    pub(super) fn note_packing(&mut self, batch: MessageId, contents: &[MessageId]) {
        let now = self.now;
        let number = self.itinerary(batch).map_or(0, |own| own.number);
        let mut is_wanted = false;
        for &id in contents {
            if let Some(itinerary) = self.messages.itinerary_mut(id) {
                itinerary.leave(self.block as u32, now);
                itinerary.is_resting = false;
                is_wanted |= itinerary.is_wanted();
                self.note(id, What::Packed(number));
            }
        }
        self.messages[batch].ties.is_followed = false;
        if is_wanted || number > 0 {
            let itinerary = self.messages.follow(batch, now);
            itinerary.number = number;
            itinerary.is_carrier = is_wanted;
        }
    }

    pub(super) fn take_happenings(&mut self) -> Vec<Happening> {
        self.trace.as_mut().map(|trace| std::mem::take(&mut trace.happenings)).unwrap_or_default()
    }
}
