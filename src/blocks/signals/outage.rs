//! A signal that is on from each failure to its repair.

use crate::blocks::draw::{Draw, Subject};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, Cycles, Profile};
use crate::model::Block;
use crate::results::Counted;

pub struct Outage {
    uptime: Draw,
    repair: Draw,
    is_down: bool,
    repairs: u64,
}

impl Outage {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            uptime: setup.cycle(block, "uptime"),
            repair: setup.draw(block, "repair"),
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
        context.after(time, 0);
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        self.is_down = !self.is_down;
        if self.is_down {
            context.count(Counted::Failures);
        } else {
            self.repairs += 1;
        }
        context.signal(0, self.is_down);
        context.busy(self.is_down.into());
        self.start(context);
    }

    fn cycles(&self) -> Option<Cycles> {
        Some(Cycles::Failures { repaired: self.repairs, is_down: self.is_down })
    }
}
