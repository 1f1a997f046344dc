//! The report for reading: the answer, and then the device reports.

use super::layout::{self, wrap};
use super::{Selection, answer, tables};
use crate::results::runs::Runs;
use crate::results::{Report, Results};

/// Each run's report in turn.
pub fn runs(runs: &Runs, selection: &Selection) -> String {
    let numbered = |(number, results)| {
        format!("=== Run {number} of {} ===\n\n{}", runs.runs.len(), render(results, selection))
    };
    let warnings = runs.warnings.iter().map(|warning| wrap("Warning    ", warning));
    warnings.chain((1..).zip(&runs.runs).map(numbered)).collect::<Vec<_>>().join("\n\n")
}

pub fn render(results: &Results, selection: &Selection) -> String {
    let mut parts: Vec<String> = results.title.iter().map(|title| wrap("", title)).collect();
    parts.extend(
        answer::tables(results, "")
            .iter()
            .filter(|table| !table.rows.is_empty())
            .map(layout::table),
    );
    parts.push(
        answer::facts(results)
            .iter()
            .map(|(heading, fact)| wrap(&format!("{heading:<11}"), fact))
            .collect(),
    );
    if !results.warnings.is_empty() {
        parts.push(results.warnings.iter().map(|warning| wrap("Warning    ", warning)).collect());
    }
    for (report, tables) in
        Report::all().filter_map(|report| tables::chosen(results, report, selection))
    {
        let number = report.number().map(|number| format!("{number}. ")).unwrap_or_default();
        let ending = if tables.is_empty() { ": nothing to report" } else { "" };
        parts.push(format!("\n{number}{}{ending}\n", report.title()));
        for table in &tables {
            parts.push(
                table
                    .caption
                    .as_deref()
                    .map(|caption| wrap("", &format!("{caption}:")))
                    .unwrap_or_default()
                    + &layout::table(table),
            );
        }
    }
    parts.push(format!("\ndsds {}, seed {}\n", results.version, results.seed));
    parts.join("\n")
}
