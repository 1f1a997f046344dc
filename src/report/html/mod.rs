//! Pages: one file each, that needs nothing else.

mod table;

use maud::{DOCTYPE, html};

use super::tables::Table;

/// A page of statements, each with its heading, and then tables.
pub fn sheet(title: &str, facts: &[(&str, String)], tables: &[Table]) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head { meta charset="utf-8"; title { (title) } }
            body {
                h1 { (title) }
                dl { @for (heading, fact) in facts { dt { (heading) } dd { (fact) } } }
                @for table in tables { (table::table(table)) }
            }
        }
    };
    page.into_string() + "\n"
}
