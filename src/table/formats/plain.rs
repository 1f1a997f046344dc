//! CSV and its kin, as people save them: any common delimiter, with or without a title and a header.

use super::{Layout, Records, delimiter, header};
use crate::table::error::{Error, Result};
use crate::table::heading::Heading;
use crate::table::lines::Lines;
use crate::table::numbers::Decimal;
use crate::table::options::Options;
use crate::table::row::{Row, is_a_rule};
use crate::table::splitter::{Delimiter, Splitter};

pub struct Plain {
    splitter: Splitter,
    first_line: u64,
    width: usize,
    header: Vec<Row>,
    /// A program wrote every cell of every row, so a shorter one was cut off.
    pub has_whole_rows: bool,
}

/// For a table with no header, `known_headings` may tell the names from its first row.
pub fn open(
    head: &str,
    lines: Lines,
    options: &Options,
    known_headings: fn(&Row) -> Option<Vec<Heading>>,
) -> Result<(Layout, Box<Plain>)> {
    let decimal = options.decimal.or(options.needs_two_columns.then_some(Decimal::Point));
    let delimiter = match options.delimiter {
        Some(byte) => Delimiter::given(byte),
        None => delimiter::find(head, decimal)?,
    };
    let rows = delimiter.first_rows(head);
    let mut splitter = Splitter::new(lines, delimiter);
    let header = header::find(&rows, head, delimiter)
        .map_err(|error| fault_within(rows.len() + 1, &mut splitter).unwrap_or(error))?;
    let headerless = header.rows.is_empty().then(|| known_headings(&header.first_of_data));
    let headings = headerless.flatten().unwrap_or(header.headings);
    let plain = Plain {
        splitter,
        first_line: header.first_of_data.line,
        width: headings.len(),
        header: header.rows,
        has_whole_rows: false,
    };
    let format = match delimiter {
        Delimiter::Spaces | Delimiter::Gaps => "text in columns",
        _ => "CSV",
    };
    let has_semicolons = delimiter == Delimiter::Mark(b';');
    let layout = Layout { may_have_totals: true, has_semicolons, ..Layout::new(format, headings) };
    Ok((layout, Box::new(plain)))
}

/// Data may be missing from the head because a row is damaged, or too long.
fn fault_within(rows: usize, splitter: &mut Splitter) -> Option<Error> {
    let mut row = Row::default();
    (0..rows).find_map(|_| splitter.next(&mut row).err())
}

impl Records for Plain {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.splitter.next(row)? {
            let is_repeated = |header: &Row| header.filled().eq(row.filled());
            if row.line < self.first_line || self.header.iter().any(is_repeated) || is_a_rule(row) {
                continue;
            }
            let width = self.width;
            let error = if (width..row.len()).any(|column| !row.cell(column).is_empty()) {
                let cause = format!("this row has more cells than the {width} of the others");
                Error::new(cause, "put quotes around any cell that has the delimiter in it")
            } else if self.has_whole_rows && row.len() + 1 < width {
                let cause =
                    format!("this row has {} of the {width} cells, so it was cut short", row.len());
                Error::new(cause, "remove it")
            } else {
                return Ok(true);
            };
            return Err(error.at(row.line));
        }
        Ok(false)
    }
}
