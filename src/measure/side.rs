//! One side of a comparison: a result of any kind, as parts that can be set beside another's.

use indexmap::IndexMap;
use serde_json::{Value, to_value};

use super::figures::{self, Figure};
use super::noise::Intervals;
use crate::results::checks::Kind;
use crate::results::runs::Runs;
use crate::results::{Analysis, BlockResult, Findings, Reason, Results, Stored};

pub struct Side {
    /// What made it, in words.
    pub source: &'static str,
    pub json: Value,
    pub parts: Vec<Part>,
}

/// Each block's type, and the composite or array that it is in.
type Members = IndexMap<String, (String, Option<String>)>;

/// One run, or one point of an experiment.
#[derive(Default)]
pub struct Part {
    /// The label is empty if the result has no other part.
    pub label: String,
    /// The parts of two results belong together if their settings are equal.
    pub settings: String,
    pub parameters: IndexMap<String, f64>,
    pub members: Members,
    pub figures: Vec<Figure>,
    /// The simulated time that the figures cover.
    pub watched: f64,
    /// Why it has no answer, such as an overload.
    pub fault: Option<(Option<Reason>, String)>,
}

impl Side {
    pub fn of(stored: &Stored) -> Self {
        let (source, json, parts) = match stored {
            Stored::Run(results) => ("a run", to_value(results), vec![of_run(results)]),
            Stored::Runs(runs) => ("several runs", to_value(runs), of_runs(runs)),
            Stored::Findings(found) => ("an experiment", to_value(found), of_findings(found)),
            Stored::Analysis(found) => ("an analysis", to_value(found), of_analysis(found)),
            Stored::Fitting(found) => ("a fit", to_value(found), Vec::new()),
        };
        Self { source, json: json.unwrap_or_default(), parts }
    }
}

fn of_run(results: &Results) -> Part {
    let stop = &results.stop;
    let repeated = results.gpss.as_ref().and_then(|it| it.replicated.as_ref());
    let member = |block: &BlockResult| (block.element.clone(), block.part_of.clone());
    Part {
        parameters: results.parameters.clone(),
        members: results.blocks.iter().map(|(name, block)| (name.clone(), member(block))).collect(),
        figures: figures::of_run(results),
        watched: (stop.time - results.warmup)
            * repeated.map_or(results.replications, |it| it.count) as f64,
        fault: stop.reason.remedy().map(|_| (Some(stop.reason), stop.detail.clone())),
        ..Part::default()
    }
}

fn of_runs(runs: &Runs) -> Vec<Part> {
    let part = |(run, number): (&Results, usize)| Part {
        label: format!("run {number}"),
        settings: format!("{:?}", run.parameters),
        ..of_run(run)
    };
    runs.runs.iter().zip(1..).map(part).collect()
}

fn of_findings(findings: &Findings) -> Vec<Part> {
    // A decision gives some points fewer replications than it states, but never under three.
    let replications = if findings.is_a_decision() { 3 } else { findings.replications.max(2) };
    let intervals = Intervals::new(findings.confidence, replications);
    let mut parts = Vec::new();
    for point in &findings.points {
        let settings = point.settings.iter().map(|(name, level)| format!("{name} = {level}"));
        let figures = point.responses.iter().map(|(name, response)| Figure {
            table: "responses",
            name: name.clone(),
            key: "mean".to_owned(),
            kind: findings.kinds.get(name).map_or(Kind::Number, |&kind| kind.into()),
            value: response.mean,
            spread: intervals.spread(Some(response.half_width)),
            is_main: true,
        });
        parts.push(Part {
            label: settings.collect::<Vec<_>>().join(", "),
            settings: format!("{:?}", point.parameters),
            members: unowned(point.responses.keys()),
            figures: figures.collect(),
            fault: point.failure.clone().map(|failure| (None, failure)),
            ..Part::default()
        });
    }
    parts
}

fn of_analysis(analysis: &Analysis) -> Vec<Part> {
    let columns = analysis.measures.iter();
    let figures =
        columns.flat_map(|(name, measure)| figures::of_measure(name, measure, Kind::Number, false));
    let members = unowned(analysis.measures.keys());
    vec![Part { members, figures: figures.collect(), ..Part::default() }]
}

fn unowned<'a>(names: impl Iterator<Item = &'a String>) -> Members {
    names.map(|name| (name.clone(), Default::default())).collect()
}
