//! STK's access reports, as text or CSV: a section for each pair of objects, with its statistics.

use super::Opened;
use super::sections::{self, Line, is_a_header};
use crate::table::error::Result;
use crate::table::lines::Lines;
use crate::table::row::Row;
use crate::table::splitter::Delimiter;
use crate::text::calendar::Readings;

/// What parts the cells, if `head` begins such a report.
pub fn delimiter(head: &str) -> Option<Delimiter> {
    const DATE_UNITS: [&str; 6] =
        ["(UTCG)", "(LCLG)", "(TAIG)", "(EpSec)", "(ISO-YMD)", "(ISO-YD)"];
    let line = head.lines().take(200).find(|line| line.contains("Start Time ("))?;
    let is_of_stk = line.contains("Access")
        || head.contains("Access Summary Report")
        || DATE_UNITS.iter().any(|unit| line.contains(unit));
    let parts_a_header =
        |delimiter: &Delimiter| delimiter.first_rows(line).first().is_some_and(is_a_header);
    let marks = [b',', b';', b'\t', b'|'].map(Delimiter::Mark);
    marks.into_iter().chain([Delimiter::Gaps]).find(parts_a_header).filter(|_| is_of_stk)
}

pub fn open(head: &str, lines: Lines, delimiter: Delimiter) -> Result<Opened> {
    sections::open("STK access report", head, lines, delimiter, classify)
}

fn classify(row: &Row) -> Line {
    const STATISTICS: [&str; 5] = ["Min ", "Max ", "Mean ", "Total ", "Sum "];
    const SUBJECTS: [&str; 4] = ["Duration", "Elevation", "Range", "Gap"];
    let first = row.filled().next().unwrap_or_default();
    // `Min Duration` and `Max Duration` repeat a whole window. `Max Planck` may be a station.
    let statistic = STATISTICS.iter().find_map(|word| first.strip_prefix(word));
    if statistic.is_some_and(|of| SUBJECTS.iter().any(|it| of.starts_with(it))) {
        return Line::Remark;
    }
    let has_a_time = |cell: &str| {
        cell.starts_with(|c: char| c.is_ascii_digit())
            && (cell.contains(':') || cell.parse::<f64>().is_ok())
    };
    let is_alone = row.filled().nth(1).is_none();
    let is_a_title = first.ends_with("Statistics") || first.starts_with("No ");
    if is_alone && (is_a_title || Readings::of(first).is_a_date()) {
        // The last is the time at which a report was made.
        Line::Remark
    } else if row.filled().any(has_a_time) {
        Line::Data
    } else {
        Line::Heading(first.to_owned())
    }
}
