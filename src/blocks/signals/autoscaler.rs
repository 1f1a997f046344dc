//! A staff that follows a load, at set times and with a lag.

use std::collections::VecDeque;

use crate::blocks::rules::Follower;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, Cycles, Profile, Ticks, ticks};
use crate::model::Block;
use crate::results::Counted;
use crate::stats::Gauge;

const DECIDE: u32 = 0;
const UNITS_READY: u32 = 1;

pub struct Autoscaler {
    watch: Option<Follower>,
    /// What it has seen since its last decision.
    seen: Gauge,
    target: f64,
    least: f64,
    most: f64,
    every: Ticks,
    lag: Ticks,
    decisions: u64,
    staff: u32,
    /// The units that are starting, and when they will be ready, in that order.
    starting: VecDeque<(Ticks, u32)>,
}

impl Autoscaler {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let least = block.number("least");
        Self {
            watch: Follower::of_any(block, "watch", setup),
            seen: Gauge::default(),
            target: block.number("target"),
            least,
            most: block.number("most"),
            every: ticks(block.number("every")),
            lag: ticks(block.number("lag")),
            decisions: 0,
            staff: if block.is_set("initial") { block.number("initial") } else { least } as u32,
            starting: VecDeque::new(),
        }
    }

    fn decide(&mut self, context: &mut Context) {
        let mean = self.seen.area(context.now()) / self.every;
        self.seen.restart(context.now());
        self.decisions += 1;
        context.at((self.decisions + 1) as f64 * self.every, DECIDE);
        // A load that is a whole number of targets but for rounding needs no further unit.
        let wanted = (mean / self.target - 1e-9).ceil().clamp(self.least, self.most) as u32;
        let ordered = self.staff + self.starting.iter().map(|&(_, units)| units).sum::<u32>();
        if wanted > ordered {
            context.count(Counted::ScaledUp);
            self.starting.push_back((context.after(self.lag, UNITS_READY), wanted - ordered));
        } else if wanted < ordered {
            context.count(Counted::ScaledDown);
            // The units that would be ready last are the first to go.
            let mut spare = ordered - wanted;
            for units in
                self.starting.iter_mut().rev().map(|(_, units)| units).chain([&mut self.staff])
            {
                let taken = spare.min(*units);
                *units -= taken;
                spare -= taken;
            }
        }
    }
}

impl Behaviour for Autoscaler {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn start(&mut self, context: &mut Context) {
        context.at(self.every, DECIDE);
        self.timer(context, UNITS_READY);
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        if let Some(watch) = &mut self.watch {
            let value = watch.look(context);
            self.seen.update(context.now(), value);
        }
        if token == DECIDE {
            self.decide(context);
        }
        while let Some((_, units)) = self.starting.pop_front_if(|(ready, _)| context.is_due(*ready))
        {
            self.staff += units;
        }
        super::show(context, 0, self.staff);
    }

    /// A round lasts until it has seen what its last decision did.
    fn cycles(&self) -> Option<Cycles> {
        Some(Cycles::Phases((self.decisions as f64 * self.every / (self.every + self.lag)) as u64))
    }
}
