//! What a THRUOT found.

use serde::{Deserialize, Serialize};

use crate::stats::{Estimate, Lag, Meter, Rule, Summary};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Measure {
    pub rule: Rule,
    /// Missing when there are no samples.
    pub mean: Option<f64>,
    pub variance: Option<f64>,
    pub half_width: Option<f64>,
    pub confidence: f64,
    pub samples: u64,
    pub discarded: u64,
    pub required: Option<u64>,
    /// Missing when no precision was asked for.
    pub converged: Option<bool>,
    /// Whether the run was long enough for the interval to be believed.
    pub trusted: bool,
    /// The half-width that was asked for.
    pub allowed: Option<f64>,
    /// The THRUSTs whose stamps were read.
    pub from: Vec<String>,
    /// Of all the samples after the deck's warm-up.
    pub transit: Summary,
    pub looks: Vec<Estimate>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lags: Vec<Lag>,
}

impl Measure {
    /// Where nothing `is_random`, equal samples are exact however few they are.
    pub fn of(meter: &Meter, is_random: bool) -> Self {
        let (goal, transit, mut estimate) = (meter.goal(), meter.summary(), meter.estimate());
        let has_samples = estimate.samples > 0;
        if has_samples && !is_random && transit.min == transit.max {
            estimate = Estimate {
                half_width: Some(0.0),
                trusted: true,
                required: Some(goal.minimum),
                ..estimate
            };
        }
        let asks = goal.rule != Rule::None;
        Self {
            rule: goal.rule,
            mean: has_samples.then_some(estimate.mean),
            variance: has_samples.then_some(estimate.variance),
            half_width: estimate.half_width,
            confidence: goal.confidence,
            samples: estimate.samples,
            discarded: estimate.discarded,
            required: estimate.required.filter(|_| asks),
            converged: asks.then(|| estimate.meets(goal)),
            trusted: estimate.trusted,
            allowed: (asks && has_samples).then(|| goal.allowance(estimate.mean)),
            from: Vec::new(),
            transit,
            looks: meter.history(),
            lags: meter.lags(),
        }
    }
}
