//! Gatling's `simulation.log`, while it was text: versions 2.0 to 3.12.
//!
//! Each version has other fields before a request's name, so a record is read back from its status.

use super::{Layout, Opened, by_line};
use crate::table::error::{Error, Result};
use crate::table::heading::Heading;
use crate::table::lines::Lines;
use crate::table::roles::Role;
use crate::table::row::Row;

const KINDS: [&str; 6] = ["REQUEST", "RUN", "USER", "GROUP", "ERROR", "ASSERTION"];

/// Up to version 2.1 the kind of a record is its third field.
fn kind_of(line: &str) -> Option<&str> {
    line.split('\t').take(3).step_by(2).find(|field| KINDS.contains(field))
}

pub fn is_log(head: &str) -> bool {
    let first = || head.lines().filter(|line| !line.is_empty()).take(3);
    let is_request = |line: &str| line.contains("\tOK") || line.contains("\tKO");
    first().all(|line| kind_of(line).is_some() && line.contains('\t'))
        && head.lines().any(|line| kind_of(line) == Some("RUN") || is_request(line))
}

pub fn open(lines: Lines) -> Opened {
    let headings = vec![
        Heading::in_unit("start", "ms").also_called(&["time", "timestamp"]),
        Heading::in_unit("end", "ms"),
        Heading::in_unit("duration", "ms").also_called(&["elapsed", "response_time"]),
        Heading::of("name").also_called(&["label", "request"]),
        Heading::of("group"),
        Heading::of("status"),
        Heading::of("message"),
    ];
    let roles = vec![(Role::Time, 0), (Role::Service, 2)];
    let mut fields = Row::default();
    let records = by_line(lines, move |line, row| read(line, &mut fields, row));
    (Layout { roles, ..Layout::new("Gatling log", headings) }, records)
}

fn read(line: &str, fields: &mut Row, row: &mut Row) -> Result<bool> {
    /// No record has more before its message.
    const MOST_FIELDS: usize = 12;
    // The text of an error may run over several lines.
    if kind_of(line) != Some("REQUEST") {
        return Ok(false);
    }
    fields.begin(0);
    for field in line.split('\t').take(MOST_FIELDS) {
        fields.push(field);
    }
    let cause = "this request lacks its times or its status, or ends before it starts";
    read_request(fields, row).ok_or_else(|| Error::new(cause, "remove the line"))?;
    Ok(true)
}

fn read_request(fields: &Row, row: &mut Row) -> Option<()> {
    let times = if fields.cell(0) == "REQUEST" { 2 } else { 4 };
    let time = |place: usize| fields.cell(place).parse::<u64>().ok();
    let status = (times + 3..fields.len())
        .find(|&place| matches!(fields.cell(place), "OK" | "KO") && time(place - 1).is_some())?;
    let (start, end) = (status - times, status - 1);
    let duration = time(end)?.checked_sub(time(start)?)?;
    row.push(fields.cell(start));
    row.push(fields.cell(end));
    row.push(&duration.to_string());
    for place in [start - 1, start - 2, status, status + 1] {
        row.push(fields.cell(place));
    }
    Some(())
}
