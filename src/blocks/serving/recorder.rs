//! Stores messages, and plays them back while a signal is on.

use std::collections::VecDeque;

use super::head::Head;
use super::tape::Tape;
use crate::blocks::availability::Availability;
use crate::blocks::draw::{Draw, transfer_time};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::Block;

const HIGH_PIN: usize = 1;
const LOW_PIN: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum WhenFull {
    Lose,
    Overwrite,
    Block,
}

pub struct Recorder {
    availability: Availability,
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
    /// A message keeps its room until all of it is played.
    head: Head,
    stored: f64,
}

impl Recorder {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let capacity = block.number("capacity");
        let share =
            |name| if block.number(name) > 0.0 { block.number(name) * capacity } else { 0.0 };
        Self {
            availability: Availability::new(block),
            capacity,
            record_rate: block.number("record_rate"),
            playback_rate: block.number("playback_rate"),
            access: setup.draw(block, "access"),
            duplex: block.flag("duplex"),
            when_full: match block.choice("when_full") {
                "overwrite" => WhenFull::Overwrite,
                "block" => WhenFull::Block,
                _ => WhenFull::Lose,
            },
            start_up: ticks(block.number("start_up")),
            rewind: ticks(block.number("rewind")),
            low_water: share("low_water"),
            high_water: share("high_water"),
            has_listeners: [HIGH_PIN, LOW_PIN]
                .iter()
                .any(|&pin| !block.outputs[pin].wires.is_empty()),
            recording: VecDeque::new(),
            tape: Tape::new(block.choice("order")),
            head: Head::Idle,
            stored: 0.0,
        }
    }

    fn is_playing(&self, now: Ticks) -> bool {
        let is_starting = self.availability.is_enabled()
            && !self.availability.is_working(now)
            && self.stored > 0.0;
        is_starting || matches!(self.head, Head::Working { .. })
    }

    fn forget(&mut self, context: &mut Context, message: MessageId) {
        // An empty tape holds exactly nothing, whatever the sums have rounded to.
        self.stored =
            if self.held() == 0 { 0.0 } else { self.stored - context.message(message).size };
    }

    /// Brings everything up to now, so that the order of events at one instant does not matter.
    fn update(&mut self, context: &mut Context) {
        let now = context.now();
        while let Some((message, _)) = self.recording.pop_front_if(|(_, done)| *done <= now) {
            self.tape.push(message, context.message(message).priority);
        }
        if let Some(message) = self.head.due(now) {
            self.head.send(context, message);
            self.forget(context, message);
            context.reopen();
        }
        let may_play = self.availability.is_working(now);
        self.head.follow(context, may_play);
        if may_play
            && self.head == Head::Idle
            && let Some(message) = self.tape.next()
        {
            context.starts(message);
            let size = context.message(message).size;
            let time = self.access.next(context, message)
                + transfer_time(context, size, self.playback_rate);
            self.head = Head::start(context, message, time);
        }
        self.head.report(context);
        context.queued(self.tape.len() + self.recording.len());
        context.stored(self.stored);
        if self.has_listeners {
            context.signal(HIGH_PIN, self.stored >= self.high_water);
            context.signal(LOW_PIN, self.stored <= self.low_water);
        }
    }

    fn overwrite(&mut self, context: &mut Context, new: MessageId) -> Option<()> {
        let old = self.tape.least_wanted(context.message(new).priority)?;
        self.forget(context, old);
        context.lose(old, "it was overwritten");
        Some(())
    }
}

impl Behaviour for Recorder {
    fn profile(&self) -> Profile {
        let may_refuse = self.when_full == WhenFull::Block;
        Profile {
            may_refuse,
            units: Some(1.0),
            queue: Some(f64::INFINITY),
            storage: Some(self.capacity),
            ..Profile::default()
        }
    }

    fn start(&mut self, context: &mut Context) {
        self.update(context);
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let (now, size) = (context.now(), context.message(message).size);
        if self.head.due(now).is_some() {
            self.update(context);
        }
        let mut cause = if self.availability.is_down() {
            Some("it was down")
        } else if !self.duplex && self.is_playing(now) {
            Some("it was playing, and is not duplex")
        } else {
            (size > self.capacity).then_some("the message was larger than its capacity")
        };
        while cause.is_none() && self.stored + size > self.capacity {
            let when_full = self.when_full;
            match when_full {
                WhenFull::Block => return Next::Wait,
                WhenFull::Overwrite if self.overwrite(context, message).is_some() => {}
                _ => cause = Some("it was full"),
            }
        }
        if let Some(cause) = cause {
            context.lose(message, cause);
        } else {
            let done = self.recording.back().map_or(now, |&(_, done)| done)
                + transfer_time(context, size, self.record_rate);
            (done > now).then(|| context.at(done, 0));
            self.recording.push_back((message, done));
            self.stored += size;
        }
        self.update(context);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        self.update(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.availability.start_up = self.start_up + self.rewind * self.stored / self.capacity;
        self.availability.signal(context, pin, level);
        self.update(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.head = Head::Idle;
        self.update(context);
    }

    fn held(&self) -> usize {
        self.recording.len() + self.tape.len() + self.head.held()
    }
}
