//! Several runs of one deck, as a script or a GPSS deck makes them.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Results;
use super::diagram::{Diagram, Provenance};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Runs {
    pub format: u32,
    pub version: String,
    pub title: Option<String>,
    pub runs: Vec<Results>,
    /// A script's variables when it ended.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub variables: Option<IndexMap<String, f64>>,
    /// The lines that a script printed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub printed: Vec<String>,
    /// For each run, the measures that a script read from it, under names such as `ql(server)`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub readings: Vec<IndexMap<String, Reading>>,
    /// Why a script ended before its last line, if it did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ending: Option<String>,
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagram: Option<Diagram>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub provenance: Option<Provenance>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Reading {
    pub value: f64,
    /// Missing where the run gives no interval that can be believed.
    pub half_width: Option<f64>,
    /// Nothing in the run is random, or the figure is a count of this run alone.
    pub is_exact: bool,
    pub kind: super::Quantity,
}
