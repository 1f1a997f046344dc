//! Tables that can be sorted.

use maud::{Markup, html};

use crate::report::tables::{Table, is_sparkline};
use crate::report::units;

pub fn tables(tables: &[Table]) -> Markup {
    html! { @for one in tables.iter().filter(|table| !table.rows.is_empty()) { (table(one)) } }
}

/// A figure carries its value in base units, so that 900 ms sorts before 2 s.
fn table(table: &Table) -> Markup {
    html! {
        @if let Some(caption) = &table.caption { h4 { (caption) } }
        div.scroll {
            table.sortable {
                thead { tr { @for column in &table.columns { th.n[column.is_figure] scope="col" { (column.title) } } } }
                tbody {
                    @for row in &table.rows {
                        tr {
                            @for (cell, column) in row.iter().zip(&table.columns) {
                                @if !column.is_figure { td { (cell) } }
                                @else if is_sparkline(cell) { td.spark { (cell) } }
                                @else { td.n data-value=[units::read(cell).map(|value| format!("{value:.6e}"))] { (cell) } }
                            }
                        }
                    }
                }
            }
        }
    }
}
