//! Finds where a plain table's data begins, and which rows above it give names and units.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::delimiter::usual_width;
use crate::table::content::{Content, is_empty, is_failed_number, is_value, mostly};
use crate::table::error::{Error, Result};
use crate::table::heading::{Heading, Mark, MarkSource};
use crate::table::roles::names_a_role;
use crate::table::row::{Row, is_a_rule};
use crate::table::splitter::Delimiter;

pub struct Header {
    pub headings: Vec<Heading>,
    /// The row of names and any below it. They come again where files were joined.
    pub rows: Vec<Row>,
    pub first_of_data: Row,
}

/// `rows` are the first of the file, whose text is `head`.
pub fn find(rows: &[Row], head: &str, delimiter: Delimiter) -> Result<Header> {
    let width = width_in_use(rows);
    let Some(first) = first_of_data(rows, width) else {
        let fix = "give a table with a number in each row";
        return Err(Error::new("there are no rows of numbers", fix));
    };
    let above: Vec<_> = rows[..first].iter().filter(|row| !is_a_rule(row)).collect();
    let (titles, own) = above.split_at(names_among(&above, width).unwrap_or(above.len()));
    let mut headings: Vec<_> = (0..width).map(Heading::numbered).collect();
    match own.split_first() {
        Some((names, notes)) => {
            let names = names_in(names, delimiter, width);
            headings.extend((width..names.len()).map(Heading::numbered));
            for (heading, name) in headings.iter_mut().zip(names) {
                if !name.is_empty() {
                    *heading = Heading::of(&name);
                }
            }
            let has_only_units = |row: &&&Row| {
                row.len() >= width && row.filled().all(|cell| Mark::of(cell).unit().is_some())
            };
            for row in titles.last().filter(has_only_units).into_iter().chain(notes) {
                take_units(row, &mut headings);
            }
        }
        None => {
            refuse_a_short_header(above.last().copied(), width)?;
            take_comment(head, rows[first].line, delimiter, &mut headings);
        }
    }
    keep_minimums(&mut headings);
    let own = own.iter().map(|&row| row.clone()).collect();
    Ok(Header { headings, rows: own, first_of_data: rows[first].clone() })
}

/// Where spaces part the cells, a unit in brackets belongs to the name before it.
fn names_in(row: &Row, delimiter: Delimiter, width: usize) -> Vec<String> {
    let has_spare_words = delimiter == Delimiter::Spaces && row.len() > width;
    let mut names: Vec<String> = Vec::new();
    for cell in row.cells() {
        match names.last_mut().filter(|_| has_spare_words && cell.starts_with(['(', '['])) {
            Some(name) => *name += &format!(" {cell}"),
            None => names.push(cell.to_owned()),
        }
    }
    names
}

/// A delimiter at the end of each row of data, but not of the header, makes no column.
fn width_in_use(rows: &[Row]) -> usize {
    let width = usual_width(rows);
    let is_unused = rows.iter().all(|row| row.cell(width - 1).is_empty());
    let has_narrower = rows.iter().any(|row| row.len() == width - 1 && is_full(row, width));
    width - usize::from(is_unused && has_narrower)
}

fn is_full(row: &Row, width: usize) -> bool {
    row.filled().count() * 2 > width
}

fn first_of_data(rows: &[Row], width: usize) -> Option<usize> {
    // In a short table the later half still has rows of names and units.
    let later: Vec<_> =
        rows[rows.len() / 2..].iter().filter(|row| row.cells().any(is_value)).collect();
    let has_values = |&column: &usize| {
        let cells = later.iter().map(|row| row.cell(column));
        let cells: Vec<_> =
            cells.filter(|cell| !is_empty(cell) && !is_failed_number(cell)).collect();
        mostly(&cells, is_value)
    };
    let columns: Vec<_> = (0..width).filter(has_values).collect();
    let is_data = |cell: &str| is_value(cell) || is_failed_number(cell);
    let values_in = |row: &Row| columns.iter().filter(|&&at| is_data(row.cell(at))).count();
    let has_text = |row: &Row| {
        columns.iter().map(|&at| row.cell(at)).any(|cell| !is_empty(cell) && !is_data(cell))
    };
    let is_plainly_data = |row: &Row| {
        values_in(row) > 0 && (is_full(row, width) || values_in(row) == row.filled().count())
    };
    // Every row may be mostly empty, as in a log with many optional fields.
    let first_sparse = || rows.iter().position(|row| values_in(row) > 0 && !has_text(row));
    let mut first = rows.iter().position(is_plainly_data).or_else(first_sparse)?;
    // A header may have a number for a name, as in `site,2026`, and so may a title above it.
    // A row whose date has another below it is damaged data.
    let is_first_full = !rows[..first].iter().any(|row| is_full(row, width));
    let may_be_a_header = rows.get(first + 1).is_some_and(|next| {
        let is_dated = |cell| Content::of(cell) == Content::Moment;
        !rows[first].cells().zip(next.cells()).any(|(own, below)| is_dated(own) && is_dated(below))
    });
    if has_text(&rows[first]) && is_first_full && may_be_a_header {
        first += 1;
        first += rows[first..rows.len() - 1].iter().take_while(|row| values_in(row) == 0).count();
    }
    // The first rows of data may have nothing but `N/A` where the numbers belong.
    let is_blank = |row: &&Row| {
        !has_text(row) && !is_a_rule(row) && columns.iter().any(|&at| !row.cell(at).is_empty())
    };
    Some(first - rows[..first].iter().rev().take_while(is_blank).count())
}

/// The place of the row of names among the rows `above` the data.
fn names_among(above: &[&Row], width: usize) -> Option<usize> {
    let last = above.len().checked_sub(1)?;
    let roles = |place: usize| above[place].cells().filter(|cell| names_a_role(cell)).count();
    if width == 1 {
        // A title looks like a name here, so only a unit can stand below the name.
        let is_unit = Mark::of(above[last].cell(0)).unit().is_some();
        return Some(last - usize::from(is_unit && last > 0 && roles(last - 1) > 0));
    }
    let is_short_row_of_units = |place: usize| {
        place == last && above[place].filled().any(|cell| Mark::of(cell).unit().is_some())
    };
    (0..=last)
        .rev()
        .take_while(|&place| above[place].len() >= width || is_short_row_of_units(place))
        .filter(|&place| above[place].len() >= width && is_full(above[place], width))
        .max_by_key(|&place| (roles(place), above[place].filled().count(), Reverse(place)))
}

fn take_units(row: &Row, headings: &mut [Heading]) {
    for (heading, cell) in headings.iter_mut().zip(row.cells()) {
        let mark = if is_empty(cell) { Mark::None } else { Mark::of(cell) };
        heading.mark = match (&heading.mark, mark) {
            (_, Mark::None) | (Mark::Unit(_), Mark::Unknown(_)) => continue,
            (Mark::Unit(one), Mark::Unit(other)) if *one == other => continue,
            (Mark::Unit(one), Mark::Unit(other)) if heading.mark_source != MarkSource::Word => {
                Mark::Unknown(format!("{}` or `{}", one.symbol, other.symbol))
            }
            (_, mark) => mark,
        };
        heading.mark_source = MarkSource::RowOfUnits;
    }
}

/// Names that fall short of the cells would be taken for a title, and the columns by their places.
fn refuse_a_short_header(above: Option<&Row>, width: usize) -> Result<()> {
    let Some(row) = above.filter(|row| row.len() > 1 && row.len() < width) else { return Ok(()) };
    if !row.cells().take(1).chain(row.cells().last()).all(names_a_role) {
        return Ok(());
    }
    let cause = format!("this header has {} names, but the rows have {width} cells", row.len());
    let fix = "name every column, and put quotes around any cell that has the delimiter in it";
    Err(Error::new(cause, fix).at(row.line))
}

/// NumPy and gnuplot write a header as a comment. The columns keep their numbers as names too.
fn take_comment(head: &str, first_line: u64, delimiter: Delimiter, headings: &mut [Heading]) {
    let line = head.lines().take(first_line as usize - 1).last();
    let Some(comment) = line.and_then(|line| line.strip_prefix("# ")) else { return };
    let rows = delimiter.first_rows(comment);
    let Some(names) = rows.first() else { return };
    // In `# time size` over three columns, the mark itself heads the first.
    let Some(unnamed @ (0 | 1)) = headings.len().checked_sub(names.len()) else { return };
    if unnamed == 1 && delimiter != Delimiter::Spaces {
        return;
    }
    for (heading, name) in headings[unnamed..].iter_mut().zip(names.cells()) {
        let named = Heading::of(name);
        *heading = match unnamed {
            0 => Heading { name: heading.name.clone(), ..named.also_called(&[name]) },
            _ => named,
        };
    }
}

/// Beside `wait_max`, `wait_min` is the least wait, and not one in minutes.
fn keep_minimums(headings: &mut [Heading]) {
    let stem = |heading: &Heading, ending| {
        heading.name.to_lowercase().strip_suffix(ending).map(str::to_owned)
    };
    let stems: HashSet<_> = headings.iter().filter_map(|heading| stem(heading, "max")).collect();
    for heading in headings.iter_mut().filter(|heading| heading.mark_source == MarkSource::Word) {
        if stem(heading, "min").is_some_and(|stem| stems.contains(&stem)) {
            heading.words.push("min".to_owned());
            heading.mark = Mark::None;
        }
    }
}
