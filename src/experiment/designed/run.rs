//! One run of a point, and the streams that it has.

use serde::{Deserialize, Serialize};

use crate::engine::{Drawing, Seed};

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Run {
    /// 0 is the pilot.
    pub number: usize,
    pub replication: u64,
    pub drawing: Drawing,
}

impl Run {
    pub const PILOT: Self = Self { number: 0, replication: 0, drawing: Drawing::Quickest };

    pub fn seed(self, value: u64) -> Seed {
        Seed { drawing: self.drawing, ..Seed::new(value, self.replication) }
    }
}
