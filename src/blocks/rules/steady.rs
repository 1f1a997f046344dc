//! Keeps rounding from adding up over a run of equal times.

use crate::engine::Ticks;

/// What rounding takes from one of these times is given to the next. So a million messages of 1/3 s
/// end after 333,333 1/3 s, in step with any other block that keeps that pace.
#[derive(Default)]
pub struct Steady {
    length: Ticks,
    owed: Ticks,
    /// No time of a run ends before an earlier one, so that jobs keep their order.
    latest_end: Ticks,
}

impl Steady {
    /// The delay to set for a time of this `length` that begins `now`.
    #[inline(always)]
    pub fn delay(&mut self, now: Ticks, length: Ticks) -> Ticks {
        // Random times make no run, and whole ticks add exactly.
        if std::mem::replace(&mut self.length, length) != length
            || length as i64 as f64 >= length.min(9e15)
        {
            self.owed = 0.0;
            self.latest_end = 0.0;
            return length;
        }
        std::hint::cold_path();
        let delay = (length + self.owed).max(self.latest_end - now).max(0.0);
        self.latest_end = now + delay;
        self.owed += length - (self.latest_end - now);
        delay
    }
}
