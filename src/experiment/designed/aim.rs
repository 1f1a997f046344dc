//! What a study is to decide: the best of a response, limits on responses, or both.

use crate::results::Estimated;

#[derive(Debug, Clone, Copy)]
pub struct Objective {
    pub response: usize,
    /// 1 where less is better, and -1 where more is.
    pub sign: f64,
    /// A difference too small to matter.
    pub margin: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub response: usize,
    /// 1 for an upper limit, and -1 for a lower one.
    pub sign: f64,
    pub value: f64,
    pub allows_equal: bool,
}

/// Equal results, such as no loss at all, may hide a rare one. After this many, its chance in a
/// trial is under 5%.
const FEWEST_ALIKE: usize = 60;

impl Limit {
    pub fn excess(self, value: f64) -> f64 {
        self.sign * (value - self.value)
    }

    /// The verdict, which is missing while it is too close to call.
    pub fn is_met(self, Estimated { mean, half_width }: Estimated) -> Option<bool> {
        match self.excess(mean) {
            0.0 if half_width == 0.0 => Some(self.allows_equal),
            excess => (excess.abs() > half_width).then_some(excess < 0.0),
        }
    }

    /// Whether more replications could add nothing to the verdict.
    pub fn is_settled(self, estimate: Estimated, replications: usize) -> bool {
        self.is_met(estimate).is_some()
            && (estimate.half_width > 0.0 || replications >= FEWEST_ALIKE)
    }
}

#[derive(Debug, Clone)]
pub struct Aim {
    pub objective: Option<Objective>,
    pub limits: Vec<Limit>,
    /// The most replications that one point may get.
    pub budget: usize,
}
