//! Finds what parts the cells of a plain table.

use crate::table::content::{Content, is_value, mostly};
use crate::table::error::{Error, Remedy, Result};
use crate::table::numbers::{Decimal, looks_numeric};
use crate::table::row::{Row, is_a_rule};
use crate::table::splitter::Delimiter;
use crate::table::units::Unit;

/// The start of a file, cut by one delimiter.
struct Trial {
    rows: Vec<Row>,
    width: usize,
}

impl Trial {
    fn new(head: &str, delimiter: Delimiter) -> Self {
        let mut rows = delimiter.first_rows(head);
        rows.retain(|row| !is_a_rule(row));
        Self { width: usual_width(&rows), rows }
    }

    /// The later rows, which a title does not reach.
    fn later(&self) -> &[Row] {
        &self.rows[self.rows.len() / 2..]
    }

    fn later_cells(&self) -> Vec<&str> {
        self.later().iter().take(100).flat_map(Row::filled).collect()
    }

    fn values(&self) -> usize {
        self.later_cells().into_iter().filter(|cell| is_value(cell)).count()
    }

    /// The cells of the last row that have this content.
    fn count_in_last(&self, content: Content) -> usize {
        let cells = self.rows.last().into_iter().flat_map(Row::cells);
        cells.filter(|cell| Content::of(cell) == content).count()
    }

    /// The line from which every row has the usual width.
    fn regular_from(&self) -> Option<u64> {
        Some(self.rows.iter().rev().take_while(|row| row.len() == self.width).last()?.line)
    }

    fn first_regular(&self) -> Option<u64> {
        Some(self.rows.iter().find(|row| row.len() == self.width)?.line)
    }
}

/// The median width of the later rows, which are past any title.
pub fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<_> = rows[rows.len() / 2..].iter().map(Row::len).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(1)
}

pub fn find(head: &str, decimal: Option<Decimal>) -> Result<Delimiter> {
    let by_comma = Trial::new(head, Delimiter::Mark(b','));
    let masked = mask_quoted(head);
    for delimiter in [b'\t', b';', b'|'].map(Delimiter::Mark) {
        let trial = Trial::new(&masked, delimiter);
        if trial.width > 1 && !is_only_in_cells(&trial, &by_comma) {
            return Ok(delimiter);
        }
    }
    let whole = Trial::new(head, Delimiter::None);
    let lines = whole.later_cells();
    // `100 200` is two numbers, but `1 711,64` or `1 711` among others such as `900` is one.
    let is_two = |line: &&str| line.contains(' ') && !line.contains(',');
    if mostly(&lines, looks_numeric) && !lines.iter().all(is_two) {
        return among_numbers(&whole, &by_comma, decimal);
    }
    let has_a_unit = |line: &str| {
        line.split_once(' ')
            .is_some_and(|(number, unit)| looks_numeric(number) && Unit::called(unit).is_some())
    };
    if lines.iter().any(|line| has_a_unit(line))
        && by_comma.width == 1
        && lines.iter().all(|line| has_a_unit(line) || !line.contains(' '))
    {
        return Ok(Delimiter::None);
    }
    let by_space = Trial::new(head, Delimiter::Spaces);
    let by_gaps = Trial::new(head, Delimiter::Gaps);
    let is_all_numbers = |trial: &Trial| mostly(&trial.later_cells(), looks_numeric);
    let ends_in_a_number =
        by_space.rows.last().and_then(|row| row.cells().last()).is_some_and(looks_numeric);
    let is_aligned = by_gaps.width > 1
        && by_gaps.width < by_space.width
        && by_gaps.regular_from() == by_gaps.first_regular()
        && (by_gaps.first_regular() < by_space.first_regular()
            || !is_all_numbers(&by_space)
            || by_gaps.count_in_last(Content::Moment) > 0);
    let has_two_times =
        by_space.count_in_last(Content::Clock) > 1 || by_space.count_in_last(Content::Moment) > 1;
    Ok(match (by_comma.width, by_space.width) {
        (1, _) if is_aligned => Delimiter::Gaps,
        (1, 2..) if ends_in_a_number || has_two_times || has_a_header(&by_space) => {
            Delimiter::Spaces
        }
        (1, _) => Delimiter::None,
        (_, 2..) if is_all_numbers(&by_space) && !is_all_numbers(&by_comma) => Delimiter::Spaces,
        _ => Delimiter::Mark(b','),
    })
}

/// Whether the delimiter of `trial` is mere text in a file of commas, as in `1,Mozilla (X11; Linux)`.
fn is_only_in_cells(trial: &Trial, by_comma: &Trial) -> bool {
    let has_comma_header =
        by_comma.regular_from().is_some_and(|line| Some(line) < trial.first_regular());
    by_comma.width > 1
        && by_comma.values() >= trial.values().max(1)
        && (has_comma_header || trial.values() == 0)
}

/// Whether a row of the usual width has only names.
fn has_a_header(trial: &Trial) -> bool {
    let first = trial.rows.iter().find(|row| row.len() == trial.width);
    first.is_some_and(|row| !row.cells().any(is_value)) && trial.values() > 0
}

/// Blots out the delimiters that stand within quotes, wherever a cell might open with one.
fn mask_quoted(head: &str) -> String {
    let mut is_within = false;
    let mut before = '\n';
    let mask = |letter: char| {
        if letter == '"' && (is_within || ",;\t|\n\"".contains(before)) {
            is_within = !is_within;
        }
        if letter != ' ' {
            before = letter;
        }
        if is_within && "\t;|".contains(letter) { '_' } else { letter }
    };
    head.chars().map(mask).collect()
}

/// Lines such as `1,5` are one number or two.
fn among_numbers(whole: &Trial, by_comma: &Trial, decimal: Option<Decimal>) -> Result<Delimiter> {
    let first = whole.rows.iter().position(|line| is_value(line.cell(0))).unwrap_or(0);
    let header = first.checked_sub(1).and_then(|above| by_comma.rows.get(above));
    // A row of units may leave a cell empty.
    let has_units = |row: &Row| first > 1 && row.filled().all(|cell| Unit::called(cell).is_some());
    let names = header.map(|row| if has_units(row) { row.len() } else { row.filled().count() });
    let are_pairs = by_comma.rows.iter().skip(first).all(|row| row.len() == by_comma.width);
    match (by_comma.width, names, decimal) {
        (1, ..) | (_, _, Some(Decimal::Comma)) => Ok(Delimiter::None),
        (width, Some(names), _) if names == width => Ok(Delimiter::Mark(b',')),
        (_, None, Some(Decimal::Point)) if are_pairs => Ok(Delimiter::Mark(b',')),
        (_, None, None) if are_pairs => {
            let line = &whole.rows[first];
            let text = line.cell(0);
            let cause = format!(
                "`{text}` is ambiguous: its comma may be a decimal comma, or may part two columns"
            );
            let fix = "add a header, or give `--decimal comma` or `--delimiter ,`";
            Err(Error::new(cause, fix).at(line.line).with(Remedy::DecimalMark))
        }
        _ => Ok(Delimiter::None),
    }
}
