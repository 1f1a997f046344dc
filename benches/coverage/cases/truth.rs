//! What is true of a job, and whether its results agree.

use serde_json::Value;

use super::job::Ended;

/// A figure that has no steady value is infinite, so no interval holds it.
#[derive(Debug, Clone, Copy)]
pub enum Truth {
    Mean(f64),
    /// A key such as `p99`, and its value.
    Percentile(&'static str, f64),
    /// A block, one of its figures, and the value.
    Device(&'static str, Figure, f64),
    /// Whether the deck's one requirement holds.
    Requirement(bool),
    /// The level that sizing should find, from 1.
    Level(u64),
    /// The point that a comparison should choose, from 1.
    Best(u64),
}

#[derive(Debug, Clone, Copy)]
pub enum Figure {
    Loss,
    QueueLength,
    Throughput,
    Utilization,
}

pub struct Judgement {
    /// There is none if the results have no interval or verdict.
    pub is_right: Option<bool>,
    /// The exit status says that the question is settled.
    pub is_settled: bool,
}

/// The results of a deck's only THRUOT, or of a table's only column.
pub fn measure(results: &Value) -> &Value {
    results["measures"].as_object().and_then(|all| all.values().next()).unwrap_or(&Value::Null)
}

impl Truth {
    pub fn judge(self, ended: &Ended) -> Judgement {
        let has_failed_a_requirement = matches!(self, Self::Requirement(_)) && ended.status == 4;
        Judgement {
            is_right: self.agrees_with(&ended.results),
            is_settled: ended.status == 0 || has_failed_a_requirement,
        }
    }

    fn agrees_with(self, results: &Value) -> Option<bool> {
        let measure = measure(results);
        match self {
            Self::Mean(truth) => holds(&measure["mean"], &measure["half_width"], truth),
            Self::Percentile(key, truth) => {
                let found = &measure["percentiles"][key];
                if let Some((low, high)) = found["low"].as_f64().zip(found["high"].as_f64()) {
                    return Some((low..=high).contains(&truth));
                }
                holds(&found["value"], &found["half_width"], truth)
            }
            Self::Device(block, figure, truth) => {
                let block = &results["blocks"][block];
                let (value, key) = match figure {
                    Figure::Loss => (&block["loss_fraction"], "loss_fraction"),
                    Figure::QueueLength => (&block["queue"]["length"]["mean"], "queue_length"),
                    Figure::Throughput => (&block["throughput"], "throughput"),
                    Figure::Utilization => (&block["utilization"], "utilization"),
                };
                holds(value, &block["half_widths"][key], truth)
            }
            Self::Requirement(is_true) => {
                let verdict = results["requirements"][0]["verdict"].as_str().expect("a verdict");
                (verdict != "too_close").then_some((verdict == "met") == is_true)
            }
            Self::Level(level) => Some(results["sizing"]["answer"].as_u64()? == level),
            Self::Best(point) => Some(results["comparison"]["best"].as_u64()? == point),
        }
    }
}

fn holds(value: &Value, half_width: &Value, truth: f64) -> Option<bool> {
    Some((value.as_f64()? - truth).abs() <= half_width.as_f64()?)
}
