//! Tables and paragraphs as plain text, 100 columns wide.

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, LineStyle, TableStyle};

use super::tables::Table;
use crate::text::printable;

pub const WIDTH: usize = 100;

/// A heading of a word or two, and the sentence that follows it.
pub type Fact = (&'static str, String);

/// The facts, one below another, with their headings in a column of this `width`.
pub fn headed(facts: &[Fact], width: usize) -> String {
    facts.iter().map(|(heading, fact)| wrap(&format!("{heading:<width$}"), fact)).collect()
}

/// `first` opens the first line, and the rest are indented as far.
pub fn wrap(first: &str, text: &str) -> String {
    let indent = " ".repeat(textwrap::core::display_width(first));
    let options = textwrap::Options::new(WIDTH).initial_indent(first).subsequent_indent(&indent);
    textwrap::fill(&printable(text), options) + "\n"
}

pub fn captioned(shown: &Table) -> String {
    let caption = shown.caption.as_deref().map(|caption| wrap("", &format!("{caption}:")));
    caption.unwrap_or_default() + &table(shown)
}

/// Columns of words wrap when the table is too wide, and columns of figures never do.
pub fn table(table: &Table) -> String {
    let mut grid = comfy_table::Table::new();
    grid.load_style(TableStyle::new().header_separator(LineStyle::none().fill('-')))
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_width(WIDTH as u16)
        .set_header(table.columns.iter().map(|column| column.title.as_str()));
    grid.add_rows(table.rows.iter().map(|row| row.iter().map(|cell| printable(cell))));
    for (index, (column, declared)) in grid.column_iter_mut().zip(&table.columns).enumerate() {
        column.set_padding((if index == 0 { 0 } else { 2 }, 0));
        if declared.is_figure {
            column.set_cell_alignment(CellAlignment::Right);
            column.set_constraint(ColumnConstraint::ContentWidth);
        }
    }
    grid.trim_fmt() + "\n"
}
