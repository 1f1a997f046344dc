//! Assemblers' listings. That of GPSS/H begins each row with the numbers of its line and its
//! statement. One that was copied from a page has a tab between its columns: block number, label,
//! operation, operands, comment and statement number. `*` fills an empty cell.

use super::lines::Line;
use super::vocabulary::Operation;

pub fn is_heading(line: &Line) -> bool {
    let mut fields = line.fields().map(|field| field.text);
    fields.any(|text| text.eq_ignore_ascii_case("*LOC"))
        && fields.next().is_some_and(|text| text.eq_ignore_ascii_case("OPERATION"))
}

/// A row with a block's number and no label.
pub fn is_telltale(line: &Line) -> bool {
    let cells: Vec<_> = line.text.splitn(4, '\t').collect();
    matches!(cells[..], [number, "*", operation, _]
        if number.parse::<u32>().is_ok() && Operation::called(operation).is_some())
}

/// The row as a line of free form, in which all that is kept has its old offset.
pub fn as_free_form(row: &str) -> String {
    let cells: Vec<_> = row.split('\t').collect();
    let [number, label, operation, ..] = cells[..] else { return row.to_owned() };
    let is_numbered = number.trim().parse::<u32>().is_ok();
    let operation_name = operation.split_whitespace().next().unwrap_or_default();
    // Every block has a number, so `SAVEVALUE INITIALIZATION` without one is a comment.
    let is_statement = Operation::called(operation_name)
        .is_some_and(|known| known.is_basic() && !known.is_block());
    let is_follower = operation.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    if !is_numbered && !is_statement && !is_follower {
        return format!("* {operation}");
    }
    let blank = |cell: &str| " ".repeat(cell.len());
    let label = if label.trim() == "*" { blank(label) } else { label.to_owned() };
    let operands = cells.get(3).copied().unwrap_or_default();
    format!("{} {label} {operation} {operands}", blank(number))
}

/// The offset of the text that follows the leading numbers in a row of GPSS/H. The last of three or
/// more is left, since it may be the number of a block or of what is defined.
fn after_numbers(line: &Line) -> Option<usize> {
    let numbers: Vec<_> = line.fields().take_while(|it| it.text.parse::<u32>().is_ok()).collect();
    let is_comment = |end: usize| line.text[end..].trim_start().starts_with('*');
    match numbers[..] {
        [] | [_] => None,
        [_, _, .., last] if !is_comment(last.end()) => Some(last.at),
        [.., last] => Some(last.end()),
    }
}

/// The rows without their numbers, if these lines are a listing of GPSS/H. Its report is left out.
pub fn rows_of_gpss_h<'a>(lines: &[Line<'a>]) -> Option<Vec<Line<'a>>> {
    let row = |line: &Line<'a>| {
        after_numbers(line).map(|at| Line {
            text: &line.text[at..],
            start: line.start + at,
            ..*line
        })
    };
    let generates = |line: &Line| {
        line.head(None).is_some_and(|head| head.operation == Some(Operation::Generate))
    };
    let mut rows: Vec<_> = lines.iter().filter_map(row).collect();
    let is_end =
        |line: &Line| line.head(None).is_some_and(|it| it.operation == Some(Operation::End));
    rows.truncate(rows.iter().position(is_end).unwrap_or(rows.len()));
    (rows.iter().any(generates) && !lines.iter().any(|it| generates(it) && row(it).is_none()))
        .then_some(rows)
}
