//! The report for reading: the answer, and then the device reports.

use super::layout::{self, captioned, headed, wrap};
use super::{Selection, answer, gpss, tables, verdicts};
use crate::results::runs::Runs;
use crate::results::{Report, Results};

/// Each run's report in turn, after what compares them.
pub fn runs(runs: &Runs, selection: &Selection) -> String {
    let mut parts: Vec<String> = runs.title.iter().map(|title| wrap("", title)).collect();
    parts.extend(gpss::comparison(runs).iter().map(captioned));
    parts.extend(runs.warnings.iter().map(|warning| wrap("Warning    ", warning)));
    for (number, results) in (1..).zip(&runs.runs) {
        if runs.runs.len() > 1 {
            parts.push(format!("\nRun {number} of {}\n", runs.runs.len()));
        }
        parts.extend(body(results, selection));
    }
    parts.extend(runs.runs.first().map(foot));
    parts.join("\n")
}

pub fn render(results: &Results, selection: &Selection) -> String {
    let title = results.title.iter().map(|title| wrap("", title));
    title.chain(body(results, selection)).chain([foot(results)]).collect::<Vec<_>>().join("\n")
}

fn body(results: &Results, selection: &Selection) -> Vec<String> {
    let measures = answer::tables(results, "");
    let mut parts: Vec<_> =
        measures.iter().filter(|table| !table.rows.is_empty()).map(layout::table).collect();
    let facts = if results.gpss.is_some() { gpss::facts(results) } else { answer::facts(results) };
    parts.push(headed(&facts, 11));
    if !results.warnings.is_empty() {
        let warnings = results.warnings.iter().map(|warning| wrap("Warning    ", &warning.text));
        parts.push(warnings.collect());
    }
    parts.extend(verdicts::text(&results.checks));
    parts.extend(results.gpss.iter().flat_map(gpss::tables).map(|table| captioned(&table)));
    for report in Report::all() {
        let Some(tables) = tables::chosen(results, report, selection) else { continue };
        let number = report.number().map(|number| format!("{number}. ")).unwrap_or_default();
        let ending = if tables.is_empty() { ": nothing to report" } else { "" };
        parts.push(format!("\n{number}{}{ending}\n", report.title()));
        parts.extend(tables.iter().map(captioned));
    }
    parts
}

fn foot(results: &Results) -> String {
    format!("\ndsds {}, seed {}\n", results.version, results.seed)
}
