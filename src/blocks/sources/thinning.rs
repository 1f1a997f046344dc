//! Exact Poisson arrivals at a rate that follows the time.
//!
//! Time is cut into stretches, in each of which the rate has a proven upper bound. Candidates come at
//! that bound, and each is kept with the chance of the rate over the bound. The stretches shrink where
//! the rate jumps and grow where it is level, so few candidates are wasted and a quiet night is cheap.

use std::sync::Arc;

use rand::RngExt;

use super::pacing::EMIT;
use crate::blocks::setup::Setup;
use crate::engine::{Context, Stream, Ticks, seconds, ticks};
use crate::expr::{Bounds, Distribution, Formula};
use crate::model::{Block, Limits};

/// After so many steps the search rests on a timer, so that the run can be stopped.
const STEPS_AT_ONCE: u32 = 200;

/// A rate that gives no arrival in so many searches is 0 in a way that its bounds do not show.
const MOST_SEARCHES: u32 = 20_000;

/// A rate that is below 0 by this share of its highest bound is 0 but for rounding.
const ROUNDING: f64 = 1e-12;

pub struct Thinning {
    rate: Arc<Formula>,
    limits: Limits,
    stream: Stream,
    /// The source's mode multiplies the rate by this.
    speed: f64,
    stretch: Stretch,
    /// The highest bound of any stretch so far.
    highest: f64,
    /// The timer that counts, and what it is for.
    pending: Option<(Ticks, Purpose)>,
    fruitless_searches: u32,
}

/// Times are in seconds. From now until `end`, the rate is at most `bound`.
#[derive(Clone, Copy)]
struct Stretch {
    end: f64,
    width: f64,
    bound: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Arrival,
    SearchOn,
    /// The rate has this impossible value. That fails the run only if its time comes.
    Failure(f64),
}

impl Thinning {
    /// None unless the block's arrivals follow a `rate` that no `interval` stands for.
    pub fn of(block: &Block, setup: &Setup) -> Option<Self> {
        let (rate, limits) = block.arrival_rate().filter(|_| !block.is_set("interval"))?;
        setup.depends_on_time.set(true);
        Some(Self {
            rate: rate.formula.clone(),
            limits,
            stream: setup.stream(block, "rate"),
            speed: 0.0,
            stretch: Stretch { end: 0.0, width: 1.0, bound: 0.0 },
            highest: 0.0,
            pending: None,
            fruitless_searches: 0,
        })
    }

    /// Whether the plan is for another speed than this one.
    pub fn is_outdated(&self, speed: f64) -> bool {
        self.speed != speed
    }

    /// Sets a timer towards the next arrival, in place of any other. That is exact at any moment,
    /// since the arrivals have no memory. The answer is false if the rate stays 0 for ever.
    pub fn plan(&mut self, context: &mut Context, speed: f64) -> bool {
        if self.pending.take().is_some() {
            // The search that is dropped may have gone on to a later stretch.
            self.stretch.end = 0.0;
        }
        self.speed = speed;
        if speed == 0.0 {
            return true;
        }
        let Some((time, purpose)) = self.search(seconds(context.now())) else { return false };
        self.pending = Some((context.at(ticks(time).max(context.now()), EMIT), purpose));
        true
    }

    /// None if this timer was dropped, and else whether a message comes now.
    pub fn ring(&mut self, context: &mut Context) -> Option<bool> {
        let (_, purpose) = self.pending.take_if(|(due, _)| *due <= context.now())?;
        match purpose {
            Purpose::Arrival => self.fruitless_searches = 0,
            Purpose::SearchOn if self.fruitless_searches < MOST_SEARCHES => {
                self.fruitless_searches += 1;
            }
            Purpose::SearchOn => context.fail(
                "`rate` has given no arrival for very long, and may be 0 for ever".to_owned(),
                "write it as plainly 0 where nothing comes, as in `now < 8 h ? 0 : 5 /s`".to_owned(),
            ),
            Purpose::Failure(rate) if rate.is_nan() => context.fail(
                "`rate` has no result".to_owned(),
                "look in it for a division by 0, a root of a number below 0, or an index outside its list"
                    .to_owned(),
            ),
            Purpose::Failure(rate) => {
                if let Err(objection) = self.limits.check("rate", rate) {
                    context.fail(objection.cause, objection.fix);
                }
            }
        }
        Some(purpose == Purpose::Arrival)
    }

    fn search(&mut self, mut time: f64) -> Option<(f64, Purpose)> {
        for _ in 0..STEPS_AT_ONCE {
            let is_candidate = time < self.stretch.end;
            if is_candidate {
                let mean = 1.0 / (self.stretch.bound * self.speed);
                let gap = mean * Distribution::Exponential { mean: 1.0 }.sample(&mut self.stream);
                if gap.is_nan() || time + gap >= self.stretch.end {
                    time = self.stretch.end;
                    continue;
                }
                time += gap;
            } else if time > Limits::LARGEST || self.is_silent_from(time) {
                return None;
            } else {
                self.stretch = self.stretch_from(time);
                self.highest = self.highest.max(self.stretch.bound);
            }
            let rate = self.rate_at(time);
            if !self.limits.allow(rate) {
                return Some((time, Purpose::Failure(rate)));
            }
            if is_candidate && self.stream.random::<f64>() * self.stretch.bound < rate {
                return Some((time, Purpose::Arrival));
            }
        }
        Some((time, Purpose::SearchOn))
    }

    /// Bounds pass over the times at which the rate has no result, so the last time is tried too.
    fn is_silent_from(&mut self, time: f64) -> bool {
        self.bounds(time, Limits::LARGEST).is_zero() && self.rate_at(Limits::LARGEST) == 0.0
    }

    fn bounds(&self, start: f64, end: f64) -> Bounds {
        Bounds::between(&self.rate, start, end)
    }

    fn rate_at(&mut self, time: f64) -> f64 {
        let rate = self.rate.evaluate(&|_| time, &mut self.stream);
        if rate < 0.0 && -rate <= ROUNDING * self.highest { 0.0 } else { rate }
    }

    /// A stretch that wastes at most about one candidate, or else a small share of them.
    fn stretch_from(&mut self, start: f64) -> Stretch {
        let narrowest = (16.0 * f64::EPSILON * start).max(1e-12);
        let mut width = (2.0 * self.stretch.width).max(narrowest);
        while width > narrowest {
            let Bounds { low, high } = self.bounds(start, start + width);
            if (high - low) * width * self.speed <= 1.0 || (high.is_finite() && low >= 0.8 * high) {
                return Stretch { end: start + width, width, bound: high.max(0.0) };
            }
            width /= 2.0;
        }
        // The clock cannot tell the times in this stretch apart.
        Stretch { end: start + narrowest, width: narrowest, bound: self.rate_at(start).max(0.0) }
    }
}
