//! A deck, and a run between two events, as the shell shows them.

use super::clock;
use crate::deck::{Deck, Value};
use crate::report::layout;
use crate::report::tables::Table;
use crate::report::units::{Unit, count, significant};
use crate::results::Results;

pub fn blocks(deck: &Deck) -> String {
    let mut table = Table::new(&["Block", "Type", "Goes to", "Settings"], &[]);
    for block in &deck.blocks {
        let others = block.entries.iter().filter(|entry| !entry.key.is("out"));
        let settings: Vec<_> =
            others.map(|entry| format!("{} = {}", entry.key.text, written(&entry.value))).collect();
        let targets: Vec<_> =
            block.get("out").iter().flat_map(|out| out.items()).map(written).collect();
        let kind = block.kind.as_ref().map(|kind| kind.text.clone());
        table.add([
            block.name.text.clone(),
            kind.unwrap_or_default(),
            targets.join(", "),
            settings.join(", "),
        ]);
    }
    layout::table(&table)
}

fn written(value: &Value) -> String {
    match value {
        Value::Text(word) => word.text.clone(),
        Value::List(items, _) => {
            format!("[{}]", items.iter().map(written).collect::<Vec<_>>().join(", "))
        }
        Value::Null(_) | Value::Broken(_) => String::new(),
    }
}

pub fn events(agenda: &[(f64, &str)]) -> String {
    const MOST_SHOWN: usize = 30;
    let mut table = Table::new(&["Block"], &["Due at (s)"]);
    agenda
        .iter()
        .take(MOST_SHOWN)
        .for_each(|&(time, block)| table.add([block.to_owned(), clock(time)]));
    match agenda.len() {
        0 => "The event file is empty.\n".to_owned(),
        1..=MOST_SHOWN => layout::table(&table),
        all => {
            layout::table(&table) + &format!("... and {} more\n", count((all - MOST_SHOWN) as u64))
        }
    }
}

pub fn queues(results: &Results) -> String {
    let mut table =
        Table::new(&["Block"], &["Holds", "Waiting", "Stored", "Arrived", "Departed", "Lost"]);
    for (name, block) in
        results.blocks.iter().filter(|(_, block)| block.held > 0 || block.queue.is_some())
    {
        let waiting = block.queue.as_ref().map(|queue| significant(queue.length.last, 9));
        let stored = block.storage.as_ref().map(|storage| Unit::Size.show(storage.bits.last));
        let levels = [waiting, stored].map(Option::unwrap_or_default);
        let counts = [block.arrived, block.departed, block.lost].map(count);
        table.add([name.clone(), count(block.held)].into_iter().chain(levels).chain(counts));
    }
    if table.rows.is_empty() {
        "No block holds anything.\n".to_owned()
    } else {
        layout::table(&table)
    }
}
