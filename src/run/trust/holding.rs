//! Holds a run open while the model declares more than the run has met.

use super::unfinished::has_an_overdue_message;
use crate::blocks::goal_of;
use crate::engine::seconds;
use crate::results::{Measure, Reason};
use crate::run::Simulation;
use crate::run::diagnosis::{BUDGET, Verdict};
use crate::run::shutdown::Condition;
use crate::stats::{FEWEST_PERIODS, Meter};
use crate::text::thousands::count;

/// A mean that can have no interval is given from so many samples.
const SAMPLES_OF_A_HEAVY_TAIL: u64 = 1_000_000;

/// The events before which a run that was held open does not ask again.
#[derive(Default)]
pub struct Holding {
    until: u64,
}

impl Simulation<'_> {
    /// Whether its samples alone would have stopped it by now.
    pub(in crate::run) fn has_been_held(&self) -> bool {
        self.holding.until > 0
    }

    pub(in crate::run) fn is_held(&self) -> bool {
        self.events() < self.holding.until
    }

    /// Whether a THRUOT has all the samples that it wants.
    pub(in crate::run) fn is_done(&self, thruot: usize, meter: &Meter) -> bool {
        if self.caution.as_ref().is_some_and(|it| it.is_beyond_any_run(thruot, meter.goal())) {
            return meter.samples() >= SAMPLES_OF_A_HEAVY_TAIL.max(meter.goal().minimum);
        }
        meter.is_satisfied()
    }

    /// Ends a run whose samples satisfy a condition, unless what the model declares speaks against it.
    pub(in crate::run) fn last_word(
        &mut self,
        condition: &Condition,
        detail: String,
    ) -> Option<Verdict> {
        let mut caution = self.caution.take();
        let results =
            self.results_with(caution.as_mut(), self.stop(Reason::Satisfied, String::new()));
        self.caution = caution;
        let events = self.events();
        let has_budget = self.duration.is_finite() || events < BUDGET;
        let factor = |&block: &usize| {
            let measure = &results.measures[&self.model.blocks[block].name];
            let goal = goal_of(&self.model.blocks[block]);
            match factor_wanted(measure, has_budget) {
                _ if self.caution.as_ref()?.is_beyond_any_run(block, &goal) => None,
                Some(factor) if !self.can_afford(factor) => None,
                factor => Some(factor.unwrap_or(1.0)),
            }
        };
        let mut factors: Vec<_> = condition.thruots.iter().filter_map(factor).collect();
        factors.sort_by(f64::total_cmp);
        // The THRUOTs that can have their precision get it, even if others cannot.
        let factor = factors.get(condition.needed - 1).or(factors.last()).copied().unwrap_or(1.0);
        if factor > 1.0 {
            self.holding.until = (events as f64 * (0.8 * factor).clamp(1.1, 4.0)) as u64;
            return None;
        } else if factors.len() < condition.needed {
            return Some((
                Reason::OutOfReach,
                "no run of a fair length could give the precision".to_owned(),
            ));
        }
        (!self.is_undecided(results)).then_some((Reason::Satisfied, detail))
    }

    /// A run with a `duration` goes on to it, unless that is both too short and very long.
    fn can_afford(&self, factor: f64) -> bool {
        let events = self.events() as f64;
        if self.duration.is_finite() {
            events < BUDGET as f64 || self.time() * factor <= self.duration
        } else {
            // Widening alone asks for little more, and is no reason to give up.
            factor < 1.5 && events < 4.0 * BUDGET as f64 || events * factor <= BUDGET as f64
        }
    }

    /// Ends a run that has spent its budget, and has not been through enough periods.
    pub(in crate::run) fn out_of_reach(&self) -> Option<Verdict> {
        if self.events() < BUDGET || self.duration.is_finite() || self.conditions.is_empty() {
            return None;
        }
        let needed = FEWEST_PERIODS as f64 * seconds(self.repeat?);
        (self.time() < needed).then(|| {
            let needed = count(needed as u64);
            (
                Reason::OutOfReach,
                format!("ten periods of the model need a `duration` of {needed} s"),
            )
        })
    }
}

/// How many times as long the run should be for this measure, if longer at all.
fn factor_wanted(measure: &Measure, has_budget: bool) -> Option<f64> {
    if measure.converged == Some(false) {
        let required = measure.required.unwrap_or(0) as f64 / measure.samples.max(1) as f64;
        let least = if has_an_overdue_message(measure) { 2.0 } else { 1.1 };
        return Some(required.max(least));
    }
    let is_biased = measure.unfinished.as_ref().is_some_and(|it| it.is_telling);
    (has_budget && (is_biased || has_an_overdue_message(measure))).then_some(1.25)
}

/// The replications that a measure wants in all, unless it has enough or no number would do.
pub fn more_runs_wanted(measure: &Measure, runs: u64) -> Option<u64> {
    // Unfinished messages are the same share of any number of runs.
    let allowed = measure.allowed?;
    let has_no_interval = measure.target()?.half_width.is_none();
    let is_biased = measure.unfinished.as_ref().is_some_and(|it| {
        it.is_telling && has_no_interval || measure.percentile.is_none() && it.bias > 0.75 * allowed
    });
    let wanted =
        factor_wanted(measure, false).filter(|_| !is_biased && measure.required.is_some())?;
    Some((runs as f64 * wanted).ceil() as u64)
}
