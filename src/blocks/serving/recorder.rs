//! Stores messages, and plays them back while a signal is on.

use super::head::{Arrival, Head};
use super::intake::Intake;
use super::keeping::Keeping;
use super::tape::Tape;
use crate::blocks::draw::Draw;
use crate::blocks::rules::Spells;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Choice, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::{Block, WhenFull};
use crate::results::Cause;

const HIGH_PIN: usize = 1;
const LOW_PIN: usize = 2;
const RECEIVED_PIN: usize = 3;

const ACK_PIN: usize = 3;
const ERASE_PIN: usize = 4;

/// Sizes that fill the capacity but for rounding do fit.
const SLACK: f64 = 1e-12;

/// A message takes its room from when it begins to be recorded until all of it is played, or
/// else until it is acknowledged.
pub struct Recorder {
    capacity: f64,
    access: Draw,
    duplex: bool,
    when_full: WhenFull,
    /// The start-up of an empty tape, and the further time to rewind a full one.
    start_up: Ticks,
    rewind: Ticks,
    /// In bits.
    low_water: f64,
    high_water: f64,
    has_listeners: bool,
    passes_acknowledgements_on: bool,
    recording: Intake,
    keeping: Option<Box<Keeping>>,
    tape: Tape,
    head: Head,
    stored: f64,
    /// When it could not record, and why, if it gets bundles.
    obstacles: Option<Box<[(Cause, Spells); 2]>>,
}

impl Recorder {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let capacity = block.number("capacity");
        let share =
            |name| if block.number(name) > 0.0 { block.number(name) * capacity } else { 0.0 };
        Self {
            capacity,
            access: setup.draw(block, "access"),
            duplex: block.flag("duplex"),
            when_full: block.when_full(),
            start_up: ticks(block.number("start_up")),
            rewind: ticks(block.number("rewind")),
            low_water: share("low_water"),
            high_water: share("high_water"),
            has_listeners: [HIGH_PIN, LOW_PIN]
                .iter()
                .any(|&pin| !block.outputs[pin].wires.is_empty()),
            passes_acknowledgements_on: !block.outputs[RECEIVED_PIN].wires.is_empty(),
            recording: Intake::new(block, setup),
            keeping: Keeping::of(block, setup),
            tape: Tape::new(block.chosen("order")),
            head: Head::new(block, "playback_rate", setup),
            stored: 0.0,
            obstacles: setup.bundled(block).map(|_| {
                Box::new([Cause::Down, Cause::Playing].map(|cause| (cause, Spells::default())))
            }),
        }
    }

    /// Why no room would help a message of this size, if none would.
    #[inline(always)]
    fn obstacle(&self, context: &Context, size: f64) -> Option<Cause> {
        let units = &self.head.units;
        let is_starting =
            units.is_paused() && units.availability.is_starting_up(context) && self.stored > 0.0;
        if units.availability.is_down() {
            Some(Cause::Down)
        } else if !self.duplex && (is_starting || self.head.is_running()) {
            Some(Cause::Playing)
        } else {
            (size > self.capacity * (1.0 + SLACK)).then_some(Cause::TooLarge)
        }
    }

    /// The bits that would have to go for a message of this size to fit.
    fn excess(&self, size: f64) -> f64 {
        self.stored + size - self.capacity * (1.0 + SLACK)
    }

    fn forget(&mut self, bits: f64) {
        // An empty tape holds exactly nothing, whatever the sums have rounded to.
        let is_empty = self.held() == 0 && self.keeping.as_ref().is_none_or(|it| it.is_empty());
        self.stored = if is_empty { 0.0 } else { self.stored - bits };
    }

    /// Erases a message that has been taken from the tape unplayed.
    fn erase(&mut self, context: &Context, message: MessageId) {
        if let Some(keeping) = &mut self.keeping {
            keeping.take_off_tape(context, message);
        }
        self.forget(context.bits_present(message));
    }

    /// Erases nothing unless that lets the new message in.
    fn overwrite(&mut self, context: &mut Context, new: MessageId) {
        let size = context.size(new);
        if self.tape.can_erase(context, new, self.excess(size)) {
            self.erase_for(context, new, size);
        }
    }

    /// Erases what it may, until so many bits of the new message fit.
    fn erase_for(&mut self, context: &mut Context, new: MessageId, bits: f64) {
        while self.excess(bits) > 0.0
            && let Some(mut old) = self.tape.erase_for(context, new)
        {
            let needed = (self.excess(bits) / context.size(old)).ceil() as usize;
            if needed < context.present(old) {
                let rest = old;
                old = context.take_packets(rest, needed as u64, Choice::InARow);
                self.tape.push_oldest(context, rest);
            }
            self.erase(context, old);
            context.lose(old, &Cause::Overwritten);
        }
    }

    #[inline(always)]
    fn record(&mut self, context: &mut Context, message: MessageId) {
        self.stored += context.bits_present(message);
        if let Some(recorded) = self.recording.add(context, message) {
            self.put_on_tape(context, recorded);
        }
    }

    #[inline(always)]
    fn put_on_tape(&mut self, context: &mut Context, message: MessageId) {
        if self.head.takes_bundles()
            && self.head.message().is_some_and(|played| self.tape.prefers(context, message, played))
            && let Some(rest) = self.head.give_way(context)
        {
            self.tape.push_oldest(context, rest);
        }
        self.tape.push(context, message);
    }

    /// The packets of a bundle leave the store one by one, as they are played.
    #[inline(always)]
    fn note_progress(&mut self, context: &mut Context) {
        if self.head.takes_bundles() {
            self.stored = (self.stored - self.head.note_progress(context)).max(0.0);
        }
    }

    /// Loses the packets that came while it could not record, and of the others keeps what fits.
    #[inline(never)]
    fn receive_bundle(&mut self, context: &mut Context, bundle: MessageId) {
        for (cause, spells) in self.obstacles.iter_mut().flat_map(|both| both.iter_mut()) {
            if let Some(lost) = spells.take_from(context, bundle) {
                context.lose(lost, cause);
                if lost == bundle {
                    return self.update(context);
                }
            }
        }
        let size = context.size(bundle);
        if size > self.capacity * (1.0 + SLACK) {
            return context.lose(bundle, &Cause::TooLarge);
        }
        let each =
            self.access.for_each_packet(context, bundle) + self.head.transfer_time(context, bundle);
        let places = if self.duplex { (self.capacity / size).floor() - 1.0 } else { 0.0 };
        let worked = self.head.catch_up(context, bundle, each, places);
        let overwrites = self.when_full == WhenFull::Overwrite;
        if overwrites {
            self.erase_for(context, bundle, context.bits_present(bundle));
        }
        let room = if size > 0.0 { (-self.excess(0.0) / size) as usize } else { usize::MAX };
        let Arrival { kept, excess } = self.head.fit(context, bundle, room, each);
        if let Some(excess) = excess {
            context.lose(excess, if overwrites { &Cause::Overwritten } else { &Cause::StoreFull });
        }
        if let Some(kept) = kept {
            self.record(context, kept);
        }
        self.update(context);
        context.was_busy(worked);
    }

    /// Puts back on the tape what must be played again, and erases what has been acknowledged.
    #[inline(never)]
    fn see_to_the_kept(&mut self, context: &mut Context) {
        let Some(keeping) = &mut self.keeping else { return };
        let erased = keeping.update(context, !self.head.units.is_paused());
        while let Some(message) = keeping.again.pop() {
            self.tape.push_oldest(context, message);
        }
        if let Some(bits) = erased {
            self.forget(bits);
            context.reopen();
        }
    }

    /// A duplicate is passed over if its acknowledgement has come after all.
    fn next_to_play(&mut self, context: &mut Context) -> Option<MessageId> {
        loop {
            let message = self.tape.next(context)?;
            let is_needless =
                self.keeping.as_ref().is_some_and(|it| it.is_acknowledged(context, message));
            if !is_needless || !context.is_duplicate(message) {
                return Some(message);
            }
            self.erase(context, message);
            context.drop_if_duplicate(message);
            context.reopen();
        }
    }

    #[cold]
    fn take_acknowledgement(&mut self, context: &mut Context, message: MessageId) {
        if let Some(keeping) = &mut self.keeping {
            keeping.take_in(context, message);
        }
        if self.passes_acknowledgements_on {
            context.forward(RECEIVED_PIN, message);
        } else {
            context.end_aside(message);
        }
        self.update(context);
    }

    fn end_of_way(&mut self, context: &mut Context, ticket: u32, back: Option<MessageId>) {
        if let Some(keeping) = &mut self.keeping {
            keeping.ended(context, ticket, back);
        }
        self.update(context);
    }

    /// Plays what can be played, and tells the instruments and the listeners.
    fn update(&mut self, context: &mut Context) {
        while self.recording.len() > 0
            && let Some(message) = self.recording.take(context)
        {
            self.put_on_tape(context, message);
        }
        if self.keeping.is_some() {
            self.see_to_the_kept(context);
        }
        let next = if self.head.is_free() { self.next_to_play(context) } else { None };
        let waiting = self.tape.packets() + self.recording.packets();
        context.requeued(waiting);
        if let Some(message) = next {
            context.starts(message);
            let access = self.access.for_each_packet(context, message);
            let time = self.head.time_for(context, message, access);
            self.head.begin(context, message, time);
        }
        if self.head.takes_bundles() {
            context.queued(waiting + self.head.waiting(context));
            let obstacle = self.obstacle(context, 0.0);
            for (cause, spells) in self.obstacles.iter_mut().flat_map(|both| both.iter_mut()) {
                spells.set(context.now(), obstacle.as_ref() == Some(cause));
            }
        }
        self.head.report(context);
        context.stored(self.stored);
        if self.has_listeners {
            context.signal(HIGH_PIN, self.stored >= self.high_water * (1.0 - SLACK));
            context.signal(LOW_PIN, self.stored <= self.low_water * (1.0 + SLACK));
        }
        debug_assert!(
            self.keeps_its_bits(context),
            "the bits stored are not those of the messages"
        );
    }

    /// Adding up a long tape at each event would take too long, so only a short one is checked.
    fn keeps_its_bits(&self, context: &Context) -> bool {
        let kept = self.keeping.as_ref().map_or(0.0, |keeping| keeping.bits);
        let all = self.recording.messages().chain(self.tape.messages()).chain(self.head.message());
        let bits = || kept + all.map(|message| context.bits_present(message)).sum::<f64>();
        self.excess(0.0) <= 1e-12 * self.stored
            && (self.held() > 16 || (bits() - self.stored).abs() <= 1e-3 + 1e-6 * self.stored)
    }
}

impl Behaviour for Recorder {
    fn profile(&self) -> Profile {
        Profile {
            may_refuse: self.when_full == WhenFull::Block,
            units: Some(1.0),
            queue: Some(f64::INFINITY),
            storage: Some(self.capacity),
            ..Profile::default()
        }
    }

    fn start(&mut self, context: &mut Context) {
        self.head.follow_inputs(context);
        self.update(context);
    }

    fn refuses(&self, context: &Context, message: MessageId) -> bool {
        let size = context.size(message);
        self.when_full == WhenFull::Block
            && self.obstacle(context, size).is_none()
            && self.excess(size) > 0.0
    }

    fn receive(&mut self, context: &mut Context, pin: usize, message: MessageId) -> Next {
        if pin == ACK_PIN {
            self.take_acknowledgement(context, message);
            return Next::Rest;
        }
        self.note_progress(context);
        if context.is_bundle(message) {
            self.receive_bundle(context, message);
            return Next::Rest;
        }
        let size = context.size(message);
        let obstacle = self.obstacle(context, size);
        let is_full = self.excess(size) > 0.0;
        // Once the last message is taken, the next may begin to play.
        let may_play = !self.duplex && self.head.units.taken > 0.0 && self.head.message().is_none();
        if context.puts_off(obstacle.is_some() || is_full || may_play) {
            return Next::Later;
        } else if is_full && obstacle.is_none() && self.when_full == WhenFull::Overwrite {
            self.overwrite(context, message);
        }
        match obstacle {
            Some(cause) => context.lose(message, &cause),
            None if self.excess(size) > 0.0 => context.lose(message, &Cause::StoreFull),
            None => self.record(context, message),
        }
        self.update(context);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        self.note_progress(context);
        if let Some(played) = self.head.finish(context, token) {
            match &mut self.keeping {
                Some(keeping) => keeping.played(context, played),
                None if context.is_bundle(played) => self.forget(0.0),
                None => self.forget(context.size(played)),
            }
            context.reopen();
        } else {
            self.head.follow_inputs(context);
        }
        self.update(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        if let Some(keeping) = self.keeping.as_mut().filter(|_| pin == ERASE_PIN) {
            keeping.may_erase = level > 0;
            return self.update(context);
        }
        self.note_progress(context);
        self.head.units.availability.start_up =
            self.start_up + self.rewind * self.stored / self.capacity;
        self.head.signal(context, pin, level);
        self.update(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.head.sent();
        self.update(context);
    }

    fn ended(&mut self, context: &mut Context, ticket: u32) {
        self.end_of_way(context, ticket, None);
    }

    fn returned(&mut self, context: &mut Context, ticket: u32, message: MessageId) {
        self.end_of_way(context, ticket, Some(message));
    }

    fn held(&self) -> usize {
        let back = self.keeping.as_ref().map_or(0, |keeping| keeping.back);
        back + self.recording.len() + self.tape.len() + usize::from(self.head.message().is_some())
    }
}
