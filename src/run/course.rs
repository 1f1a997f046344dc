//! What kind of run this is, which decides how its timeline is read.

use super::Simulation;
use crate::blocks::goal_of;
use crate::engine::{Course, Readings};
use crate::results::Reason;
use crate::stats::Rule;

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

    /// The instruments. A run that seeks a steady state leaves out its start, as its THRUOTs do.
    pub(super) fn readings(&self, reason: Reason) -> Readings<'_> {
        let mut readings = self.executive.readings();
        let mut thruots = self.conditions.iter().flat_map(|condition| &condition.thruots);
        let seeks_steady_state = thruots
            .any(|&block| goal_of(&self.model.blocks[block]).rule == Rule::Batched)
            && self.model.endless_block().is_some()
            && !self.depends_on_time;
        let is_settling = matches!(self.course(reason), Course::Scheduled | Course::Stationary);
        if seeks_steady_state && is_settling && reason.remedy().is_none() {
            readings.leave_out_the_transient();
        }
        readings
    }
}
