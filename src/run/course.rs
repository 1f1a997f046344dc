//! What kind of run this is, which decides how its timeline is read.

use super::Simulation;
use crate::engine::Course;
use crate::results::Reason;

impl Simulation<'_> {
    pub(super) fn course(&self, reason: Reason) -> Course {
        let has_its_own_end =
            reason == Reason::Drained || (reason == Reason::Duration && !self.is_random);
        if self.is_terminating || has_its_own_end {
            Course::Terminating
        } else if !self.is_random {
            Course::Fixed
        } else if self.depends_on_time || self.slowest(true).is_some() {
            Course::Scheduled
        } else {
            Course::Stationary
        }
    }
}
