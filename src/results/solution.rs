//! What theory says of a model. Keys are those of a run, and a figure that is not exact is missing.

use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize)]
pub struct Solution {
    pub format: u32,
    pub version: String,
    pub title: Option<String>,
    pub parameters: IndexMap<String, f64>,
    /// The whole model is solved.
    pub exact: bool,
    pub obstacles: Vec<Obstacle>,
    pub bottleneck: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub system: Option<ExactSystem>,
    pub measures: IndexMap<String, ExactMeasure>,
    pub blocks: IndexMap<String, ExactBlock>,
    pub notes: Vec<String>,
    /// Where one message ends says nothing of where another does.
    #[serde(skip)]
    pub has_independent_fates: bool,
}

/// A block that prevents an exact answer.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Obstacle {
    pub block: String,
    /// What the block does, to follow its name.
    pub cause: String,
    /// The first block whose answer this prevents, if the fault is not in itself.
    pub spoils: Option<String>,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "`{}` {}", self.block, self.cause)?;
        match &self.spoils {
            Some(other) if *other != self.block => {
                write!(out, ", so no formula holds for `{other}`.")
            }
            _ => write!(out, "."),
        }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct ExactSystem {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub throughput: Option<f64>,
    pub delivered_fraction: f64,
    pub loss_fraction: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct ExactMeasure {
    pub mean: f64,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub classes: IndexMap<String, Mean>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct ExactBlock {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    /// The work that comes for each unit of capacity, if every block before it keeps up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offered_load: Option<f64>,
    /// Arrivals for each message that is made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub visits: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub throughput: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub utilization: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_fraction: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transit: Option<Mean>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub queue: Option<ExactQueue>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct ExactQueue {
    pub wait: Mean,
    pub length: Mean,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Mean {
    pub mean: f64,
}

impl Mean {
    pub fn if_known(mean: f64) -> Option<Self> {
        mean.is_finite().then_some(Self { mean })
    }
}
