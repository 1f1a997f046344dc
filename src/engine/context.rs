//! All that a mechanism can do. Each action records its own statistics.

use super::blocking::Blocking;
use super::bundles::Bundles;
use super::events::EventFile;
use super::flow::Flow;
use super::instruments::Instruments;
use super::kinship::Kinship;
use super::messages::Messages;
use super::signals::Signals;
use super::state::State;
use super::tasks::{Task, Tasks};
use super::trace::Trace;
use super::{
    Filter, Layout, Message, MessageId, NewMessage, Profile, Ticks, Wiring, rounding, seconds,
};
use crate::expr::Variable;

#[derive(Debug, Clone, Copy)]
pub struct Period {
    pub warmup: Ticks,
    pub duration: Ticks,
    /// The run ends once it has delivered so many messages.
    pub deliveries: u64,
    /// The time after which the load repeats, if intervals are to rest on whole periods.
    pub repeat: Option<Ticks>,
}

/// What is wanted of a run besides its figures.
#[derive(Debug, Clone)]
pub struct Watch {
    pub trace: Option<Filter>,
    /// Whether some messages are followed, to tell where the time goes.
    pub splits_transit: bool,
}

impl Watch {
    /// For a run whose figures are all that is read.
    pub const NOTHING: Self = Self { trace: None, splits_transit: false };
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
    /// The blocks that keep changing each other, if that is the cause.
    pub circle: Vec<usize>,
}

/// The state of a run, as the block whose mechanism is running sees it. Whatever that block does
/// through it is counted, so no message can go unaccounted for.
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
    pub(super) bundles: Bundles,
    pub(super) wiring: Wiring,
    pub(super) instruments: Vec<Instruments>,
    pub(super) blocking: Blocking,
    pub(super) signals: Signals,
    pub(super) state: State,
    /// These three count the messages that sources make, and never a batch or a piece.
    pub(super) created: u64,
    pub(super) delivered: Flow,
    pub(super) lost: Flow,
    /// The origin-to-user time of the latest delivery.
    pub(super) last_transit: Ticks,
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
        layout: &Layout,
        watch: Watch,
    ) -> Self {
        wiring.finish(profiles);
        let state = State::new(layout, profiles.len());
        let of_block = |(block, profile)| {
            Instruments::new(profile, wiring.outlet(block, 0), state.are_figures_followed(block))
        };
        let instruments = profiles.iter().enumerate().map(of_block).collect();
        Self {
            now: 0.0,
            block: 0,
            next_check: f64::NEG_INFINITY,
            period,
            is_warm: period.warmup == 0.0,
            events: EventFile::new(),
            tasks: Tasks::new(),
            messages: Messages::new(layout.notes),
            kinship: Kinship::new(layout),
            bundles: Bundles::default(),
            signals: Signals::new(&wiring, profiles, &state),
            state,
            wiring,
            instruments,
            blocking: Blocking {
                waiting: vec![Default::default(); profiles.len()],
                ..Blocking::default()
            },
            created: 0,
            delivered: Flow::default(),
            lost: Flow::default(),
            last_transit: 0.0,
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

    /// Whether `time` has come, or is later only by rounding.
    #[inline]
    pub fn is_due(&self, time: Ticks) -> bool {
        time <= self.now + rounding(self.now)
    }

    #[inline(always)]
    pub fn block(&self) -> usize {
        self.block
    }

    #[inline(always)]
    pub fn is_warm(&self) -> bool {
        self.is_warm
    }

    /// The end of the warm-up, in seconds.
    pub fn warmup(&self) -> f64 {
        seconds(self.period.warmup)
    }

    /// The part of the time from `start` to now that follows the warm-up.
    pub fn measured_since(&self, start: Ticks) -> Ticks {
        (self.now - start.max(self.period.warmup)).max(0.0)
    }

    /// The time until the warm-up ends, or else the run.
    pub fn time_to_the_next_end(&self) -> Ticks {
        let Period { warmup, duration, .. } = self.period;
        (if self.now < warmup { warmup } else { duration }) - self.now
    }

    /// Acts for another block, as blocks that share resources must.
    #[inline(always)]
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

    #[inline]
    pub fn size(&self, id: MessageId) -> f64 {
        self.messages[id].size
    }

    /// Reads messages that will soon be needed. The processor then waits for all of them at once, and
    /// not for each in turn. This changes only the speed.
    #[inline]
    pub fn fetch(&self, messages: impl Iterator<Item = MessageId>) {
        for id in messages {
            self.messages.fetch(id);
        }
    }

    /// The tokens of some of this block's timers that will soon ring.
    pub fn near_tokens(&self) -> impl Iterator<Item = u32> {
        let targets = self.events.near().map(|event| event.target);
        targets.filter(|target| target.block() == self.block).map(|target| target.token())
    }

    /// Starts a message's origin-to-user time now, for a block that makes its messages early.
    pub fn begin_life(&mut self, id: MessageId) {
        self.messages[id].born = self.now;
    }

    /// The time that a message has under one of its notes.
    #[inline(always)]
    pub fn time(&mut self, id: MessageId, note: usize) -> &mut Ticks {
        self.messages.time_mut(id, note)
    }

    /// While a server times a load, that is the size of all of it.
    #[inline(always)]
    pub fn size_in_formulas(&self, id: MessageId) -> f64 {
        self.state.load.map_or(self.messages[id].size, |(_, bits)| bits)
    }

    /// A variable of the expression language, in base units.
    pub fn read(&self, variable: Variable, id: MessageId) -> f64 {
        let message = &self.messages[id];
        match variable {
            Variable::Size => self.size_in_formulas(id),
            Variable::Priority => message.priority,
            Variable::Class => message.class.into(),
            Variable::Age => seconds(self.now - message.born),
            Variable::Items => {
                self.state.load.map_or_else(|| self.items(id), |(items, _)| items) as f64
            }
            Variable::Attribute(index) => self.messages.attribute(id, index),
            Variable::Tries => self.state.tries.map_or(0.0, |it| self.messages.attribute(id, it)),
            Variable::Now | Variable::Shared(_) | Variable::Block(..) => {
                self.read_at(variable, self.now)
            }
            Variable::Queue => self.instruments[self.block].queue.level(),
        }
    }

    #[inline(always)]
    pub fn create(&mut self, new: NewMessage) -> MessageId {
        self.own().entered += 1;
        let id = self.messages.reuse().unwrap_or_else(|| self.grow());
        self.bring_to_life(id, new);
        id
    }

    #[inline(always)]
    pub(super) fn bring_to_life(&mut self, id: MessageId, new: NewMessage) {
        self.created += 1;
        self.messages.replace(id, Message::new(self.block, self.now, new));
        if self.trace.is_some() {
            self.note_birth(id, None);
        }
    }

    /// The messages that a source has made.
    pub fn made_by(&self, block: usize) -> u64 {
        self.instruments[block].entered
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
        let wire = self.wiring.index(self.block, pin);
        let level = level.into();
        if self.signals.level(wire) != level
            && let Some(listeners) = &self.wiring.listeners[wire]
        {
            if self.signals.is_settled() && !listeners.is_empty() {
                self.tasks.add(Task::Signals);
            }
            self.signals.set(wire, level, listeners);
        }
    }

    /// Sets a timer for a timetable's next change. It is also called as soon as any signal changes at
    /// that instant, so that one shift hands over to another with no gap and no overlap.
    pub fn signal_at(&mut self, time: Ticks) {
        self.signals.plan_change(self.block, time, self.now);
        self.at(time, 0);
    }

    /// Asks whoever drives the run whether it should go on.
    pub fn ask_for_review(&mut self) {
        self.wants_review = true;
        self.check_next();
    }

    #[cold]
    pub fn fail(&mut self, cause: String, fix: String) {
        self.failure.get_or_insert(Failure {
            block: self.block,
            time: self.now,
            cause,
            fix,
            circle: Vec::new(),
        });
        self.check_next();
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub(super) fn check_next(&mut self) {
        self.next_check = f64::NEG_INFINITY;
    }

    #[inline(always)]
    pub(super) fn own(&mut self) -> &mut Instruments {
        &mut self.instruments[self.block]
    }
}
