//! Runs a source's own clock faster, slower or not at all: modes, bursts, duty cycles and on/off.
//!
//! Stretching time, rather than drawing again, keeps a steady source steady and a Poisson one Poisson.

use crate::blocks::draw::{Draw, Subject};
use crate::blocks::rules::{Availability, Follower};
use crate::blocks::setup::Setup;
use crate::engine::{Context, Cycles, Ticks, ticks};
use crate::model::{Block, Kind, Limits};

pub const EMIT: u32 = 0;
const NEXT_MODE: u32 = 1;

pub struct Pacing {
    availability: Availability,
    /// Each mode's speed and duration.
    modes: Vec<(f64, Draw)>,
    /// A rate that follows the state is one more factor of the speed.
    rate: Option<Box<Follower>>,
    changes: usize,
    speed: f64,
    wait: Wait,
    has_ended: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Wait {
    None,
    Until(Ticks),
    /// The time that is left, at a speed of 1.
    Left(Ticks),
}

impl Pacing {
    /// None for a source that always goes at its own pace.
    pub fn of(block: &Block, setup: &Setup) -> Option<Self> {
        let speeds =
            block.numbers("factors").or_else(|| block.numbers("rates")).unwrap_or_default();
        let duration = |(mode, scalar)| {
            setup.cycle_from(
                block,
                &format!("duration of mode {}", mode + 1),
                scalar,
                Limits::of(Kind::Time),
            )
        };
        let mut modes: Vec<_> = speeds
            .into_iter()
            .zip(block.scalars("durations").iter().enumerate().map(duration))
            .collect();
        if block.is_set("duty") && block.number("duty") < 1.0 {
            let period = ticks(block.number("period"));
            let on = ticks(block.number("period") * block.number("duty"));
            modes = vec![(1.0, Draw::Constant(on)), (0.0, Draw::Constant(period - on))];
        }
        let rate = Follower::of(block, "rate", setup);
        let is_needed =
            !modes.is_empty() || block.is_wired("on") || rate.is_some() || block.is_read;
        is_needed.then(|| Self {
            availability: Availability::new(block),
            modes,
            rate,
            changes: 0,
            speed: 0.0,
            wait: Wait::None,
            has_ended: false,
        })
    }

    pub fn start(&mut self, context: &mut Context) {
        self.enter_mode(context);
    }

    fn enter_mode(&mut self, context: &mut Context) {
        let count = self.modes.len();
        if count > 1 {
            let duration = self.modes[self.changes % count].1.of(context, Subject::NONE);
            context.after(duration, NEXT_MODE);
        }
        self.update(context);
    }

    /// Waits for `time` by the source's own clock.
    pub fn wait(&mut self, context: &mut Context, time: Ticks) {
        self.wait = Wait::Left(time);
        self.update(context);
    }

    /// What is left of the wait, by the source's own clock.
    pub fn left(&self, now: Ticks) -> Ticks {
        match self.wait {
            Wait::None => 0.0,
            Wait::Until(due) => (due - now) * self.speed,
            Wait::Left(left) => left,
        }
    }

    pub fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.availability.signal(context, pin, level);
        self.update(context);
    }

    /// Whether this timer ends the wait.
    pub fn timer(&mut self, context: &mut Context, token: u32) -> bool {
        let is_due = token == EMIT && matches!(self.wait, Wait::Until(due) if context.is_due(due));
        match token {
            EMIT if is_due => self.wait = Wait::None,
            EMIT => {}
            NEXT_MODE => {
                self.changes += 1;
                self.enter_mode(context);
            }
            _ => self.update(context),
        }
        is_due
    }

    fn update(&mut self, context: &mut Context) {
        let now = context.now();
        let of_mode =
            self.modes.get(self.changes % self.modes.len().max(1)).map_or(1.0, |&(speed, _)| speed);
        let rate = self.rate.as_mut().map_or(1.0, |rate| rate.look(context));
        let speed = if self.availability.is_working(context) && !self.has_ended {
            of_mode * rate
        } else {
            0.0
        };
        // A message that is complete as the source stops, but for rounding, is still sent.
        if let Wait::Until(due) = self.wait
            && speed != self.speed
            && due - now > 1e-12 * now
        {
            self.wait = Wait::Left((due - now) * self.speed);
        }
        self.speed = speed;
        if let Wait::Left(left) = self.wait
            && (left / speed).is_finite()
        {
            self.wait = Wait::Until(context.after(left / speed, EMIT));
        }
        context.busy(f64::from(speed > 0.0));
        context.in_hand(f64::from(speed > 0.0));
    }

    /// The source has made its last message, and so is at work no longer.
    pub fn end(&mut self, context: &mut Context) {
        self.rate = None;
        self.has_ended = true;
        context.busy(0.0);
        context.in_hand(0.0);
    }

    pub fn speed(&self) -> f64 {
        self.speed
    }

    pub fn cycles(&self) -> Option<Cycles> {
        (self.modes.len() > 1).then(|| Cycles::Phases((self.changes / self.modes.len()) as u64))
    }
}
