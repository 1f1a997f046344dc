//! Whole periods as batches, for a series whose level follows the time of day.

use super::interval::FEWEST_VALUES;
use super::{Estimate, Goal, Interval, Rule};

/// With more periods than this, batches of equal counts are long enough to hide them.
const MOST_PERIODS: usize = 512;

/// A run that could go on does not stop on fewer.
pub const FEWEST_PERIODS: usize = 10;

/// The count and the sum of the samples, at the start and at the end of each period.
#[derive(Debug, Clone)]
pub struct Periods(Vec<(u64, f64)>);

impl Periods {
    pub fn new() -> Self {
        Self(vec![(0, 0.0)])
    }

    /// Ends a period, and says whether further ones are wanted.
    pub fn close(&mut self, samples: u64, sum: f64) -> bool {
        self.0.push((samples, sum));
        self.0.len() <= MOST_PERIODS
    }

    /// Bases an estimate on the whole periods, or else limits what may be made of it. The sums
    /// were taken about `origin`.
    pub fn revise(&self, estimate: &mut Estimate, origin: f64, goal: &Goal) {
        let whole = self.0.len() - 1;
        // The first period began empty, as no later one does.
        let has_warm_up = goal.rule != Rule::None && whole > FEWEST_VALUES;
        let kept = &self.0[if has_warm_up { whole.div_ceil(25) } else { 0 }..];
        let (first, last) = (kept[0], kept[kept.len() - 1]);
        let samples = (last.0 - first.0) as f64;
        let offset = (last.1 - first.1) / samples;
        // A ratio varies as its numerator does about the share of its denominator.
        let residual = |pair: &[(u64, f64)]| {
            let count = (pair[1].0 - pair[0].0) as f64;
            (pair[1].1 - pair[0].1 - offset * count) * (kept.len() - 1) as f64 / samples
        };
        let residuals: Vec<_> = kept.windows(2).map(residual).collect();
        let Some(interval) =
            Interval::of_series(&residuals, goal.confidence).filter(|_| samples > 0.0)
        else {
            estimate.trusted &= whole >= 2;
            estimate.may_stop = false;
            return;
        };
        estimate.mean = origin + offset;
        estimate.discarded = first.0;
        estimate.half_width = Some(interval.half_width);
        estimate.trusted = interval.is_trusted;
        estimate.may_stop = whole >= FEWEST_PERIODS
            && estimate.samples >= super::batched::FEWEST_TO_STOP
            && (interval.is_settled || residuals.len() < 16);
    }
}
