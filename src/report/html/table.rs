//! A table that can be sorted.

use maud::{Markup, html};

use crate::report::tables::Table;

pub fn table(table: &Table) -> Markup {
    html! { table {
        tr { @for column in &table.columns { th { (column.title) } } }
        @for row in &table.rows { tr { @for cell in row { td { (cell) } } } }
    } }
}
