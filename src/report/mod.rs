//! Results to bytes, one file for each format.

mod analysis;
mod answer;
pub mod catalogue;
mod csv;
pub mod difference;
mod findings;
pub mod gpss;
mod layout;
pub mod problems;
pub mod runs;
pub mod solution;
mod tables;
mod text;
pub mod trace;
pub mod units;
pub mod verdicts;

pub use layout::wrap;
pub use tables::Selection;

use crate::results::{Analysis, Findings, Report, Results};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
}

/// JSON is always complete, whatever the selection.
pub fn render(results: &Results, format: Format, selection: &Selection) -> String {
    match format {
        Format::Text => text::render(results, selection),
        Format::Json => json(results),
        Format::Csv => csv::render(results, |report| selection.includes(results, report)),
    }
}

pub fn render_analysis(analysis: &Analysis, format: Format) -> String {
    match format {
        Format::Text => analysis::text(analysis),
        Format::Json => json(analysis),
        Format::Csv => csv::render(analysis, |report| report == Report::Stopping),
    }
}

pub fn render_findings(findings: &Findings, format: Format) -> String {
    match format {
        Format::Text => findings::text(findings),
        Format::Json => json(findings),
        Format::Csv => findings::csv(findings),
    }
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("all keys are text") + "\n"
}
