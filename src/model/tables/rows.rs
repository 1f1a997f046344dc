//! The rows of a trace, or of a table of windows.

use super::cells::{Cells, Found};
use super::{Column, Request, Table};
use crate::expr::Dimension;
use crate::model::Kind;
use crate::sheet::{Error, Sheet};
use crate::thousands;

const MOST_ROWS: usize = 10_000_000;
const MOST_CELLS: usize = 40_000_000;

pub fn read(sheet: Sheet, request: &Request) -> Result<Table, Error> {
    let cells = Cells::new(sheet, request);
    if request.kind == Kind::Trace { trace(cells, request) } else { windows(cells) }
}

/// A row for each message.
fn trace(mut cells: Cells, request: &Request) -> Result<Table, Error> {
    let gaps = cells.find(&["interval", "gap", "interarrival"], Dimension::TIME)?;
    let named =
        cells.find(&["time", "timestamp", "datetime", "arrival", "when", "t"], Dimension::TIME)?;
    let time = named.or(gaps).unwrap_or_else(|| cells.unnamed(0, Dimension::TIME));
    let has_gaps = gaps.is_some() && named.is_none();
    let found = further_columns(&cells, request)?;
    let mut table = Table {
        times: Vec::new(),
        columns: found.iter().map(|&(column, _)| (column, Vec::new())).collect(),
    };
    while next_row(&mut cells.sheet, table.times.len(), 1 + found.len())? {
        let before = table.times.last().copied().unwrap_or(0.0);
        let at = cells.moment(time)? + if has_gaps { before } else { 0.0 };
        if at < before {
            let cause = match table.times.is_empty() {
                true => "this is before the run starts",
                false => "this row is earlier than the one above",
            };
            let fix = "sort the rows by time, and set the run's `start` no later than the first";
            return Err(cells.error(cause, fix));
        }
        table.times.push(at);
        for (&(column, found), (_, values)) in found.iter().zip(&mut table.columns) {
            values.push(match column {
                Column::Class => cells.class(found)?,
                Column::Size => cells.quantity(found, Dimension::SIZE)?,
                _ => cells.quantity(found, Dimension::NUMBER)?,
            });
        }
    }
    Ok(table)
}

/// What a trace says of its messages, besides their times.
fn further_columns(cells: &Cells, request: &Request) -> Result<Vec<(Column, Found)>, Error> {
    let is_a_bare_pair = cells.sheet.width() == 2 && cells.sheet.name(1) == "2";
    let size = cells.find(&["size", "length", "bits", "bytes"], Dimension::SIZE)?;
    let standard = [
        (Column::Size, size.or(is_a_bare_pair.then_some(Found::plain(1)))),
        (Column::Priority, cells.find(&["priority"], Dimension::NUMBER)?),
        (Column::Class, cells.find(&["class"], Dimension::NUMBER)?),
    ];
    let attributes = request.symbols.attributes.iter().enumerate().map(|(index, name)| {
        (Column::Attribute(index), cells.sheet.column(name).ok().map(Found::plain))
    });
    let all = standard.into_iter().chain(attributes);
    Ok(all.filter_map(|(column, found)| Some((column, found?))).collect())
}

/// A row for each window, with its start, and its end or its length.
fn windows(mut cells: Cells) -> Result<Table, Error> {
    let start = cells.find(&["start", "begin", "from", "aos", "rise", "on"], Dimension::TIME)?;
    let end = cells.find(&["end", "stop", "to", "los", "set", "off", "until"], Dimension::TIME)?;
    let length = cells.find(&["duration", "length"], Dimension::TIME)?;
    let (start, second, is_a_length) = match (start, end.or(length)) {
        (Some(start), Some(second)) => (start, second, end.is_none()),
        (None, None) if cells.sheet.width() == 2 => {
            (cells.unnamed(0, Dimension::TIME), cells.unnamed(1, Dimension::TIME), false)
        }
        _ => {
            let cause = "the columns of the windows are not clear";
            return Err(Error::new(cause, "head them `start`, and `end` or `duration`"));
        }
    };
    let mut windows = Vec::new();
    while next_row(&mut cells.sheet, windows.len(), 2)? {
        let from = cells.moment(start)?;
        let until = match is_a_length {
            true => from + cells.quantity(second, Dimension::TIME)?,
            false => cells.moment(second)?,
        };
        if until < from {
            return Err(
                cells.error("this window ends before it starts", "give the end with its date")
            );
        }
        windows.push((from, until));
    }
    windows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (times, ends) = windows.into_iter().unzip();
    Ok(Table { times, columns: vec![(Column::End, ends)] })
}

fn next_row(sheet: &mut Sheet, rows: usize, columns: usize) -> Result<bool, Error> {
    let (has_row, most) = (sheet.next_row()?, MOST_ROWS.min(MOST_CELLS / columns));
    if has_row && rows == most {
        let cause = format!("this table may have {} rows", thousands::count(most as u64));
        return Err(sheet.at_row(Error::new(cause, "use a part of it")));
    }
    Ok(has_row)
}
