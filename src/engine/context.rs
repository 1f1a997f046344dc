//! All that a mechanism can do. Each action records its own statistics.

use std::collections::VecDeque;

use super::events::EventFile;
use super::instruments::{Flow, Instruments};
use super::messages::Messages;
use super::{Message, MessageId, Profile, Ticks, Wiring};

#[derive(Debug, Clone, Copy)]
pub struct Period {
    pub warmup: Ticks,
    pub duration: Ticks,
}

/// Something that makes the run's results meaningless.
#[derive(Debug, Clone)]
pub struct Failure {
    pub block: usize,
    pub time: Ticks,
    pub cause: String,
    pub fix: String,
}

/// A message on its way from one resting place to the next.
#[derive(Debug, Clone, Copy)]
pub(super) struct HandOver {
    pub wire: u32,
    pub message: MessageId,
}

/// Work that takes no time, and so skips the event file.
#[derive(Debug, Clone, Copy)]
pub(super) enum Task {
    HandOver(HandOver),
    Signal { block: u32, pin: u32, on: bool },
    Reopen(u32),
}

/// A message that a full block has refused.
#[derive(Debug, Clone, Copy)]
pub(super) struct Waiting {
    /// The last wire of its way.
    pub at: HandOver,
    /// The block that is held up, and when the message came to it.
    pub sender: u32,
    pub entered: Ticks,
}

pub struct Context {
    pub(super) now: Ticks,
    /// The block whose mechanism is running.
    pub(super) block: usize,
    /// The executive leaves its fast loop before any event later than this.
    pub(super) attention: Ticks,
    pub(super) period: Period,
    pub(super) is_warm: bool,
    pub(super) events: EventFile,
    /// Most events cause one hand-over that cannot be refused. It waits here, before `tasks`.
    pub(super) first_task: Option<HandOver>,
    pub(super) tasks: VecDeque<Task>,
    pub(super) messages: Messages,
    pub(super) wiring: Wiring,
    pub(super) instruments: Vec<Instruments>,
    /// For each block, the messages that it has refused, oldest first.
    pub(super) doors: Vec<VecDeque<Waiting>>,
    pub(super) created: u64,
    pub(super) delivered: Flow,
    /// Blocks that will make more messages.
    pub(super) sources: usize,
    pub(super) wants_review: bool,
    pub(super) failure: Option<Failure>,
}

impl Context {
    pub(super) fn new(
        mut wiring: Wiring,
        profiles: &[Profile],
        period: Period,
        note_count: usize,
    ) -> Self {
        wiring.mark_waits(profiles);
        Self {
            now: 0.0,
            block: 0,
            attention: f64::NEG_INFINITY,
            period,
            is_warm: period.warmup == 0.0,
            events: EventFile::new(),
            first_task: None,
            tasks: VecDeque::new(),
            messages: Messages::new(note_count),
            wiring,
            instruments: profiles.iter().map(Instruments::new).collect(),
            doors: vec![VecDeque::new(); profiles.len()],
            created: 0,
            delivered: Flow::default(),
            sources: 0,
            wants_review: false,
            failure: None,
        }
    }

    #[inline(always)]
    pub fn now(&self) -> Ticks {
        self.now
    }

    #[inline(always)]
    pub fn block(&self) -> usize {
        self.block
    }

    #[inline(always)]
    pub fn is_warm(&self) -> bool {
        self.is_warm
    }

    /// The part of the time from `start` to now that follows the warm-up.
    pub fn measured_since(&self, start: Ticks) -> Ticks {
        (self.now - start.max(self.period.warmup)).max(0.0)
    }

    /// Acts for another block, as blocks that share resources must.
    pub fn acting_for<T>(&mut self, block: usize, action: impl FnOnce(&mut Self) -> T) -> T {
        let own = std::mem::replace(&mut self.block, block);
        let result = action(self);
        self.block = own;
        result
    }

    /// Sets a timer and gives its time. A timer cannot be withdrawn, only ignored.
    #[inline(always)]
    pub fn after(&mut self, delay: Ticks, token: u32) -> Ticks {
        self.at(self.now + delay, token)
    }

    #[inline(always)]
    pub fn at(&mut self, time: Ticks, token: u32) -> Ticks {
        self.events.schedule(time, self.block as u32, token);
        time
    }

    #[inline(always)]
    pub fn message(&mut self, id: MessageId) -> &mut Message {
        &mut self.messages[id]
    }

    /// How long a message has been in the block that has it.
    #[inline(always)]
    pub fn time_here(&self, id: MessageId) -> Ticks {
        self.now - self.messages[id].entered
    }

    /// The part of that time which is not `work`. What is only rounding counts as none.
    pub fn time_beyond(&self, id: MessageId, work: Ticks) -> Ticks {
        let beyond = self.time_here(id) - work;
        if beyond > 2.0 * f64::EPSILON * self.now { beyond } else { 0.0 }
    }

    /// Starts a message's origin-to-user time now, for a block that makes its messages early.
    pub fn begin_life(&mut self, id: MessageId) {
        self.messages[id].born = self.now;
    }

    pub fn notes(&mut self, id: MessageId) -> &mut [f64] {
        self.messages.notes(id)
    }

    #[inline(always)]
    pub fn create(&mut self, size: f64, priority: f64) -> MessageId {
        self.created += 1;
        self.own().entered += 1;
        let id = self.messages.reuse().unwrap_or_else(|| self.grow());
        self.messages.replace(id, Message::new(self.block, self.now, size, priority));
        id
    }

    #[cold]
    fn grow(&mut self) -> MessageId {
        if self.messages.live() >= super::MOST_MESSAGES {
            self.call_attention();
        }
        self.messages.grow()
    }

    /// Whether the message is gone for certain. If not, [`super::Mechanism::sent`] follows.
    #[inline(always)]
    pub fn send(&mut self, pin: usize, message: MessageId) -> bool {
        let is_gone = self.send_new(pin, message);
        if is_gone {
            let transit = self.time_here(message);
            self.own().transit.add(transit);
        }
        is_gone
    }

    /// As [`Self::send`], for a message that was made this instant and so has no transit time.
    #[inline(always)]
    pub fn send_new(&mut self, pin: usize, message: MessageId) -> bool {
        let wire = self.wiring.index(self.block, pin);
        let (at, is_gone) =
            (HandOver { wire: wire as u32, message }, !self.wiring.wires[wire].may_wait);
        if is_gone && self.first_task.is_none() && self.tasks.is_empty() {
            self.first_task = Some(at);
        } else {
            self.tasks.push_back(Task::HandOver(at));
        }
        is_gone
    }

    /// Takes a message out of the system, at its user.
    #[inline(always)]
    pub fn deliver(&mut self, id: MessageId) {
        let size = self.count_delivery(id);
        self.own().left.count(size);
        self.remove(id);
    }

    /// Delivers a message, and makes a new one that stays in its place.
    pub fn renew(&mut self, id: MessageId, size: f64, priority: f64) {
        self.count_delivery(id);
        self.created += 1;
        self.messages.replace(id, Message::new(self.block, self.now, size, priority));
    }

    #[inline(always)]
    fn count_delivery(&mut self, id: MessageId) -> f64 {
        let Message { size, born, origin, .. } = self.messages[id];
        let transit = self.now - born;
        self.own().delivered(origin, transit);
        self.delivered.count(size);
        size
    }

    pub fn lose(&mut self, id: MessageId, cause: &'static str) {
        let (now, size) = (self.now, self.messages[id].size);
        self.own().lost.count(size);
        self.own().losses.add(now, size, cause);
        self.remove(id);
    }

    #[inline(always)]
    fn remove(&mut self, id: MessageId) {
        self.messages.remove(id);
        if self.sources == 0 {
            self.call_attention();
        }
    }

    /// Says that this block will make messages, until it calls [`Self::retire`].
    pub fn enlist(&mut self) {
        self.sources += 1;
    }

    pub fn retire(&mut self) {
        self.sources -= 1;
        self.call_attention();
    }

    /// Sets a control output.
    pub fn signal(&mut self, pin: usize, on: bool) {
        let wire = self.wiring.index(self.block, pin);
        if let Some(signal) = &mut self.wiring.signals[wire]
            && std::mem::replace(&mut signal.on, on) != on
        {
            self.tasks.extend(signal.listeners.iter().map(|to| Task::Signal {
                block: to.block,
                pin: to.pin,
                on,
            }));
        }
    }

    /// Offers this block the messages that it has refused.
    #[inline(always)]
    pub fn reopen(&mut self) {
        if !self.doors[self.block].is_empty() {
            self.tasks.push_back(Task::Reopen(self.block as u32));
        }
    }

    /// Asks whoever drives the run whether it should go on.
    pub fn ask_for_review(&mut self) {
        self.wants_review = true;
        self.call_attention();
    }

    #[cold]
    pub fn fail(&mut self, cause: String, fix: String) {
        self.failure.get_or_insert(Failure { block: self.block, time: self.now, cause, fix });
        self.call_attention();
    }

    fn call_attention(&mut self) {
        self.attention = f64::NEG_INFINITY;
    }

    #[inline(always)]
    fn own(&mut self) -> &mut Instruments {
        &mut self.instruments[self.block]
    }

    /// How many of the block's units are at work.
    #[inline(always)]
    pub fn busy(&mut self, units: f64) {
        let (now, own) = (self.now, self.own());
        own.busy.set(now, if units < own.full_scale { units } else { own.full_scale });
    }

    /// How many of the block's units are held up by a full block.
    pub fn blocked(&mut self, units: f64) {
        let (now, own) = (self.now, self.own());
        own.blocked.set(now, units.min(own.full_scale));
    }

    #[inline(always)]
    pub fn queued(&mut self, length: usize) {
        let now = self.now;
        // Through i64, which the processor converts in one step.
        self.own().queue.set(now, length as i64 as f64);
    }

    #[inline(always)]
    pub fn waited(&mut self, time: Ticks) {
        self.own().wait.add(time);
    }

    /// Work has arrived: units times their time.
    #[inline(always)]
    pub fn offered(&mut self, work: Ticks) {
        self.own().offered += work;
    }

    pub fn stored(&mut self, bits: f64) {
        let now = self.now;
        self.own().storage.set(now, bits);
    }

    /// A message that stays elsewhere begins to use this block.
    pub fn visit_begins(&mut self) {
        self.own().entered += 1;
    }

    pub fn visit_ends(&mut self, size: f64, time: Ticks) {
        self.own().left.count(size);
        self.own().transit.add(time);
    }
}
