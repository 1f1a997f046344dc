//! An assembler's listing that was copied from a page, with a tab between its columns: block
//! number, label, operation, operands, comment and statement number. `*` fills an empty cell.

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
        .is_some_and(|known| known.is_supported() && !known.is_block());
    let is_follower = operation.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    if !is_numbered && !is_statement && !is_follower {
        return format!("* {operation}");
    }
    let blank = |cell: &str| " ".repeat(cell.len());
    let label = if label.trim() == "*" { blank(label) } else { label.to_owned() };
    let operands = cells.get(3).copied().unwrap_or_default();
    format!("{} {label} {operation} {operands}", blank(number))
}
