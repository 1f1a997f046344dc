//! A run held against its requirements and against theory.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Checks {
    /// The model draws no random numbers, so every seed gives these figures.
    #[serde(default)]
    pub deterministic: bool,
}

impl Checks {
    pub fn of_run(is_random: bool) -> Self {
        Self { deterministic: !is_random }
    }
}
