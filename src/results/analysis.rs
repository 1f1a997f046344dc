//! What a stopping rule found in columns of numbers.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Measure;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Analysis {
    pub format: u32,
    /// By column, in the column's own unit.
    pub measures: IndexMap<String, Measure>,
    pub warnings: Vec<String>,
}
