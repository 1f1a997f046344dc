//! What an experiment found.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::TableRead;
use super::checks::{Judgement, Verdict};
use super::diagram::Provenance;
use crate::stats::Replicates;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Findings {
    pub format: u32,
    pub version: String,
    pub title: Option<String>,
    pub seed: u64,
    pub replications: u64,
    pub confidence: f64,
    /// The tables of its points, each once.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<TableRead>,
    pub points: Vec<PointResult>,
    /// This and the next two are by response.
    pub kinds: IndexMap<String, Quantity>,
    pub fits: IndexMap<String, Fit>,
    /// How many times less variance the choice of streams gave than independent ones would have.
    pub variance_reduction: IndexMap<String, f64>,
    pub comparison: Option<Comparison>,
    pub sizing: Option<Sizing>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<Search>,
    pub warnings: Vec<String>,
    /// What each factor's levels are, by their units.
    #[serde(default)]
    pub factor_kinds: IndexMap<String, Quantity>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub provenance: Option<Provenance>,
}

impl Findings {
    /// The number of the point that a comparison, a sizing or a search has picked.
    pub fn answer(&self) -> Option<usize> {
        let best = self.comparison.as_ref().map(|comparison| comparison.best);
        let sized = self.sizing.as_ref().and_then(|sizing| sizing.answer);
        best.or(sized).or(self.search.as_ref().and_then(|search| search.best))
    }

    /// The limits of a sizing or a search.
    pub fn limits(&self) -> &[Constraint] {
        match (&self.sizing, &self.search) {
            (Some(sizing), _) => &sizing.limits,
            (_, Some(search)) => &search.constraints,
            _ => &[],
        }
    }

    pub fn is_a_decision(&self) -> bool {
        self.comparison.is_some() || self.sizing.is_some() || self.search.is_some()
    }

    /// How the deck's requirements fare at the answer. A sweep is meant to find where they fail,
    /// so it goes by the point where they fare best.
    pub fn verdict(&self) -> Option<Verdict> {
        let worst = |point: &PointResult| point.requirements.iter().map(|it| it.verdict).max();
        if self.is_a_decision() {
            return worst(self.points.get(self.answer()?.checked_sub(1)?)?);
        }
        self.points.iter().filter_map(worst).min()
    }

    /// A search may well try a level that is overloaded, on the way to its answer.
    pub fn is_conclusive(&self) -> bool {
        match (&self.sizing, &self.search) {
            (Some(sizing), _) => sizing.is_decided && sizing.answer.is_some(),
            (_, Some(search)) => {
                let are_met = search.constraints.iter().all(|limit| limit.is_met == Some(true));
                search.best.is_some() && search.is_settled && are_met
            }
            _ => {
                let is_trusted = || self.points.iter().all(|point| point.untrusted.is_empty());
                self.warnings.is_empty()
                    && self.comparison.as_ref().map_or_else(is_trusted, |it| it.is_decided)
            }
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Sizing {
    /// This and the next two are those of the first limit.
    pub response: String,
    pub limit: f64,
    pub is_upper_limit: bool,
    /// Every limit, with its verdict at the answer, or else at the last level.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<Constraint>,
    /// The first point that is shown to meet the limits, counting from 1.
    pub answer: Option<usize>,
    /// False if the level before it was too close to call.
    pub is_decided: bool,
}

/// The search for an optimum. Points count from 1.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Search {
    pub response: String,
    pub is_minimum: bool,
    /// The points that led in turn.
    pub path: Vec<usize>,
    /// The factors that screening found not to matter.
    pub dropped: Vec<String>,
    /// The end of the path, unless that fails or is shown to break a constraint.
    pub best: Option<usize>,
    /// The responses at `best` on fresh streams, which the search has not selected for.
    pub confirmed: IndexMap<String, Estimated>,
    pub confirmations: u64,
    pub constraints: Vec<Constraint>,
    /// How far a neighbour is, in each factor.
    pub steps: IndexMap<String, String>,
    pub margin: f64,
    /// How much better a neighbour of `best` may be, by the same fresh streams.
    pub could_be_beaten_by: f64,
    /// False if the search ran out of rounds, or a neighbour may be better by more than `margin`.
    pub is_settled: bool,
    /// Only a rare outcome or a heavy tail keeps it from being settled.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_in_doubt: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Constraint {
    pub response: String,
    pub limit: f64,
    pub is_upper_limit: bool,
    /// The limit asks that every trial gives 0.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_equality: bool,
    /// In a search, by the fresh streams. Missing if it is too close to call.
    pub is_met: Option<bool>,
    /// Where every trial gave 0, the most that the response may still be.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub not_ruled_out: Option<f64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Quantity {
    #[default]
    Number,
    Time,
    Size,
    Frequency,
    /// Bits per second.
    Rate,
    Energy,
    Power,
}

impl Quantity {
    pub const ALL: [Self; 7] = [
        Self::Number,
        Self::Time,
        Self::Size,
        Self::Frequency,
        Self::Rate,
        Self::Energy,
        Self::Power,
    ];
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Estimated {
    pub mean: f64,
    pub half_width: f64,
}

impl Estimated {
    /// There are always at least three replications.
    pub fn of(values: &Replicates, confidence: f64) -> Self {
        Self { mean: values.mean(), half_width: values.half_width(confidence).unwrap_or_default() }
    }

    pub fn excludes_zero(self) -> bool {
        self.mean.abs() > self.half_width
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PointResult {
    /// In base units, where they are numbers.
    pub parameters: IndexMap<String, serde_json::Value>,
    /// The same, as written.
    pub settings: IndexMap<String, String>,
    /// Empty if the point has failed.
    pub responses: IndexMap<String, Estimated>,
    /// The responses that a rare outcome or a heavy tail could put far outside their intervals.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub untrusted: Vec<String>,
    /// The verdict on each line of the deck's `require`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<Judgement>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
}

impl PointResult {
    pub fn label(&self) -> String {
        let settings = self.settings.iter().map(|(name, level)| format!("{name} = {level}"));
        settings.collect::<Vec<_>>().join(", ")
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Fit {
    /// The value at the centre, and then the others from the largest.
    pub terms: Vec<Term>,
    /// Missing where the surface has a term for every point, and so cannot be tested.
    pub lacks_fit: Option<bool>,
    pub largest_residual: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Term {
    pub name: String,
    /// With each factor running from -1 to 1.
    pub coefficient: Estimated,
    /// The change from low to high.
    pub effect: Option<Estimated>,
    pub aliases: Vec<String>,
}

/// Points count from 1.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Comparison {
    pub response: String,
    pub best: usize,
    pub margin: f64,
    pub is_decided: bool,
    pub could_be_beaten_by: f64,
    /// From the next best. Their intervals hold all at once.
    pub rivals: Vec<Rival>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Rival {
    pub point: usize,
    pub behind: Estimated,
}
