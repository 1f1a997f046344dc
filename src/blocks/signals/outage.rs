//! A signal that is on from each failure to its repair.

use crate::blocks::draw::{Draw, Subject};
use crate::blocks::pool::Crew;
use crate::blocks::rules::READY;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, Cycles, Profile};
use crate::model::Block;
use crate::results::Counted;

pub struct Outage {
    uptime: Draw,
    repair: Draw,
    crew: Option<Crew>,
    is_down: bool,
    repairs: u64,
}

impl Outage {
    pub fn new(block: &Block, setup: &Setup, crew: Option<Crew>) -> Self {
        Self {
            uptime: setup.cycle(block, "uptime"),
            repair: setup.draw(block, "repair"),
            crew,
            is_down: false,
            repairs: 0,
        }
    }
}

impl Behaviour for Outage {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn start(&mut self, context: &mut Context) {
        let time = if self.is_down { &mut self.repair } else { &mut self.uptime }
            .of(context, Subject::NONE);
        match self.crew.as_ref().filter(|_| self.is_down) {
            Some(crew) => crew.order_a_repair(context, time),
            None => drop(context.after(time, READY)),
        }
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        if token != READY
            && !self.crew.as_ref().is_some_and(|crew| crew.ends_the_repair(context, token))
        {
            return;
        }
        self.is_down = !self.is_down;
        if self.is_down {
            context.count(Counted::Failures);
        } else {
            self.repairs += 1;
        }
        super::show(context, 0, self.is_down.into());
        self.start(context);
    }

    fn cycles(&self) -> Option<Cycles> {
        Some(Cycles::Failures { repaired: self.repairs, is_down: self.is_down })
    }
}
