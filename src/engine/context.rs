//! All that a mechanism can do. Each action records its own statistics.

use std::collections::VecDeque;

use super::events::EventFile;
use super::instruments::{Flow, Instruments};
use super::kinship::{Fate, Kinship};
use super::messages::{Messages, Ties};
use super::tasks::{HandOver, Task, Tasks};
use super::trace::Trace;
use super::wiring::Outlet;
use super::{
    Filter, Message, MessageId, NewMessage, Notes, Port, Profile, Ticks, What, Wiring, seconds,
};
use crate::expr::Variable;

#[derive(Debug, Clone, Copy)]
pub struct Period {
    pub warmup: Ticks,
    pub duration: Ticks,
}

/// What is wanted of a run besides its figures.
#[derive(Debug, Clone)]
pub struct Watch {
    pub trace: Option<Filter>,
    /// Whether some messages are followed, to tell where the time goes.
    pub splits_transit: bool,
}

impl Default for Watch {
    fn default() -> Self {
        Self { trace: None, splits_transit: true }
    }
}

/// Something that makes the run's results meaningless.
#[derive(Debug, Clone)]
pub struct Failure {
    pub block: usize,
    pub time: Ticks,
    pub cause: String,
    pub fix: String,
}

/// A message that a full block has refused.
#[derive(Debug, Clone, Copy)]
pub(super) struct Waiting {
    /// The last wire of its way.
    pub at: HandOver,
    /// The block that is held up, and when the message came to it.
    pub sender: u32,
    pub entered: Ticks,
    pub holds_up_sender: bool,
}

pub struct Context {
    pub(super) now: Ticks,
    /// The block whose mechanism is running.
    pub(super) block: usize,
    /// The executive leaves its fast loop before any event later than this.
    pub(super) next_check: Ticks,
    pub(super) period: Period,
    pub(super) is_warm: bool,
    pub(super) events: EventFile,
    pub(super) tasks: Tasks,
    pub(super) messages: Messages,
    pub(super) kinship: Kinship,
    pub(super) wiring: Wiring,
    pub(super) instruments: Vec<Instruments>,
    /// For each block, the messages that it has refused, oldest first.
    pub(super) refused: Vec<VecDeque<Waiting>>,
    /// These three count the messages that sources make, and never a batch or a piece.
    pub(super) created: u64,
    pub(super) delivered: Flow,
    pub(super) lost: Flow,
    /// Blocks that will make more messages.
    pub(super) sources: usize,
    pub(super) wants_review: bool,
    pub(super) failure: Option<Failure>,
    pub(super) trace: Option<Box<Trace>>,
    pub(super) splits_transit: bool,
}

impl Context {
    pub(super) fn new(
        mut wiring: Wiring,
        profiles: &[Profile],
        period: Period,
        notes: Notes,
        watch: Watch,
    ) -> Self {
        wiring.finish(profiles);
        let of_block = |(block, profile)| Instruments::new(profile, wiring.outlet(block, 0));
        let instruments = profiles.iter().enumerate().map(of_block).collect();
        Self {
            now: 0.0,
            block: 0,
            next_check: f64::NEG_INFINITY,
            period,
            is_warm: period.warmup == 0.0,
            events: EventFile::new(),
            tasks: Tasks::new(),
            messages: Messages::new(notes),
            kinship: Kinship::default(),
            wiring,
            instruments,
            refused: vec![VecDeque::new(); profiles.len()],
            created: 0,
            delivered: Flow::default(),
            lost: Flow::default(),
            sources: 0,
            wants_review: false,
            failure: None,
            trace: watch.trace.map(|filter| Box::new(Trace::new(filter))),
            splits_transit: watch.splits_transit,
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

    pub fn attributes(&mut self, id: MessageId) -> &mut [f64] {
        self.messages.attributes(id)
    }

    pub fn times(&mut self, id: MessageId) -> &mut [Ticks] {
        self.messages.times(id)
    }

    /// A variable of the expression language, in base units.
    pub fn read(&self, variable: Variable, id: MessageId) -> f64 {
        let message = &self.messages[id];
        match variable {
            Variable::Size => message.size,
            Variable::Priority => message.priority,
            Variable::Class => message.class.into(),
            Variable::Age => seconds(self.now - message.born),
            Variable::Items => self.items(id) as f64,
            Variable::Attribute(index) => self.messages.attribute(id, index),
            Variable::Now => seconds(self.now),
            Variable::Queue => self.instruments[self.block].queue.level(),
        }
    }

    #[inline(always)]
    pub fn create(&mut self, sort: NewMessage) -> MessageId {
        self.own().entered += 1;
        let id = self.messages.reuse().unwrap_or_else(|| self.grow());
        self.bring_to_life(id, sort);
        id
    }

    #[inline(always)]
    fn bring_to_life(&mut self, id: MessageId, sort: NewMessage) {
        self.created += 1;
        self.messages.replace(id, Message::new(self.block, self.now, sort));
        if self.trace.is_some() {
            self.note_birth(id, None);
        }
    }

    pub fn most_messages(&self) -> usize {
        self.messages.most()
    }

    #[cold]
    pub(super) fn grow(&mut self) -> MessageId {
        if self.messages.live() >= self.messages.most() {
            self.check_next();
        }
        self.messages.grow()
    }

    /// Whether the message is gone for certain. If not, [`super::Behaviour::sent`] follows.
    #[inline(always)]
    pub fn send(&mut self, pin: usize, message: MessageId) -> bool {
        let Message { entered, class, .. } = self.messages[message];
        let (outlet, own) = (self.outlet(pin), &mut self.instruments[self.block]);
        if outlet.may_wait {
            return self.hand_over(outlet, message);
        }
        own.spent(class, self.now - entered);
        self.hand_over(outlet, message)
    }

    /// As [`Self::send`], for a message that was made this instant and so has no transit time.
    #[inline(always)]
    pub fn send_new(&mut self, pin: usize, message: MessageId) -> bool {
        self.hand_over(self.outlet(pin), message)
    }

    /// Makes a message and sends it through the first pin.
    #[inline(always)]
    pub fn emit(&mut self, sort: NewMessage) -> bool {
        let outlet = self.outlet(0);
        let message = self.create(sort);
        self.hand_over(outlet, message)
    }

    #[inline(always)]
    fn outlet(&self, pin: usize) -> Outlet {
        match pin {
            0 => self.instruments[self.block].outlet,
            _ => self.wiring.outlet(self.block, pin),
        }
    }

    #[inline(always)]
    fn hand_over(&mut self, Outlet { wire, may_wait }: Outlet, message: MessageId) -> bool {
        match may_wait {
            false => self.tasks.add_sure(HandOver { wire, message }),
            true => self.tasks.add(Task::HandOver(HandOver { wire, message })),
        }
        !may_wait
    }

    /// Sends a message that the block turns away, if this pin is wired, and else loses it.
    pub fn reject(&mut self, pin: usize, message: MessageId, cause: &str) {
        let wire = self.wiring.index(self.block, pin);
        if self.wiring.signals[wire].is_some() {
            return self.lose(message, cause);
        }
        // The block takes no further interest, so it must not hear when the message is taken.
        self.tasks.add(Task::Rejection(HandOver { wire: wire as u32, message }));
    }

    /// Takes a message out of the system, at its user.
    #[inline(always)]
    pub fn deliver(&mut self, id: MessageId) {
        let Message { size, ties, born, origin, class, .. } = self.messages[id];
        let (transit, own) = (self.now - born, self.own());
        own.left.count(size);
        if ties != Ties::default() {
            return self.end_with_ties(id, Fate::Delivered, "a piece of it was lost");
        }
        own.delivered(origin, class, transit);
        self.delivered.count(size);
        self.remove(id);
    }

    /// Delivers a message, and makes a new one that stays in its place.
    pub fn renew(&mut self, id: MessageId, sort: NewMessage) {
        self.count_delivery(id);
        self.let_go(id, None);
        if self.is_followed(id) {
            self.note(id, What::Delivered(self.now - self.messages[id].born));
        }
        self.bring_to_life(id, sort);
    }

    pub(super) fn count_delivery(&mut self, id: MessageId) {
        let Message { size, born, origin, class, .. } = self.messages[id];
        let transit = self.now - born;
        self.own().delivered(origin, class, transit);
        self.delivered.count(size);
    }

    pub fn lose(&mut self, id: MessageId, cause: &str) {
        let (now, Message { size, class, .. }) = (self.now, self.messages[id]);
        self.own().lost.count(size);
        self.own().losses.add(now, size, cause);
        if class != 0 {
            self.own().of_class(class).lost += 1;
        }
        self.end_with_ties(id, Fate::Lost, cause);
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, id: MessageId) {
        self.messages.remove(id);
        if self.sources == 0 {
            self.check_next();
        }
    }

    /// Says that this block will make messages, until it calls [`Self::remove_source`].
    pub fn add_source(&mut self) {
        self.sources += 1;
    }

    pub fn remove_source(&mut self) {
        self.sources -= 1;
        self.check_next();
    }

    /// Sets a control output. 0 is off.
    #[inline]
    pub fn signal(&mut self, pin: usize, level: impl Into<u32>) {
        let (wire, level) = (self.wiring.index(self.block, pin), level.into());
        if let Some(signal) = &mut self.wiring.signals[wire]
            && signal.level != level
        {
            let change = level as i32 - std::mem::replace(&mut signal.level, level) as i32;
            for &Port { block, pin } in &signal.listeners {
                self.tasks.add(Task::Signal { block, pin, change });
            }
        }
    }

    /// Offers this block the messages that it has refused.
    #[inline(always)]
    pub fn reopen(&mut self) {
        if !self.refused[self.block].is_empty() {
            self.tasks.add(Task::Reopen(self.block as u32));
        }
    }

    /// Asks whoever drives the run whether it should go on.
    pub fn ask_for_review(&mut self) {
        self.wants_review = true;
        self.check_next();
    }

    #[cold]
    pub fn fail(&mut self, cause: String, fix: String) {
        self.failure.get_or_insert(Failure { block: self.block, time: self.now, cause, fix });
        self.check_next();
    }

    fn check_next(&mut self) {
        self.next_check = f64::NEG_INFINITY;
    }

    #[inline(always)]
    pub(super) fn own(&mut self) -> &mut Instruments {
        &mut self.instruments[self.block]
    }
}
