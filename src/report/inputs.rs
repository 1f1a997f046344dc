//! Says in a line what was read from each table.

use super::layout::Fact;
use super::units::{Unit, count, counted, moment, significant};
use crate::results::{ColumnRead, TableRead};

pub fn facts(inputs: &[TableRead]) -> Vec<Fact> {
    const MOST: usize = 20;
    let mut facts: Vec<_> = inputs.iter().take(MOST).map(|input| ("Read", line(input))).collect();
    if inputs.len() > MOST {
        let more = counted((inputs.len() - MOST) as u64, "more table");
        facts.push(("Read", format!("{more}, which JSON lists.")));
    }
    facts
}

fn line(input: &TableRead) -> String {
    let user = input.block.as_ref().map(|block| format!(" for `{block}`")).unwrap_or_default();
    let packing = if input.gzipped { "gzipped " } else { "" };
    let sheet = input.sheet.as_ref().map(|sheet| format!(", sheet `{sheet}`")).unwrap_or_default();
    let mut rows = counted(input.rows, "row");
    if input.left_out > 0 {
        rows += &format!(" of {}", count(input.rows.saturating_add(input.left_out)));
    }
    if !input.conditions.is_empty() {
        rows += &format!(" where `{}`", input.conditions.join("` and `"));
    }
    if input.sorted {
        rows += ", sorted by time since they were out of order";
    }
    let columns: Vec<_> = input.columns.iter().map(|(role, read)| column(role, read)).collect();
    let TableRead { file, format, .. } = input;
    let span = span(input);
    format!("{file}{user}: {packing}{format}{sheet}, {rows}{span}; {}.", columns.join(", "))
}

fn span(input: &TableRead) -> String {
    match (input.span, input.range) {
        (Some(span), _) => {
            let first =
                input.first.map(|first| format!(" from {}", moment(0.0, span, Some(first))));
            format!(", over {}{}", Unit::Time.show(span), first.unwrap_or_default())
        }
        (None, Some([least, most])) => {
            format!(", from {} to {}", significant(least, 6), significant(most, 6))
        }
        (None, None) => String::new(),
    }
}

/// A column is shown as a block's `columns` would name it.
fn column(role: &str, ColumnRead { column, unit }: &ColumnRead) -> String {
    let unit = unit.as_ref().filter(|unit| !column.ends_with(&format!("({unit})")));
    let unit = unit.map(|unit| format!(" ({unit})")).unwrap_or_default();
    format!("{role} = {column}{unit}")
}
