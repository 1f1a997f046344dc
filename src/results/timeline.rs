//! A run, slice by slice.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Timeline {
    /// The start of the first slice. In results that lack it, that is the end of the warm-up.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
    /// The end of each slice.
    pub times: Vec<f64>,
    pub system: Series,
    pub blocks: IndexMap<String, Series>,
    /// The transit times that ended in each slice, by THRUOT.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub measures: IndexMap<String, Transits>,
    /// The mean of each variable in each slice.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub variables: IndexMap<String, Vec<f64>>,
    /// The fine slices of the run's `zoom`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub zoom: Option<Box<Timeline>>,
}

/// One value for each slice of the timeline. A list that would say nothing is empty.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Series {
    pub throughput: Vec<f64>,
    pub bit_rate: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub queue: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub queue_peak: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub storage: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub storage_peak: Vec<f64>,
    /// The messages lost in the slice.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lost: Vec<u64>,
    /// The mean of the units at work or, with no limit on units, the share of the time that any was.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub busy: Vec<f64>,
    /// The mean of the units on duty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub staff: Vec<f64>,
    /// The mean level of its stock or its signal.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub level: Vec<f64>,
}

/// A slice with no message has no mean and no percentile.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Transits {
    pub messages: Vec<u64>,
    pub mean: Vec<Option<f64>>,
    pub p99: Vec<Option<f64>>,
}
