//! A control signal that is on for part of each period.

use crate::engine::{Context, Mechanism, Profile, Ticks, ticks};
use crate::model::Block;

const ON: u32 = 1;
const OFF: u32 = 0;

pub struct Scheduler {
    period: Ticks,
    offset: Ticks,
    length: Ticks,
    /// Times are worked out from this count, so that rounding does not add up.
    shifts: f64,
    is_wired: bool,
}

impl Scheduler {
    pub fn new(block: &Block) -> Self {
        let time = |name| ticks(block.number(name));
        Self {
            period: time("period"),
            offset: time("offset"),
            length: time("length"),
            shifts: 0.0,
            is_wired: !block.outputs[0].wires.is_empty(),
        }
    }

    fn shift_start(&self) -> Ticks {
        self.offset + self.shifts * self.period
    }
}

impl Mechanism for Scheduler {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn start(&mut self, context: &mut Context) {
        if self.length > 0.0 && self.offset == 0.0 {
            self.timer(context, ON);
        } else if self.length > 0.0 {
            context.at(self.offset, ON);
        }
    }

    fn cycles(&self) -> Option<u64> {
        let is_always_on = self.length >= self.period;
        (self.is_wired && self.length > 0.0 && !is_always_on).then_some(self.shifts as u64)
    }

    fn timer(&mut self, context: &mut Context, state: u32) {
        context.signal(0, state == ON);
        context.busy(state.into());
        if state == OFF {
            self.shifts += 1.0;
            context.at(self.shift_start().max(context.now()), ON);
        } else if self.length < self.period {
            context.at((self.shift_start() + self.length).max(context.now()), OFF);
        }
    }
}
