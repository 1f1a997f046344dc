//! Whether a block may work, by its control inputs.

use crate::engine::{Context, Ticks, ticks};
use crate::model::Block;

/// The timer that ends a start-up. A mechanism need only look at its state again.
pub const READY: u32 = u32::MAX;

#[derive(Debug, Clone)]
pub struct Availability {
    /// The pins `on`, `down` and `staff`, where they are wired.
    pins: [Option<usize>; 3],
    is_on: bool,
    is_down: bool,
    staff: Option<u32>,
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
        let pins = [wired(&["on", "play", "open"]), wired(&["down"]), wired(&["staff"])];
        Self {
            pins,
            is_on: pins[0].is_none(),
            is_down: false,
            staff: pins[2].map(|_| 0),
            start_up: ticks(block.number("start_up")),
            ready_at: 0.0,
        }
    }

    pub fn is_controlled(&self) -> bool {
        self.pins.iter().any(Option::is_some)
    }

    pub fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        let was_enabled = self.is_enabled();
        match self.pins.iter().position(|&own| own == Some(pin)) {
            Some(0) => self.is_on = level > 0,
            Some(1) => self.is_down = level > 0,
            _ => self.staff = Some(level),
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

    pub fn is_working(&self, now: Ticks) -> bool {
        self.is_enabled() && now >= self.ready_at
    }

    /// How many of the block's units may take on work now. `staff` stands in for its own number.
    pub fn units(&self, own: usize, now: Ticks) -> usize {
        if self.is_working(now) { self.staff.map_or(own, |staff| staff as usize) } else { 0 }
    }
}
