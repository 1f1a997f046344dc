//! What was run: enough to draw it and to run it again.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Diagram {}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Provenance {}
