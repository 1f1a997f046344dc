//! Results to bytes, one file for each format. The bytes depend only on the results, so a stored
//! result shows just as it did when it was new. Text and HTML share the same facts and tables.

mod analysis;
mod answer;
mod bundles;
pub mod catalogue;
mod csv;
pub mod diagram;
pub mod difference;
pub mod findings;
mod fitting;
pub mod gpss;
pub mod html;
pub mod inputs;
mod layout;
mod lettering;
mod plot;
pub mod problems;
pub mod runs;
mod slices;
mod solution;
mod tables;
mod text;
pub mod trace;
pub mod units;
pub mod verdicts;

pub use layout::{headed, wrap};
pub use tables::Selection;

use crate::results::fitting::Fitting;
use crate::results::runs::Runs;
use crate::results::solution::Solution;
use crate::results::{Analysis, Findings, Report, Results, Stored};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
    #[value(alias = "htm")]
    Html,
}

/// JSON is always complete, whatever the selection.
pub fn render(results: &Results, format: Format, selection: &Selection) -> String {
    match format {
        Format::Text => text::render(results, selection),
        Format::Json => json(results),
        Format::Csv => csv::render(results, |report| selection.includes(results, report)),
        Format::Html => html::run(results, selection),
    }
}

pub fn render_runs(runs: &Runs, format: Format, selection: &Selection) -> String {
    match format {
        Format::Text if runs.variables.is_some() => runs::text(runs),
        Format::Text => text::runs(runs, selection),
        Format::Json => json(runs),
        Format::Csv => csv::runs(runs, selection),
        Format::Html => html::runs(runs, selection),
    }
}

pub fn render_analysis(analysis: &Analysis, format: Format) -> String {
    match format {
        Format::Text => analysis::text(analysis),
        Format::Json => json(analysis),
        Format::Csv => csv::render(analysis, |report| report == Report::Stopping),
        Format::Html => html::analysis(analysis),
    }
}

pub fn render_findings(findings: &Findings, format: Format) -> String {
    match format {
        Format::Text => findings::text(findings),
        Format::Json => json(findings),
        Format::Csv => findings::csv(findings),
        Format::Html => html::findings(findings),
    }
}

pub fn render_fitting(fitting: &Fitting, format: Format) -> String {
    match format {
        Format::Text => fitting::text(fitting),
        Format::Json => json(fitting),
        Format::Csv => fitting::csv(fitting),
        Format::Html => html::fitting(fitting),
    }
}

pub fn render_solution(solution: &Solution, format: Format) -> String {
    match format {
        Format::Text => solution::text(solution),
        Format::Json => json(solution),
        Format::Csv => csv::render(solution, |_| false),
        Format::Html => html::solution(solution),
    }
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("all keys are text") + "\n"
}

pub fn render_stored(stored: &Stored, format: Format, selection: &Selection) -> String {
    match stored {
        Stored::Run(results) => render(results, format, selection),
        Stored::Runs(runs) => render_runs(runs, format, selection),
        Stored::Findings(findings) => render_findings(findings, format),
        Stored::Analysis(analysis) => render_analysis(analysis, format),
        Stored::Fitting(fitting) => render_fitting(fitting, format),
    }
}
