//! Results of any kind, read back from their JSON.

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::fitting::Fitting;
use super::runs::Runs;
use super::{Analysis, FORMAT, Findings, Results};
use crate::text::Objection;

const FIX: &str = "give a file that `--format json` wrote, as it was written";

#[derive(Debug)]
pub enum Stored {
    Run(Box<Results>),
    Runs(Box<Runs>),
    Findings(Box<Findings>),
    Analysis(Analysis),
    Fitting(Box<Fitting>),
}

impl Stored {
    pub fn read(bytes: &[u8]) -> Result<Self, Objection> {
        let text = crate::text::encoding::decode(bytes)?;
        let whole: Value = serde_json::from_str(&text)
            .map_err(|error| Objection::new(format!("it is not JSON: {error}"), FIX))?;
        let has = |key| whole.get(key).is_some();
        let stored = match whole.get("format").and_then(Value::as_u64) {
            Some(format) if format > FORMAT.into() => {
                return Err(Objection::new(
                    format!("it is in format {format}, of a later version"),
                    "use a later dsds",
                ));
            }
            Some(_) if has("runs") => Self::Runs(parsed(&text)?),
            Some(_) if has("points") => Self::Findings(parsed(&text)?),
            Some(_) if has("stop") => Self::Run(parsed(&text)?),
            Some(_) if has("measures") && !has("blocks") => Self::Analysis(parsed(&text)?),
            Some(_) if has("fits") || has("groups") => Self::Fitting(parsed(&text)?),
            _ => {
                return Err(Objection::new(
                    "it is not the result of a run, a script, an experiment, an analysis or a fit",
                    FIX,
                ));
            }
        };
        match stored.flaw() {
            Some(flaw) => Err(Objection::new(format!("it is damaged: {flaw}"), FIX)),
            None => Ok(stored),
        }
    }

    /// The reports follow names and numbers from one part to another, so those must lead somewhere.
    fn flaw(&self) -> Option<String> {
        match self {
            Self::Run(results) => flaw_of_run(results),
            Self::Runs(runs) => runs.runs.iter().find_map(flaw_of_run),
            Self::Findings(findings) => flaw_of_findings(findings),
            Self::Analysis(_) => None,
            Self::Fitting(fitting) => flaw_of_fitting(fitting),
        }
    }
}

/// From the text, so that an error has its line.
fn parsed<Kind: DeserializeOwned>(text: &str) -> Result<Kind, Objection> {
    serde_json::from_str(text)
        .map_err(|error| Objection::new(format!("it is damaged: {error}"), FIX))
}

fn flaw_of_run(results: &Results) -> Option<String> {
    let blocks = &results.blocks;
    for (index, (name, block)) in blocks.iter().enumerate() {
        let owner = block.part_of.as_ref().map(|owner| blocks.get_index_of(owner));
        if owner.is_some_and(|owner| owner.is_none_or(|owner| owner >= index)) {
            return Some(format!("`{name}` is `part_of` no block before it"));
        }
    }
    let timelines = [&results.timeline].into_iter().chain(results.timeline.zoom.as_deref());
    let stranger =
        timelines.flat_map(|it| it.blocks.keys()).find(|name| !blocks.contains_key(*name));
    stranger.map(|name| format!("the timeline has `{name}`, which is no block"))
}

fn flaw_of_fitting(fitting: &Fitting) -> Option<String> {
    let is_whole = fitting.parts().len() == fitting.groups.len().max(1);
    (!is_whole).then(|| "a part of a fit is missing, or of the wrong kind".to_owned())
}

fn flaw_of_findings(findings: &Findings) -> Option<String> {
    let mut numbers = Vec::new();
    if let Some(comparison) = &findings.comparison {
        numbers.extend(comparison.rivals.iter().map(|rival| rival.point).chain([comparison.best]));
    }
    numbers.extend(findings.sizing.iter().filter_map(|sizing| sizing.answer));
    numbers
        .extend(findings.search.iter().flat_map(|search| search.path.iter().chain(&search.best)));
    let stranger = numbers.into_iter().find(|number| !(1..=findings.points.len()).contains(number));
    stranger.map(|number| format!("there is no point {number}"))
}
