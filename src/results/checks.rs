//! A run held against its requirements and against theory.

use serde::{Deserialize, Serialize};

use super::Quantity;
use super::solution::Obstacle;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Checks {
    /// The model draws no random numbers, so every seed gives these figures.
    #[serde(default)]
    pub deterministic: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<Judgement>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verification: Option<Verification>,
    /// If the study could have gone on for a requirement, the number of this look at it, from 0.
    #[serde(skip)]
    pub look: Option<u32>,
}

impl Checks {
    pub fn of_run(is_random: bool) -> Self {
        Self { deterministic: !is_random, ..Self::default() }
    }

    pub fn worst_verdict(&self) -> Option<Verdict> {
        self.requirements.iter().map(|judgement| judgement.verdict).max()
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Judgement {
    /// As the deck has it.
    pub requirement: String,
    pub verdict: Verdict,
    pub evidence: Vec<Evidence>,
    /// What the verdict rests on, or what would settle it.
    pub remark: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Met,
    TooClose,
    Failed,
}

/// One measure in a requirement.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Evidence {
    pub measure: String,
    pub kind: Kind,
    pub value: f64,
    /// The larger side of the interval on which the verdict rests.
    pub half_width: Option<f64>,
    /// It is given as the run saw it, and no interval is missing.
    pub exact: bool,
}

/// Simulated figures beside exact ones.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Verification {
    pub figures: Vec<Agreement>,
    pub obstacles: Vec<Obstacle>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Agreement {
    pub name: String,
    pub figure: String,
    pub kind: Kind,
    pub simulated: f64,
    pub exact: f64,
    /// The standard error of the simulated figure. This and the next two need an interval.
    pub sigma: Option<f64>,
    /// Three of those below the exact figure, and three above.
    pub limits: Option<[f64; 2]>,
    pub within: Option<bool>,
}

/// What a figure is, for choosing its unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Number,
    Share,
    Time,
    Size,
    Frequency,
    Rate,
    Energy,
    Power,
}

impl From<Quantity> for Kind {
    fn from(quantity: Quantity) -> Self {
        match quantity {
            Quantity::Number => Self::Number,
            Quantity::Time => Self::Time,
            Quantity::Size => Self::Size,
            Quantity::Frequency => Self::Frequency,
            Quantity::Rate => Self::Rate,
            Quantity::Energy => Self::Energy,
            Quantity::Power => Self::Power,
        }
    }
}
