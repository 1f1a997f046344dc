//! Stores messages, and plays them back while a signal is on.

use std::collections::VecDeque;

use super::head::Head;
use super::tape::Tape;
use crate::blocks::draw::{Draw, transfer_time};
use crate::blocks::rules::READY;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::{Block, WhenFull};
use crate::results::Cause;

const HIGH_PIN: usize = 1;
const LOW_PIN: usize = 2;

/// Sizes that fill the capacity but for rounding do fit.
const SLACK: f64 = 1e-12;

/// A message takes its room from when it begins to be recorded until all of it is played.
pub struct Recorder {
    capacity: f64,
    record_rate: f64,
    playback_rate: f64,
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
    /// Messages that are being recorded, with the time at which each will be.
    recording: VecDeque<(MessageId, Ticks)>,
    tape: Tape,
    head: Head,
    stored: f64,
}

impl Recorder {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let capacity = block.number("capacity");
        let share =
            |name| if block.number(name) > 0.0 { block.number(name) * capacity } else { 0.0 };
        Self {
            capacity,
            record_rate: block.number("record_rate"),
            playback_rate: block.number("playback_rate"),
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
            recording: VecDeque::new(),
            tape: Tape::new(block.chosen("order")),
            head: Head::new(block),
            stored: 0.0,
        }
    }

    /// Why no room would help a message of this size, if none would.
    #[inline(always)]
    fn obstacle(&self, size: f64) -> Option<Cause> {
        let units = &self.head.units;
        let is_starting = units.availability.is_enabled() && units.is_paused() && self.stored > 0.0;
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

    fn forget(&mut self, context: &mut Context, message: MessageId) {
        // An empty tape holds exactly nothing, whatever the sums have rounded to.
        self.stored = if self.held() == 0 { 0.0 } else { self.stored - context.size(message) };
    }

    /// Erases nothing unless that lets the new message in.
    fn overwrite(&mut self, context: &mut Context, new: MessageId) {
        let size = context.size(new);
        if !self.tape.can_erase(context, new, self.excess(size)) {
            return;
        }
        while self.excess(size) > 0.0
            && let Some(old) = self.tape.erase_for(context, new)
        {
            self.forget(context, old);
            context.lose(old, &Cause::Overwritten);
        }
    }

    fn record(&mut self, context: &mut Context, message: MessageId) {
        let size = context.size(message);
        let begins = self.recording.back().map_or(context.now(), |&(_, done)| done);
        let done = begins + transfer_time(context, size, self.record_rate);
        if context.is_due(done) && self.recording.is_empty() {
            self.tape.push(context, message);
        } else {
            context.at(done, READY);
            self.recording.push_back((message, done));
        }
        self.stored += size;
    }

    /// Plays what can be played, and tells the instruments and the listeners.
    fn update(&mut self, context: &mut Context) {
        while let Some((message, _)) =
            self.recording.pop_front_if(|(_, done)| context.is_due(*done))
        {
            self.tape.push(context, message);
        }
        let next = if self.head.is_free() { self.tape.next(context) } else { None };
        context.queued(self.tape.len() + self.recording.len());
        if let Some(message) = next {
            context.starts(message);
            let access = self.access.next(context, message);
            let transfer = transfer_time(context, context.size(message), self.playback_rate);
            self.head.begin(context, message, access + transfer);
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
        let recording = self.recording.iter().map(|&(message, _)| message);
        let all = recording.chain(self.tape.messages()).chain(self.head.message());
        let bits = || all.map(|message| context.size(message)).sum::<f64>();
        self.excess(0.0) <= 0.0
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
            && self.obstacle(size).is_none()
            && self.excess(size) > 0.0
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let size = context.size(message);
        let obstacle = self.obstacle(size);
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
        if let Some(played) = self.head.finish(context, token) {
            self.forget(context, played);
            context.reopen();
        } else {
            self.head.follow_inputs(context);
        }
        self.update(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.head.units.availability.start_up =
            self.start_up + self.rewind * self.stored / self.capacity;
        self.head.signal(context, pin, level);
        self.update(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.head.sent();
        self.update(context);
    }

    fn held(&self) -> usize {
        self.recording.len() + self.tape.len() + usize::from(self.head.message().is_some())
    }
}
