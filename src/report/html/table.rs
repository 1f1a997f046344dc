//! Tables that can be sorted.

use maud::{Markup, html};

use crate::report::tables::{Table, is_sparkline};
use crate::report::units;

/// A browser cannot sort many more, and the page of a huge model must fit in memory.
const MOST_ROWS: usize = 5000;

pub fn tables(tables: &[Table]) -> Markup {
    html! { @for one in tables.iter().filter(|table| !table.rows.is_empty()) { (table(one)) } }
}

/// A figure carries its value in base units, so that 900 ms sorts before 2 s.
fn table(table: &Table) -> Markup {
    let is_used = |place: &usize| {
        table.rows.iter().any(|row| row.get(*place).is_some_and(|cell| !cell.is_empty()))
    };
    let columns: Vec<_> =
        table.columns.iter().enumerate().filter(|(place, _)| is_used(place)).collect();
    html! {
        @if let Some(caption) = &table.caption { h4 { (caption) } }
        div.scroll {
            table.sortable {
                thead { tr { @for (_, column) in &columns { th.n[column.is_figure] scope="col" { (column.title) } } } }
                tbody {
                    @for row in table.rows.iter().take(MOST_ROWS) {
                        tr {
                            @for (place, column) in &columns {
                                @let cell = row.get(*place).map_or("", String::as_str);
                                @if !column.is_figure { td { (cell) } }
                                @else if is_sparkline(cell) { td.spark { (cell) } }
                                @else { td.n data-value=[units::read(cell).map(|value| format!("{value:.6e}"))] { (cell) } }
                            }
                        }
                    }
                }
            }
        }
        @if table.rows.len() > MOST_ROWS {
            p.aside {
                "These are the first " (units::count(MOST_ROWS as u64)) " of "
                (units::count(table.rows.len() as u64)) " rows. Text, JSON and CSV have them all."
            }
        }
    }
}
