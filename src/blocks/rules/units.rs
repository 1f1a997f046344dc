//! The units of a block that serves: its servers, its processors or its one line.

use super::Availability;
use crate::engine::Context;
use crate::model::Block;

/// A job keeps its unit until it is done with it: through a pause, past the end of a shift, and while
/// a full block holds it up. With three jobs in hand and a staff that falls to 1, all three are
/// finished, and the next begins when the last of them ends.
pub struct Units {
    pub availability: Availability,
    is_controlled: bool,
    /// The most that it can ever have. This may be infinite.
    pub most: f64,
    /// Those that may be at work now. There are none in a pause.
    on_duty: f64,
    is_paused: bool,
    pub taken: f64,
}

impl Units {
    /// The mechanism must call [`Self::refresh`] when the run starts.
    pub fn new(block: &Block, most: f64) -> Self {
        let availability = Availability::new(block);
        let is_controlled = availability.is_controlled();
        Self { availability, is_controlled, most, on_duty: most, is_paused: false, taken: 0.0 }
    }

    pub fn is_controlled(&self) -> bool {
        self.is_controlled
    }

    pub fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.availability.signal(context, pin, level);
        self.refresh(context);
    }

    /// Looks at the inputs again, as when a start-up may have ended.
    #[inline]
    pub fn refresh(&mut self, context: &Context) {
        if self.is_controlled {
            self.is_paused = !self.availability.is_working(context);
            let staff = self.availability.staff.map_or(self.most, f64::from).min(self.most);
            self.on_duty = if self.is_paused { 0.0 } else { staff };
        }
    }

    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    pub fn on_duty(&self) -> f64 {
        self.on_duty
    }

    /// Those that can begin new work now.
    #[inline]
    pub fn free(&self) -> f64 {
        if self.on_duty > self.taken { self.on_duty - self.taken } else { 0.0 }
    }

    /// Tells the instruments of the running block that so many of the units are at work.
    #[inline(always)]
    pub fn report(&self, context: &mut Context, working: f64) {
        debug_assert!(
            working <= self.taken && self.taken <= self.most,
            "too many units are in use"
        );
        context.busy(working);
        context.in_hand(working);
        if self.is_controlled {
            context.on_duty(self.on_duty);
        }
    }
}
