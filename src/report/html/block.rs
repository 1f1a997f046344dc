//! The figures that a click on a block shows.

use std::collections::HashMap;

use maud::{Markup, html};

use super::{figure, frame};
use crate::report::plot::timelines;
use crate::report::tables::{in_use, title};
use crate::report::units::{Unit, count};
use crate::results::diagram::Node;
use crate::results::{BlockResult, Results};
use crate::stats::Summary;

type Row = (String, String);

/// By activity, its share of each resource.
pub type Usage<'a> = HashMap<&'a str, Vec<(&'a str, f64)>>;

pub fn usage(results: &Results) -> Usage<'_> {
    let mut usage = Usage::new();
    for (resource, figures) in &results.blocks {
        for (activity, &share) in &figures.used_by {
            usage.entry(activity).or_default().push((resource, share));
        }
    }
    usage
}

pub fn panel(node: &Node, results: &Results, usage: &Usage, has_plots: bool) -> Markup {
    let mean = results.measures.get(&node.name).and_then(|measure| measure.of_mean());
    let mut rows = Vec::new();
    if let Some(mean) = mean {
        rows.push(("Transit time to here".to_owned(), Unit::Time.show_figure(mean)));
    }
    if let Some(block) = results.blocks.get(&node.name) {
        // The clock of a GPSS deck has no unit to give a rate in.
        let levels = if results.gpss.is_some() { Vec::new() } else { levels(block) };
        let named = levels.into_iter().chain(counts(block));
        rows.extend(named.map(|(name, figure)| (name.to_owned(), figure)));
        rows.extend(shares(
            block,
            usage.get(node.name.as_str()).map_or(&[], Vec::as_slice),
            results,
        ));
    }
    html! {
        h3 {
            (title(results, &node.name)) " "
            small { (node.element) @if let Some(copies) = node.copies { " × " (count(copies)) } }
        }
        @if node.copies.is_some() { p.aside { "Counts and rates are of all the copies, and the rest is what one has on average." } }
        div.beside {
            (frame::figures(rows))
            @if has_plots { (figure::figures(&timelines::of_block(results, &node.name))) }
        }
    }
}

fn mean_and_most(summary: Summary, unit: Unit, half_width: Option<f64>) -> String {
    format!("{}; at most {}", unit.show_estimate(summary.mean, half_width), unit.show(summary.max))
}

fn levels(block: &BlockResult) -> Vec<(&'static str, String)> {
    let widths = block.half_widths;
    let mut rows = Vec::new();
    if block.units.is_some() || block.utilization > 0.0 {
        let mut in_use = in_use(block);
        if let Some(units) = block.units.filter(|&units| units != 1.0) {
            in_use += &format!(" of {}", Unit::Plain.show(units));
        }
        rows.push(("In use", in_use));
    }
    if block.blocked > 0.0 {
        rows.push(("Held up", Unit::Percent.show(block.blocked)));
    }
    if let Some(level) = &block.level {
        let unit = Unit::of(level.kind);
        rows.push(("Level", mean_and_most(level.summary, unit, None)));
        rows.push(("Lowest level", unit.show(level.summary.min)));
        rows.extend(level.spilt.map(|spilt| ("Spilt when full", unit.show(spilt))));
        rows.extend(level.unmet.map(|unmet| ("Lacking when empty", unit.show(unmet))));
    }
    rows.push(("Throughput", Unit::Frequency.show_estimate(block.throughput, widths.throughput)));
    if block.bit_rate > 0.0 {
        rows.push(("Data rate", Unit::BitRate.show(block.bit_rate)));
    }
    if block.transit.max > 0.0 {
        rows.push(("Time in block", mean_and_most(block.transit, Unit::Time, None)));
    }
    if let Some(queue) = &block.queue {
        if queue.through > 0 {
            rows.push(("Time in queue", mean_and_most(queue.wait, Unit::Time, None)));
        }
        rows.push(("Queue length", mean_and_most(queue.length, Unit::Plain, widths.queue_length)));
    }
    if let Some(storage) = &block.storage {
        rows.push(("Stored", mean_and_most(storage.bits, Unit::Size, widths.storage)));
        rows.extend(storage.capacity.map(|capacity| ("Capacity", Unit::Size.show(capacity))));
    }
    rows
}

fn counts(block: &BlockResult) -> Vec<(&'static str, String)> {
    let mut rows = vec![("Arrived", count(block.arrived)), ("Departed", count(block.departed))];
    let others =
        [("Made", block.made), ("Absorbed", block.absorbed), ("Held at the end", block.held)];
    let others = others.into_iter().filter(|&(_, number)| number > 0);
    rows.extend(others.map(|(name, number)| (name, count(number))));
    if block.lost > 0 {
        let share =
            Unit::Percent.show_estimate(block.loss_fraction, block.half_widths.loss_fraction);
        rows.push(("Lost", format!("{}; {share}", count(block.lost))));
    }
    rows
}

/// What it sends each way, what uses it or it uses, and its own counts.
fn shares(block: &BlockResult, used: &[(&str, f64)], results: &Results) -> Vec<Row> {
    const MOST: usize = 8;
    let ways = block.outputs.values().filter(|_| block.outputs.len() > 1 && results.gpss.is_none());
    let ways = ways.map(|way| {
        (format!("To {}", title(results, &way.to)), Unit::Frequency.show(way.throughput))
    });
    let mut users: Vec<_> = block.used_by.iter().collect();
    users.sort_by(|a, b| b.1.total_cmp(a.1));
    let users = users.into_iter().map(|(user, &share)| {
        (format!("Used by {}", title(results, user)), Unit::Percent.show(share))
    });
    let used = used.iter().map(|&(resource, share)| {
        (format!("Uses {}", title(results, resource)), Unit::Percent.show(share))
    });
    let own = block.counts.iter();
    let own = own.map(|(what, &n)| (format!("Count of {}", what.replace('_', " ")), count(n)));
    ways.take(MOST).chain(users.take(MOST)).chain(used.take(MOST)).chain(own).collect()
}
