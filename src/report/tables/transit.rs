//! Reports 2, 3 and 4: transit times.

use indexmap::IndexMap;

use super::{SYSTEM, Table, View, title};
use crate::report::units::{Unit, count};
use crate::stats::Summary;

pub fn through_elements(view: &View) -> Vec<Table> {
    let mut table = Table::of_summaries(&["Block"], &["Messages"]);
    for (name, block) in view.blocks(|block| block.transit.max > 0.0 || block.queue.is_some()) {
        let transit = (block.throughput > 0.0).then_some(block.transit);
        table.add_summary(&[&name, &count(block.departed)], transit, Unit::Time);
    }
    vec![table, super::classes::transit(view)]
}

pub fn point_to_point(view: &View) -> Vec<Table> {
    let mut table = Table::of_summaries(&["From", "To"], &["Messages"]);
    for (name, measure) in view.measures() {
        let transit = measure.mean.map(|_| measure.transit);
        let from = measure.from.join(", ");
        table.add_summary(&[&from, &name, &count(measure.messages)], transit, Unit::Time);
    }
    let mut last_looks = view.results.measures.values().filter_map(|measure| measure.looks.last());
    if last_looks.any(|look| look.discarded > 0) {
        table = table.captioned("With the early messages that the answer above leaves out");
    }
    vec![table]
}

pub fn origin_to_user(view: &View) -> Vec<Table> {
    let results = view.results;
    let mut table = Table::of_summaries(&["Origin", "User"], &["Messages"]);
    // The copies of an array are shown as one.
    let mut routes: IndexMap<_, (u64, Summary)> = IndexMap::new();
    for delivery in results.deliveries.iter().filter(|delivery| view.shows(&delivery.user)) {
        let [origin, user] =
            [&delivery.origin, &delivery.user].map(|name| title(results, &view.rolled_up(name)));
        let class = delivery.class.as_ref().map_or(String::new(), |class| format!(", {class}"));
        let (messages, transit) = routes.entry((origin + &class, user)).or_default();
        transit.pool(*messages, delivery.transit, delivery.messages);
        *messages += delivery.messages;
    }
    for ((origin, user), (messages, transit)) in routes {
        table.add_summary(&[&origin, &user, &count(messages)], Some(transit), Unit::Time);
    }
    if view.shows_system() && table.rows.len() > 1 {
        let messages = count(results.deliveries.iter().map(|delivery| delivery.messages).sum());
        table.add_summary(&[SYSTEM, "", &messages], Some(results.system.transit), Unit::Time);
    }
    vec![table]
}
