//! The figures of one block.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Report;
use crate::stats::Summary;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct BlockResult {
    #[serde(rename = "type")]
    pub element: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// A source's messages arrive when it makes them.
    pub arrived: u64,
    /// A user's messages depart when it delivers them.
    pub departed: u64,
    pub lost: u64,
    pub held: u64,
    /// Departures per second.
    pub throughput: f64,
    pub bit_rate: f64,
    pub lost_bits: f64,
    /// Messages lost for each one that arrived.
    pub loss_fraction: f64,
    /// The share of `units` in use or, with no limit on units, of the time that any was.
    pub utilization: f64,
    pub units: Option<f64>,
    /// The share of its time that the block was held up by a full block after it.
    pub blocked: f64,
    pub transit: Summary,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub queue: Option<Queue>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub storage: Option<Storage>,
    pub half_widths: HalfWidths,
    /// By data output pin.
    pub outputs: IndexMap<String, Output>,
    /// A resource's utilization, split by activity.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub used_by: IndexMap<String, f64>,
    /// The block's own choice of reports.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reports: Option<Vec<Report>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Output {
    pub to: String,
    pub messages: u64,
    pub throughput: f64,
    pub bit_rate: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Queue {
    /// Messages whose wait has ended, counting those that waited for no time.
    pub through: u64,
    pub wait: Summary,
    pub length: Summary,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Storage {
    /// Missing when unlimited.
    pub capacity: Option<f64>,
    pub bits: Summary,
    /// The share of the capacity in use.
    pub fraction: Option<Summary>,
}

/// Of 95% intervals. One is missing where the run is too short to give it, or it has no meaning.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct HalfWidths {
    pub throughput: Option<f64>,
    pub utilization: Option<f64>,
    pub queue_length: Option<f64>,
    pub loss_fraction: Option<f64>,
}

impl HalfWidths {
    pub const CONFIDENCE: f64 = 0.95;
}
