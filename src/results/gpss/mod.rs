//! What a GPSS user looks for. Times are in the deck's own units, and all figures are since the
//! last RESET or CLEAR.

mod figures;

pub use figures::Figure;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::stats::Summary;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Entities {
    pub dialect: String,
    pub relative_clock: f64,
    pub absolute_clock: f64,
    pub blocks: IndexMap<String, Block>,
    pub facilities: IndexMap<String, Facility>,
    pub storages: IndexMap<String, Storage>,
    pub queues: IndexMap<String, Queue>,
    pub tables: IndexMap<String, Table>,
    /// An ampervariable is among them, unless it is an array.
    pub savevalues: IndexMap<String, f64>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub user_chains: IndexMap<String, UserChain>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub switches: IndexMap<String, bool>,
    /// Row by row.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub matrices: IndexMap<String, Vec<Vec<f64>>>,
    /// With this, all the rest is of the first replication alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replicated: Option<Replicated>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Replicated {
    pub count: u64,
    pub confidence: f64,
    pub estimates: Vec<Estimate>,
}

/// The mean of a [`Figure`] over the replications that had it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Estimate {
    pub table: String,
    pub name: String,
    pub figure: String,
    pub mean: f64,
    pub half_width: Option<f64>,
    pub runs: u64,
    pub is_main: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Block {
    pub number: u64,
    pub statement: String,
    pub current: u64,
    pub total: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Facility {
    pub utilization: f64,
    pub entries: u64,
    /// For each entry. One that is not over counts with its time so far.
    pub mean_time: f64,
    /// The number of the transaction that has it.
    pub holder: Option<u64>,
    /// How many have lost it, and wait to get it back.
    #[serde(default)]
    pub interrupted: u64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unavailable: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct UserChain {
    pub entries: u64,
    pub mean_time: f64,
    pub contents: Summary,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Storage {
    pub capacity: u64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unavailable: bool,
    pub utilization: f64,
    /// In units.
    pub entries: u64,
    pub mean_time: f64,
    pub contents: Summary,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Queue {
    pub entries: u64,
    /// Those that waited for no time.
    pub zero_entries: u64,
    pub mean_time: f64,
    pub mean_time_without_zeros: f64,
    pub contents: Summary,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Table {
    pub entries: u64,
    pub mean: f64,
    pub sd: f64,
    /// A class holds its limit. A table with no entries has no classes.
    pub upper_limits: Vec<f64>,
    pub frequencies: Vec<u64>,
    /// The entries above the last limit.
    pub overflow: u64,
    pub overflow_mean: Option<f64>,
}

impl Entities {
    /// About how many rows its tables have.
    pub fn rows(&self) -> usize {
        let classes: usize = self.tables.values().map(|table| table.frequencies.len() + 1).sum();
        let equipment = self.facilities.len() + self.storages.len();
        let cells: usize = self.matrices.values().flatten().map(Vec::len).sum();
        let values = self.savevalues.len() + self.switches.len() + cells;
        self.blocks.len()
            + equipment
            + self.queues.len()
            + self.user_chains.len()
            + classes
            + values
    }
}
