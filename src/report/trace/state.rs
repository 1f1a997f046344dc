//! A deck, and a run between two events, as the shell shows them.

use super::clock;
use crate::deck::{Deck, Entry, Value};
use crate::report::layout;
use crate::report::tables::Table;
use crate::report::units::{Unit, count, significant};
use crate::results::{BlockResult, Results};

pub fn blocks(deck: &Deck) -> String {
    let mut table = Table::new(&["Block", "Type", "Goes to", "Settings"], &[]);
    for block in &deck.blocks {
        let others = block.entries.iter().filter(|entry| !entry.key.is("out"));
        let setting =
            |entry: &Entry| format!("{} = {}", entry.key.text, entry.value.to_expression());
        let settings = others.map(setting).collect::<Vec<_>>().join(", ");
        let targets = block.get("out").map_or(&[][..], Value::items);
        let targets = targets.iter().map(Value::to_expression).collect::<Vec<_>>().join(", ");
        table.add([block.name.text.clone(), block.type_name().to_owned(), targets, settings]);
    }
    layout::table(&table)
}

pub fn events(agenda: &[(f64, &str)]) -> String {
    const MOST_SHOWN: usize = 30;
    let mut table = Table::new(&["Block"], &["Due at (s)"]);
    for &(time, block) in agenda.iter().take(MOST_SHOWN) {
        table.add([block.to_owned(), clock(time)]);
    }
    let shown = layout::table(&table);
    match agenda.len() {
        0 => "The event file is empty.\n".to_owned(),
        1..=MOST_SHOWN => shown,
        all => format!("{shown}... and {} more\n", count((all - MOST_SHOWN) as u64)),
    }
}

pub fn queues(results: &Results) -> String {
    let mut table =
        Table::new(&["Block"], &["Holds", "Waiting", "Stored", "Arrived", "Departed", "Lost"]);
    let can_hold = |block: &BlockResult| block.held > 0 || block.queue.is_some();
    for (name, block) in results.blocks.iter().filter(|(_, block)| can_hold(block)) {
        let waiting = block.queue.as_ref().map(|queue| significant(queue.length.last, 9));
        let stored = block.storage.as_ref().map(|storage| Unit::Size.show(storage.bits.last));
        let levels = [waiting, stored].map(Option::unwrap_or_default);
        let counts = [block.arrived, block.departed, block.lost].map(count);
        table.add([name.clone(), count(block.held)].into_iter().chain(levels).chain(counts));
    }
    if table.rows.is_empty() {
        return "No block holds anything.\n".to_owned();
    }
    layout::table(&table)
}
