//! Makes messages, by an interval, by a data rate or by a rate of arrivals.

use super::Pattern;
use super::gathering::Gathering;
use super::pacing::{EMIT, Pacing};
use super::thinning::Thinning;
use crate::blocks::draw::{Draw, Subject, transfer_time};
use crate::blocks::rules::Steady;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, Cycles, NewMessage, Profile, Ticks, ticks};
use crate::expr::{Distribution, Scalar};
use crate::model::{Block, Kind, Limits};
use crate::results::bundles::Coarseness;

enum Pace {
    Interval(Draw),
    Rate(Draw),
    Arrivals(Box<Thinning>),
}

pub struct Source {
    /// What every message is like, if they come singly, all alike, and at the source's own pace.
    plain: Option<NewMessage>,
    pace: Pace,
    steady: Steady,
    pacing: Option<Box<Pacing>>,
    gathering: Option<Box<Gathering>>,
    pattern: Pattern,
    batch: Draw,
    left: u64,
    pub is_endless: bool,
    /// The messages that it makes at the start of a congested run.
    backlog: u32,
    batches: u64,
    ended: Ticks,
    /// The next class and size, drawn ahead since the time to gather a message may depend on them.
    next: Option<(f64, f64)>,
    /// They read the state, and so are worked out again as the message is made.
    looks_again: bool,
    is_read: bool,
    /// While a full block holds up any of its messages, the source stands still.
    unsent: usize,
    is_stopped: bool,
}

impl Source {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        // Where each mode has a rate, or the rate follows the state, that is the speed of the source's clock.
        let follows_the_state = block.followed("rate").is_some();
        let pace = if follows_the_state && block.arrival_rate().is_some() {
            let gaps = Scalar::drawn(Distribution::Exponential { mean: 1.0 });
            Pace::Interval(setup.draw_from(block, "rate", &gaps, Limits::of(Kind::Time)))
        } else if follows_the_state {
            Pace::Rate(Draw::Constant(1.0))
        } else if let Some(thinning) = Thinning::of(block, setup) {
            Pace::Arrivals(Box::new(thinning))
        } else if block.is_set("interval") && block.is_endless() {
            Pace::Interval(setup.cycle(block, "interval"))
        } else if block.is_set("interval") {
            Pace::Interval(setup.draw(block, "interval"))
        } else {
            Pace::Rate(setup.draw_or(block, "rate", 1.0))
        };
        let pacing = Pacing::of(block, setup).map(Box::new);
        let pattern = Pattern::new(block, setup);
        let batch = setup.draw_or(block, "batch", 1.0);
        let largest = setup.model.bundling.sources.get(&setup.index_of(block));
        let gathering = largest.map(|&largest| Box::new(Gathering::new(largest)));
        let is_plain = pacing.is_none()
            && gathering.is_none()
            && !matches!(pace, Pace::Arrivals(_))
            && matches!(batch, Draw::Constant(1.0));
        let plain = pattern.fixed().filter(|_| is_plain);
        let pace = match (pace, plain) {
            (Pace::Rate(Draw::Constant(rate)), Some(new)) if new.size / rate <= Limits::LARGEST => {
                Pace::Interval(Draw::Constant(ticks(new.size / rate)))
            }
            (pace, _) => pace,
        };
        let reads_the_model =
            |name| block.quantity(name).is_some_and(|(it, _)| it.formula.reads_the_model());
        Self {
            looks_again: matches!(pace, Pace::Interval(_))
                && ["class", "size"].into_iter().any(reads_the_model),
            is_read: block.is_read,
            plain,
            pace,
            steady: Steady::default(),
            pacing,
            gathering,
            pattern,
            batch,
            left: block.number("count") as u64,
            is_endless: block.is_endless(),
            backlog: setup.backlog(block) as u32,
            batches: 0,
            ended: f64::INFINITY,
            next: None,
            unsent: 0,
            is_stopped: false,
        }
    }

    /// Whether it is a burst: it has at most so many messages to go, and was at work after `time`.
    pub fn is_a_burst(&self, messages: u64, time: Ticks) -> bool {
        self.left <= messages && self.ended > time
    }

    #[inline(never)]
    fn prepare(&mut self, context: &mut Context) {
        if self.left == 0 {
            return self.end(context);
        } else if self.gathering.is_some() {
            return self.begin_bundle(context, None);
        }
        let speed = self.speed();
        let mut unborn = |context: &mut Context| {
            let (class, size) = self.pattern.class_and_size(context);
            self.next = Some((class, size));
            (Subject::Unborn { class, size }, size)
        };
        let delay = match &mut self.pace {
            Pace::Interval(interval) => {
                let (message, _) = unborn(context);
                interval.of(context, message)
            }
            Pace::Rate(rate) => {
                let (message, size) = unborn(context);
                let rate = rate.of(context, message);
                transfer_time(context, size, rate)
            }
            Pace::Arrivals(thinning) => {
                if !thinning.plan(context, speed) {
                    self.end(context);
                }
                return;
            }
        };
        self.wait(context, delay);
    }

    fn wait(&mut self, context: &mut Context, delay: Ticks) {
        match &mut self.pacing {
            None => {
                context.after(self.steady.delay(context.now(), delay), EMIT);
            }
            Some(pacing) => pacing.wait(context, delay),
        }
    }

    /// `first` is the time that its first packet still needs, if that is begun.
    fn begin_bundle(&mut self, context: &mut Context, first: Option<Ticks>) {
        let speed = self.speed();
        let Some(gathering) = &mut self.gathering else { return };
        let packets = gathering.plan(context, speed, self.left);
        let class = self.pattern.class.of(context, Subject::NONE);
        let size =
            self.pattern.size.mean_of(context, Subject::Unborn { class, size: 0.0 }, packets);
        self.next = Some((class, size));
        let packet = Subject::Unborn { class, size };
        let gap = match &mut self.pace {
            Pace::Interval(interval) => interval.mean_of(context, packet, packets),
            Pace::Rate(rate) => {
                let rate = rate.of(context, packet);
                transfer_time(context, size, rate)
            }
            Pace::Arrivals(_) => unreachable!("arrivals that follow the time are never bundled"),
        };
        gathering.gap = gap;
        self.wait(context, first.unwrap_or(gap) + (packets - 1) as f64 * gap);
    }

    /// Sends the packets that are complete, if they are all or if the speed has changed.
    fn go_on_gathering(&mut self, context: &mut Context, is_complete: bool) {
        let speed = self.speed();
        let is_due = |it: &&mut Box<Gathering>| self.left > 0 && (is_complete || it.speed != speed);
        let Some(gathering) = self.gathering.as_mut().filter(is_due) else { return };
        let (packets, next) = match self.pacing.as_ref().filter(|_| !is_complete) {
            Some(pacing) => gathering.complete(context.now(), pacing.left(context.now())),
            None => (gathering.planned, None),
        };
        if let Some(drawn) = self.next.filter(|_| packets > 0) {
            let new = self.pattern.complete(context, drawn);
            context.emit_bundle(new, packets, gathering.send(packets));
            self.batches += 1;
            self.left -= packets;
        }
        if self.left == 0 { self.end(context) } else { self.begin_bundle(context, next) }
    }

    pub fn coarseness(&self) -> Option<Coarseness> {
        Some(self.gathering.as_ref()?.coarseness)
    }

    /// It makes no more messages, though any that a full block holds up still go.
    pub fn stop(&mut self, context: &mut Context) {
        self.is_stopped = true;
        self.plain = None;
        self.left = 0;
        if self.ended.is_infinite() && self.unsent == 0 {
            self.end(context);
        }
    }

    fn end(&mut self, context: &mut Context) {
        self.left = 0;
        self.ended = context.now();
        context.remove_source();
        if let Some(pacing) = self.pacing.as_mut().filter(|_| self.is_read) {
            pacing.end(context);
        }
    }

    fn speed(&self) -> f64 {
        self.pacing.as_ref().map_or(1.0, |pacing| pacing.speed())
    }

    /// A rate of arrivals keeps to the run's clock, so a new speed needs a new plan.
    fn follow_the_speed(&mut self, context: &mut Context) {
        let is_waiting = self.left > 0 && self.unsent == 0;
        if matches!(&self.pace, Pace::Arrivals(it) if is_waiting && it.is_outdated(self.speed())) {
            self.prepare(context);
        }
    }

    /// Whether messages come with this timer.
    fn is_due(&mut self, context: &mut Context, token: u32) -> bool {
        let ends_the_wait = self.pacing.as_mut().is_none_or(|pacing| pacing.timer(context, token));
        let Pace::Arrivals(thinning) = &mut self.pace else { return ends_the_wait };
        match (token == EMIT).then(|| thinning.ring(context)).flatten() {
            Some(true) => return true,
            Some(false) => self.prepare(context),
            None => self.follow_the_speed(context),
        }
        false
    }

    #[inline(never)]
    fn emit_in_any_way(&mut self, context: &mut Context, token: u32) {
        let is_due = !self.is_stopped && self.is_due(context, token);
        if self.gathering.is_some() {
            return self.go_on_gathering(context, is_due);
        } else if !is_due {
            return;
        }
        self.batches += 1;
        for _ in 0..self.left.min(self.batch.of(context, Subject::NONE) as u64) {
            let drawn = self
                .next
                .take()
                .filter(|_| !self.looks_again)
                .unwrap_or_else(|| self.pattern.class_and_size(context));
            let new = self.pattern.complete(context, drawn);
            self.unsent += usize::from(!context.emit(new));
            self.left -= 1;
        }
        if self.unsent == 0 {
            self.prepare(context);
        }
    }
}

impl Behaviour for Source {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn start(&mut self, context: &mut Context) {
        context.add_source();
        if let Some(pacing) = &mut self.pacing {
            pacing.start(context);
        }
        for _ in 0..self.backlog {
            let new = self.pattern.draw(context);
            self.unsent += usize::from(!context.emit(new));
        }
        if self.unsent == 0 {
            self.prepare(context);
        }
    }

    #[inline(always)]
    fn timer(&mut self, context: &mut Context, token: u32) {
        let Some(new) = self.plain else { return self.emit_in_any_way(context, token) };
        self.batches += 1;
        self.left -= 1;
        let is_gone = context.emit(new);
        if !is_gone {
            self.unsent += 1;
        } else if self.left > 0
            && let Pace::Interval(interval) = &mut self.pace
            && let Some(delay) = interval.at_hand()
        {
            context.after(self.steady.delay(context.now(), delay), EMIT);
        } else {
            self.prepare(context);
        }
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        if let Some(pacing) = &mut self.pacing {
            pacing.signal(context, pin, level);
            self.follow_the_speed(context);
            self.go_on_gathering(context, false);
        }
    }

    fn cycles(&self) -> Option<Cycles> {
        let of_modes = self.pacing.as_ref().and_then(|pacing| pacing.cycles());
        self.is_endless.then(|| of_modes.unwrap_or(Cycles::Arrivals(self.batches)))
    }

    fn sent(&mut self, context: &mut Context) {
        self.unsent -= 1;
        if self.unsent == 0 {
            self.prepare(context);
        }
    }
}
