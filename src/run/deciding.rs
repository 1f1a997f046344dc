//! Holds a study open until its requirements can be decided.

use super::Simulation;
use super::diagnosis::BUDGET;
use crate::measure::Requirement;
use crate::results::Results;

/// The requirements of a study, and how often they have been looked at.
#[derive(Clone, Copy, Default)]
pub struct Deciding<'a> {
    requirements: &'a [Requirement],
    /// The number of the look that the results would be now, from 0. There is none before the first.
    pub look: Option<u32>,
    /// The events before which a single run does not look again.
    next_look: u64,
}

impl<'a> Deciding<'a> {
    pub fn of(requirements: &'a [Requirement]) -> Self {
        Self { requirements, ..Self::default() }
    }

    /// Looks at the results of a study that could stop, and says whether it should go on instead.
    pub fn goes_on(&mut self, mut results: Results, has_budget: bool) -> bool {
        if self.requirements.is_empty() {
            return false;
        }
        let look = self.look.unwrap_or(0);
        results.checks.look = Some(look);
        let goes_on = has_budget && self.requirements.iter().any(|line| line.needs_more(&results));
        self.look = Some(look + u32::from(goes_on));
        goes_on
    }
}

impl Simulation<'_> {
    /// Each look costs some confidence, so they come only as the run doubles.
    pub(super) fn is_between_looks(&self) -> bool {
        self.events() < self.deciding.next_look
    }

    /// Whether a run that has its precision must go on for the sake of a requirement.
    pub(super) fn is_undecided(&mut self, results: Results) -> bool {
        let budget = if self.duration.is_finite() { u64::MAX } else { BUDGET };
        let events = self.events();
        let goes_on = self.deciding.goes_on(results, events < budget);
        self.deciding.next_look = (2 * events).min(budget);
        goes_on
    }
}
