//! What a stopping rule is asked for, and what it answers.

use serde::{Deserialize, Serialize};

use super::Percentile;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Rule {
    Batched,
    Classic,
    Sts,
    None,
}

impl Rule {
    /// `name` is one of the THRUOT's choices.
    pub fn named(name: &str) -> Self {
        clap::ValueEnum::from_str(name, true).unwrap_or(Self::Batched)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Quantile {
    Student,
    Normal,
}

#[derive(Debug, Clone, Copy)]
pub struct Goal {
    pub rule: Rule,
    /// Samples before the first look.
    pub minimum: u64,
    /// The fewest samples between looks.
    pub increment: u64,
    pub absolute: f64,
    pub fraction: f64,
    pub confidence: f64,
    pub quantile: Quantile,
    /// The percentile of which the precision is asked, in place of the mean.
    pub percentile: Option<f64>,
}

impl Goal {
    /// The half-width that is asked for: Roggendorff and Rowe's equation 5.
    pub fn allowance(&self, value: f64) -> f64 {
        self.absolute + self.fraction * value.abs()
    }
}

/// One look at the samples so far.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub samples: u64,
    /// How many of the samples were dropped as warm-up.
    pub discarded: u64,
    pub mean: f64,
    pub variance: f64,
    /// There is none while the samples are too few to give one.
    pub half_width: Option<f64>,
    /// Whether the samples pass the rule's own test of its interval.
    pub trusted: bool,
    /// Whether they also pass the stricter test for ending a run that could go on.
    #[serde(skip)]
    pub may_stop: bool,
    /// How far a record's level rises from its start to its end, if that is beyond chance.
    #[serde(skip)]
    pub trend: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub percentile: Option<Percentile>,
    /// The sample count at which the rule expects to be satisfied.
    pub required: Option<u64>,
    /// Rule `classic` also gives the count that would be needed without autocorrelation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub required_uncorrelated: Option<u64>,
    /// Rule `classic` also gives the highest significant lag.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub highest_lag: Option<usize>,
}

impl Estimate {
    /// The figure of which the precision is asked.
    pub fn target(&self) -> Percentile {
        self.percentile.unwrap_or(Percentile::even(self.mean, self.half_width, self.trusted))
    }

    pub fn meets(&self, goal: &Goal) -> bool {
        let Percentile { value, half_width, trusted, .. } = self.target();
        let is_narrow = half_width.is_some_and(|half| half <= goal.allowance(value));
        trusted && self.samples >= goal.minimum && is_narrow
    }
}

/// How many samples bring `spread / √n` down to `allowance`, if any number does.
pub fn samples_needed(spread: f64, allowance: f64) -> Option<u64> {
    let needed = if spread == 0.0 { 0.0 } else { (spread / allowance).powi(2).ceil() };
    (needed < 1e18).then_some(needed as u64)
}
