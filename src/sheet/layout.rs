//! Works out a table's delimiter, header and first row of data from its start.

use std::io::Cursor;

use super::numbers::{self, Decimal};
use super::{Error, Hints, Rows};

/// Stands for "one column": no text has this byte.
const NO_DELIMITER: u8 = 0x1f;

type Row = (u64, Vec<String>);

pub struct Layout {
    pub delimiter: u8,
    pub line_end: u8,
    pub names: Vec<String>,
    pub first_line: u64,
    /// The first rows of data.
    rows: Vec<Row>,
}

impl Layout {
    pub fn of(head: &[u8], is_whole: bool, hints: Hints) -> Result<Self, Error> {
        if head.contains(&0) {
            return Err(Error::new("this is not a text file", "save the table as CSV"));
        }
        let line_end = if head.trim_ascii_end().contains(&b'\n') { b'\n' } else { b'\r' };
        let split = |delimiter| split(head, is_whole, delimiter, line_end);
        let delimiter = match hints.delimiter {
            Some(delimiter) => delimiter,
            None => delimiter(split, hints.decimal)?,
        };
        let mut rows = split(delimiter)?;
        let width = usual_width(&rows);
        let later = &rows[rows.len() / 2..];
        let has_values = |&column: &usize| mostly(&cells(later, column), is_value);
        let value_columns: Vec<_> = (0..width).filter(has_values).collect();
        let values_in = |row: &Row| {
            value_columns
                .iter()
                .filter_map(|&column| row.1.get(column))
                .filter(|cell| is_value(cell))
                .count()
        };
        let is_full = |row: &Row| row.1.iter().filter(|cell| !cell.is_empty()).count() * 2 > width;
        let Some(mut first) = rows
            .iter()
            .position(|row| values_in(row) > 0 && (is_full(row) || values_in(row) == filled(row)))
        else {
            return Err(Error::new(
                "there are no rows of numbers",
                "give a table with a number in each row",
            ));
        };
        // A header may have a number for a name, as in `site,2026`.
        let has_text = |row: &Row| {
            value_columns
                .iter()
                .filter_map(|&column| row.1.get(column))
                .any(|cell| !cell.is_empty() && !is_value(cell))
        };
        first += usize::from(
            has_text(&rows[first]) && !rows[..first].iter().any(is_full) && first + 1 < rows.len(),
        );
        // Of a row of names and a row of units, the names come first; a title of one column is not told from them.
        let above = rows[..first]
            .iter()
            .rev()
            .take_while(|row| row.1.len() >= width)
            .filter(|row| is_full(row));
        let header = if width == 1 {
            rows[..first].last()
        } else {
            above.min_by_key(|row| (std::cmp::Reverse(filled(row)), row.0))
        };
        let name = |column: usize| {
            let cell = header.and_then(|row| row.1.get(column)).filter(|cell| !cell.is_empty());
            cell.cloned().unwrap_or_else(|| (column + 1).to_string())
        };
        let names = (0..width.max(header.map_or(0, |row| row.1.len()))).map(name).collect();
        Ok(Self {
            delimiter,
            line_end,
            names,
            first_line: rows[first].0,
            rows: rows.split_off(first),
        })
    }

    /// Whether the file comes from where commas mark decimals.
    pub fn expects_commas(&self) -> bool {
        let mut cells = self.rows.iter().flat_map(|row| &row.1);
        self.delimiter == b';' || cells.any(|cell| Decimal::shown_by(cell) == Some(Decimal::Comma))
    }

    /// The filled cells of a column, in the first rows.
    pub fn sample(&self, column: usize) -> Vec<&str> {
        cells(&self.rows, column)
    }
}

fn cells(rows: &[Row], column: usize) -> Vec<&str> {
    rows.iter()
        .filter_map(|row| row.1.get(column))
        .map(String::as_str)
        .filter(|cell| !cell.is_empty())
        .collect()
}

fn filled(row: &Row) -> usize {
    row.1.iter().filter(|cell| !cell.is_empty()).count()
}

pub fn mostly(cells: &[&str], test: fn(&str) -> bool) -> bool {
    2 * cells.iter().filter(|cell| test(cell)).count() > cells.len()
}

/// A number or a date, perhaps mistyped, as opposed to a name or a title.
fn is_value(cell: &str) -> bool {
    let (digits, letters) = (
        cell.matches(|c: char| c.is_ascii_digit()).count(),
        cell.matches(char::is_alphabetic).count(),
    );
    let starts_as_number = cell
        .trim_start_matches(['-', '+', '.', ',', '−'])
        .starts_with(|c: char| c.is_ascii_digit());
    (starts_as_number && (letters <= 4 || cell.contains(':')))
        || (digits >= 5 && crate::calendar::has_a_month(cell) && letters <= 24)
}

fn split(head: &[u8], is_whole: bool, delimiter: u8, line_end: u8) -> Result<Vec<Row>, Error> {
    const MOST_ROWS: usize = 2000;
    let mut reader = Rows::new(Box::new(Cursor::new(head.to_owned())), delimiter, line_end);
    let mut rows = Vec::new();
    while rows.len() < MOST_ROWS && reader.advance()? {
        rows.push((
            reader.line,
            reader.cells().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect(),
        ));
    }
    rows.truncate(rows.len() - usize::from(!is_whole && rows.len() > 1));
    Ok(rows)
}

/// The median of the later rows, which a title does not reach.
fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<_> = rows[rows.len() / 2..].iter().map(|row| row.1.len()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(1)
}

fn delimiter(
    split: impl Fn(u8) -> Result<Vec<Row>, Error>,
    decimal: Option<Decimal>,
) -> Result<u8, Error> {
    for delimiter in [b'\t', b';', b'|'] {
        if usual_width(&split(delimiter)?) > 1 {
            return Ok(delimiter);
        }
    }
    let (lines, by_comma) = (split(NO_DELIMITER)?, split(b',')?);
    let later = cells(&lines[lines.len() / 2..], 0);
    if mostly(&later, numbers::looks_numeric) {
        // Lines such as `1,5` are one number or two.
        let first_value = lines.iter().position(|line| is_value(&line.1[0])).unwrap_or(0);
        let header = first_value.checked_sub(1).and_then(|above| by_comma.get(above)).map(filled);
        let are_pairs = by_comma[first_value.min(by_comma.len())..]
            .iter()
            .all(|row| row.1.len() == usual_width(&by_comma));
        return match (usual_width(&by_comma), header, decimal) {
            (1, ..) | (_, _, Some(Decimal::Comma)) => Ok(NO_DELIMITER),
            (width, Some(names), _) if names == width => Ok(b','),
            (_, None, None) if are_pairs => Err(Error {
                row: Some(lines[first_value].0),
                needs_decimal_mark: true,
                ..Error::new(
                    format!(
                        "`{}` is ambiguous: its comma may be a decimal comma, or may part two columns",
                        lines[first_value].1[0]
                    ),
                    "add a header, or give `--decimal comma` or `--delimiter ,`",
                )
            }),
            (_, None, Some(Decimal::Point)) if are_pairs => Ok(b','),
            _ => Ok(NO_DELIMITER),
        };
    }
    let by_space = split(b' ')?;
    let all_numbers = |rows: &[Row]| {
        mostly(
            &rows[rows.len() / 2..]
                .iter()
                .flat_map(|row| &row.1)
                .map(String::as_str)
                .collect::<Vec<_>>(),
            numbers::looks_numeric,
        )
    };
    Ok(match (usual_width(&by_comma), usual_width(&by_space)) {
        (1, 1) => NO_DELIMITER,
        (1, _)
            if by_space
                .iter()
                .rev()
                .take(1)
                .any(|row| row.1.last().is_some_and(|cell| numbers::looks_numeric(cell))) =>
        {
            b' '
        }
        (1, _) => NO_DELIMITER,
        (_, 2..) if all_numbers(&by_space) && !all_numbers(&by_comma) => b' ',
        _ => b',',
    })
}
