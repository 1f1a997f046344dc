//! The units of a block that serves: its servers, its processors or its one line.

use super::{Availability, Follower};
use crate::blocks::setup::Setup;
use crate::engine::Context;
use crate::model::{Block, Limits};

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
    /// Its speed or its rate. A speed of 0 is a pause, and this is then the one before.
    pub pace: f64,
    follower: Option<Box<Follower>>,
    /// How many times as long work in hand takes as when that was last asked.
    stretch: f64,
}

impl Units {
    /// The mechanism must call [`Self::refresh`] when the run starts.
    pub fn new(block: &Block, most: f64) -> Self {
        let availability = Availability::new(block);
        let is_controlled = availability.is_controlled();
        Self {
            availability,
            is_controlled,
            most,
            on_duty: most,
            is_paused: false,
            taken: 0.0,
            pace: 1.0,
            follower: None,
            stretch: 1.0,
        }
    }

    /// The same, at the pace that this parameter gives.
    pub fn paced_by(mut self, block: &Block, name: &'static str, setup: &Setup) -> Self {
        self.pace = block.quantity(name).and_then(|(it, _)| it.constant()).unwrap_or(1.0);
        self.follower = Follower::of(block, name, setup);
        self.is_controlled |= self.follower.is_some();
        self
    }

    pub fn follows_the_state(&self) -> bool {
        self.follower.is_some()
    }

    /// The factor by which changes of pace have made work in hand longer, if they have.
    pub fn take_stretch(&mut self) -> Option<f64> {
        Some(std::mem::replace(&mut self.stretch, 1.0)).filter(|&stretch| stretch != 1.0)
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
    pub fn refresh(&mut self, context: &mut Context) {
        if self.is_controlled {
            self.is_paused = !self.availability.is_working(context);
            if let Some(follower) = &mut self.follower {
                let pace = follower.look(context).min(Limits::LARGEST);
                if pace * Limits::LARGEST < 1.0 {
                    self.is_paused = true;
                } else {
                    self.stretch *= std::mem::replace(&mut self.pace, pace) / pace;
                }
            }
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
