//! Whether a block may work, by its control inputs.

use crate::engine::{Context, LOOK, Ticks, ticks};
use crate::model::Block;

/// The token of a timer at which a mechanism need only look at its state again.
pub const READY: u32 = LOOK;

/// A block works while it is on, is not down, and has had its start-up.
#[derive(Debug, Clone)]
pub struct Availability {
    /// These pins are missing where they are not wired.
    on_pin: Option<usize>,
    down_pin: Option<usize>,
    is_on: bool,
    is_down: bool,
    /// The level of the `staff` input, if that is wired.
    pub staff: Option<u32>,
    /// From being switched on, or repaired, to being able to work.
    pub start_up: Ticks,
    ready_at: Ticks,
}

impl Availability {
    pub fn new(block: &Block) -> Self {
        let wired = |names: &[&str]| {
            block
                .inputs
                .iter()
                .position(|pin| names.contains(&pin.name.as_str()) && !pin.wires.is_empty())
        };
        let on_pin = wired(&["on", "play", "open"]);
        Self {
            on_pin,
            down_pin: wired(&["down"]),
            is_on: on_pin.is_none(),
            is_down: false,
            staff: block.is_wired("staff").then_some(0),
            start_up: ticks(block.number("start_up")),
            ready_at: 0.0,
        }
    }

    pub fn is_controlled(&self) -> bool {
        self.on_pin.is_some() || self.down_pin.is_some() || self.staff.is_some()
    }

    /// The mechanism gets a [`READY`] timer when a start-up ends.
    pub fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        let was_enabled = self.is_enabled();
        if self.on_pin == Some(pin) {
            self.is_on = level > 0;
        } else if self.down_pin == Some(pin) {
            self.is_down = level > 0;
        } else {
            self.staff = Some(level);
        }
        if self.is_enabled() && !was_enabled && self.start_up > 0.0 {
            self.ready_at = context.after(self.start_up, READY);
        }
    }

    pub fn is_down(&self) -> bool {
        self.is_down
    }

    pub fn is_enabled(&self) -> bool {
        self.is_on && !self.is_down
    }

    pub fn is_starting_up(&self, context: &Context) -> bool {
        self.is_enabled() && !context.is_due(self.ready_at)
    }

    pub fn is_working(&self, context: &Context) -> bool {
        self.is_enabled() && context.is_due(self.ready_at)
    }
}
