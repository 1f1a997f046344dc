//! Makes messages, by an interval or by a data rate.

use super::Pattern;
use super::pacing::{EMIT, Pacing};
use crate::blocks::draw::{Draw, Subject, transfer_time};
use crate::blocks::rules::Steady;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, Cycles, NewMessage, Profile, Ticks, ticks};
use crate::model::{Block, Limits};

enum Pace {
    Interval(Draw),
    Rate(Draw),
}

pub struct Source {
    /// What every message is like, if they come singly, all alike, and at the source's own pace.
    plain: Option<NewMessage>,
    pace: Pace,
    steady: Steady,
    pacing: Option<Box<Pacing>>,
    pattern: Pattern,
    batch: Draw,
    left: u64,
    pub is_endless: bool,
    batches: u64,
    ended: Ticks,
    /// The next class and size, drawn ahead since the time to gather a message may depend on them.
    next: (f64, f64),
    /// While a full block holds up any of its messages, the source stands still.
    unsent: usize,
}

impl Source {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        // Where each mode has a rate, that is the speed of the source's clock.
        let pace = if block.is_set("interval") {
            Pace::Interval(setup.draw(block, "interval"))
        } else {
            Pace::Rate(setup.draw_or(block, "rate", 1.0))
        };
        let pacing = Pacing::of(block, setup).map(Box::new);
        let pattern = Pattern::new(block, setup);
        let batch = setup.draw_or(block, "batch", 1.0);
        let is_plain = pacing.is_none() && matches!(batch, Draw::Constant(1.0));
        let plain = pattern.fixed().filter(|_| is_plain);
        let pace = match (pace, plain) {
            (Pace::Rate(Draw::Constant(rate)), Some(new)) if new.size / rate <= Limits::LARGEST => {
                Pace::Interval(Draw::Constant(ticks(new.size / rate)))
            }
            (pace, _) => pace,
        };
        Self {
            plain,
            pace,
            steady: Steady::default(),
            pacing,
            pattern,
            batch,
            left: block.number("count") as u64,
            is_endless: block.number("count").is_infinite(),
            batches: 0,
            ended: f64::INFINITY,
            next: (0.0, 0.0),
            unsent: 0,
        }
    }

    /// Whether it is a burst: it has at most so many messages to go, and was at work after `time`.
    pub fn is_a_burst(&self, messages: u64, time: Ticks) -> bool {
        self.left <= messages && self.ended > time
    }

    #[inline(never)]
    fn prepare(&mut self, context: &mut Context) {
        if self.left == 0 {
            self.ended = context.now();
            return context.remove_source();
        }
        let (class, size) = self.pattern.class_and_size(context);
        let delay = match &mut self.pace {
            Pace::Interval(interval) => interval.of(context, Subject::Unborn { class, size }),
            Pace::Rate(rate) => {
                let rate = rate.of(context, Subject::Unborn { class, size });
                transfer_time(context, size, rate)
            }
        };
        self.next = (class, size);
        match &mut self.pacing {
            None => {
                context.after(self.steady.delay(context.now(), delay), EMIT);
            }
            Some(pacing) => pacing.wait(context, delay),
        }
    }

    #[inline(never)]
    fn emit_in_any_way(&mut self, context: &mut Context, token: u32) {
        if self.pacing.as_mut().is_some_and(|pacing| !pacing.timer(context, token)) {
            return;
        }
        self.batches += 1;
        for index in 0..self.left.min(self.batch.of(context, Subject::NONE) as u64) {
            let drawn = if index == 0 { self.next } else { self.pattern.class_and_size(context) };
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
        self.prepare(context);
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
