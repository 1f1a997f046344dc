//! The report of GMAT's ContactLocator: a section for each observer, or one table for them all.

use super::Opened;
use super::sections::{self, Line};
use crate::table::error::Result;
use crate::table::lines::Lines;
use crate::table::row::Row;
use crate::table::splitter::Delimiter;

/// The lines that close a section. The EclipseLocator's report has the same shape.
const REMARKS: [&str; 6] = [
    "Target:",
    "Spacecraft:",
    "Number of ",
    "There are no ",
    "Maximum duration (s)",
    "Maximum duration at",
];

pub fn is_report(head: &str) -> bool {
    let is_in_columns =
        ["Observer: ", "  Stop Time (", "Pass Number  "].iter().any(|it| head.contains(it));
    REMARKS[..2].iter().any(|start| head.trim_start().starts_with(start)) && is_in_columns
}

pub fn open(head: &str, lines: Lines) -> Result<Opened> {
    let (mut layout, records) =
        sections::open("GMAT contact report", head, lines, Delimiter::Gaps, classify)?;
    // The newer reports have the observer in a column, and it then stands for the section.
    if let Some(column) = layout.place("Observer") {
        layout.headings.pop();
        layout.headings[column].aliases.push("section".to_owned());
    } else if let Some(section) = layout.headings.last_mut() {
        section.aliases.push("Observer".to_owned());
    }
    Ok((layout, records))
}

fn classify(row: &Row) -> Line {
    let first = row.cell(0);
    if let Some(observer) = first.strip_prefix("Observer:") {
        Line::Heading(format!("{observer} {}", row.cell(1)).trim().to_owned())
    } else if REMARKS.iter().any(|start| first.starts_with(start)) {
        Line::Remark
    } else {
        Line::Data
    }
}
