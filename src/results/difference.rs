//! How two stored results differ.

use serde::Serialize;

use super::checks::Kind;

#[derive(Debug, Clone, Default, Serialize)]
pub struct Difference {
    pub format: u32,
    pub outcome: Outcome,
    /// Equality was demanded, with no allowance for noise.
    pub exact: bool,
    /// How many figures were held against their noise, or against equality.
    pub judged: usize,
    /// Blocks, and measures that are no blocks.
    pub added: Vec<String>,
    pub removed: Vec<String>,
    /// Differences that are not figures, in words.
    pub altered: Vec<String>,
    /// Every figure that is not the same in both.
    pub moved: Vec<Move>,
    /// What the reader should know, but is no difference in itself.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    #[default]
    Equal,
    WithinNoise,
    /// Nothing is shown to differ, but a main figure could not be judged.
    Inconclusive,
    Different,
}

#[derive(Debug, Clone, Serialize)]
pub struct Move {
    /// A report's name, or `responses`.
    pub table: &'static str,
    pub name: String,
    /// Its key in the JSON of results, such as `queue.length.mean`.
    pub figure: String,
    pub kind: Kind,
    pub old: f64,
    pub new: f64,
    /// The largest change that chance explains. Missing where a run gives no interval.
    pub noise: Option<f64>,
    pub verdict: Finding,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Finding {
    Changed,
    Noise,
    Unjudged,
}

impl Move {
    /// The change as a share of the old value.
    pub fn share(&self) -> f64 {
        (self.new - self.old) / self.old.abs()
    }
}
