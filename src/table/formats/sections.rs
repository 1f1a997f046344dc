//! Reports that have the same table again and again, each time under a heading.

use super::{Layout, Opened, Records};
use crate::table::content::{Content, is_value};
use crate::table::error::{Error, Result};
use crate::table::heading::Heading;
use crate::table::lines::Lines;
use crate::table::row::{Row, is_a_rule};
use crate::table::splitter::{Delimiter, Splitter};

/// What a format makes of a line that is neither a header nor a rule.
pub enum Line {
    /// It names the section that follows.
    Heading(String),
    /// A title, or statistics.
    Remark,
    Data,
}

/// Whether a row heads a table of intervals.
pub fn is_a_header(row: &Row) -> bool {
    let has = |start: &str| row.cells().any(|cell| cell.to_lowercase().starts_with(start));
    !row.cells().any(is_value) && has("start time") && has("stop time")
}

/// The table gains a last column, `section`. A section with no heading has its number there.
pub fn open(
    format: &'static str,
    head: &str,
    lines: Lines,
    delimiter: Delimiter,
    classify: fn(&Row) -> Line,
) -> Result<Opened> {
    let rows = delimiter.first_rows(head);
    let Some(header) = rows.into_iter().find(is_a_header) else {
        let cause = format!("this {format} has no table with a start time and a stop time");
        return Err(Error::new(cause, "give a report that lists at least one contact"));
    };
    let names = header.cells().take(width_of(&header));
    let headings = names.chain(["section"]).map(Heading::of).collect();
    let splitter = Splitter::new(lines, delimiter);
    let section = String::new();
    let sections = Sections { splitter, classify, header, heading: None, section, count: 0 };
    let has_semicolons = delimiter == Delimiter::Mark(b';');
    Ok((Layout { has_semicolons, ..Layout::new(format, headings) }, Box::new(sections)))
}

fn altered(cause: &str, row: &Row) -> Error {
    Error::new(cause, "give the report as it was saved").at(row.line)
}

/// A spreadsheet pads every row to the longest.
fn width_of(row: &Row) -> usize {
    (0..row.len()).rfind(|&column| !row.cell(column).is_empty()).map_or(0, |last| last + 1)
}

struct Sections {
    splitter: Splitter,
    classify: fn(&Row) -> Line,
    header: Row,
    /// The latest heading, until a table takes it.
    heading: Option<String>,
    section: String,
    count: u64,
}

impl Records for Sections {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let width = width_of(&self.header);
        while self.splitter.next(row)? {
            let is_text = !row.cells().any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()));
            if is_text && is_a_rule(row) {
                continue;
            }
            if is_text && is_a_header(row) {
                if !row.filled().eq(self.header.filled()) {
                    let cause = "this section has other columns or units than the first";
                    return Err(Error::new(cause, "save each kind of table apart").at(row.line));
                }
                self.count += 1;
                self.section = self.heading.take().unwrap_or_else(|| self.count.to_string());
                continue;
            }
            match (self.classify)(row) {
                Line::Heading(heading) => self.heading = Some(heading),
                Line::Remark => {}
                Line::Data if self.count == 0 => {
                    if row.cells().filter(|cell| Content::of(cell) == Content::Moment).count() > 1 {
                        return Err(altered("this contact has no sound header above it", row));
                    }
                }
                Line::Data => {
                    // Between gaps an empty cell leaves no trace, and the others would shift.
                    let found = if self.splitter.delimiter == Delimiter::Gaps {
                        row.len()
                    } else {
                        row.len().min(width).max(width_of(row))
                    };
                    if found != width {
                        let cause =
                            format!("this row has {found} cells, but the header has {width}");
                        return Err(altered(&cause, row));
                    }
                    row.set(width, &self.section);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
