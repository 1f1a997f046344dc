//! Report 9: throughput, queues and storage over time, with a small plot of each.

use super::{SYSTEM, Table, View, title};
use crate::report::slices::{self, Slice};
use crate::report::units::{Unit, moment};
use crate::results::Series;

const ROWS: usize = 10;
const MARKS: usize = 50;
/// So many queues are shown, and as many stores.
const MOST_LEVELS: usize = 10;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub fn tables(view: &View) -> Vec<Table> {
    if view.results.timeline.times.is_empty() {
        return Vec::new();
    }
    vec![
        deliveries(view),
        departures(view),
        peaks(view, "Messages in queue", Unit::Plain, |series| &series.queue_peak),
        peaks(view, "Data stored", Unit::Size, |series| &series.storage_peak),
    ]
}

fn deliveries(view: &View) -> Table {
    let results = view.results;
    let system = &view.results.timeline.system;
    let mut table = Table::new(&[], &["From", "To", "Rate", "Data rate"])
        .captioned(view.of_first_run("Deliveries"));
    let when = |time| moment(time, results.stop.time, results.start);
    let [rates, bit_rates] = [&system.throughput, &system.bit_rate]
        .map(|rates| slices::merged(results, rates, &[], ROWS));
    for (rate, bit_rate) in rates.into_iter().zip(bit_rates).filter(|_| view.shows_system()) {
        let bit_rate = Unit::BitRate.show(bit_rate.mean);
        table.add([when(rate.from), when(rate.to), Unit::Frequency.show(rate.mean), bit_rate]);
    }
    table
}

fn departures(view: &View) -> Table {
    let results = view.results;
    let mut table = Table::new(&["Block"], &["Rate from start to end", "Lowest", "Highest"])
        .captioned(view.of_first_run("Departures"));
    let mut plot = |name: String, series: &Series| {
        let slices = slices::merged(results, &series.throughput, &[], MARKS);
        let lowest = slices.iter().map(|slice| slice.mean).reduce(f64::min).unwrap_or(0.0);
        let [lowest, highest] = [lowest, highest(&slices)].map(|rate| Unit::Frequency.show(rate));
        table.add([name, sparkline(&slices), lowest, highest]);
    };
    let origins: std::collections::HashSet<_> =
        results.deliveries.iter().map(|delivery| &delivery.origin).collect();
    for (name, series) in &results.timeline.blocks {
        let block = &results.blocks[name];
        // A block that takes no time and has one output repeats the block before it.
        let is_of_note =
            block.transit.max > 0.0 || block.outputs.is_empty() || origins.contains(name);
        let is_usual = block.part_of.is_none() && is_of_note && block.departed > 0;
        if view.own_choice(block).unwrap_or(view.shows_system() && is_usual) {
            plot(title(results, name), series);
        }
    }
    if view.shows_system() {
        plot(SYSTEM.to_owned(), &results.timeline.system);
    }
    table
}

fn peaks(view: &View, what: &str, unit: Unit, peaks: fn(&Series) -> &Vec<f64>) -> Table {
    let results = view.results;
    let mut blocks = slices::highest(results, peaks);
    blocks.retain(|(name, _)| view.shows(name));
    let mut caption = what.to_owned();
    if blocks.len() > MOST_LEVELS {
        caption += &format!(", at the {MOST_LEVELS} fullest blocks");
    }
    let mut table = Table::new(&["Block"], &["Peak from start to end", "Highest"])
        .captioned(view.of_first_run(&caption));
    for (name, series) in blocks.into_iter().take(MOST_LEVELS) {
        let slices = slices::merged(results, peaks(series), peaks(series), MARKS);
        table.add([title(results, name), sparkline(&slices), unit.show(highest(&slices))]);
    }
    table
}

fn highest(slices: &[Slice]) -> f64 {
    slices.iter().map(|slice| slice.peak).fold(0.0, f64::max)
}

/// Only exactly 0 is left as a dot.
fn sparkline(slices: &[Slice]) -> String {
    let highest = highest(slices);
    let bar = |slice: &Slice| {
        let eighths = (slice.peak / highest * 8.0).round() as usize;
        if slice.peak > 0.0 { BARS[eighths.clamp(1, 8) - 1] } else { '.' }
    };
    slices.iter().map(bar).collect()
}

pub fn is_sparkline(cell: &str) -> bool {
    !cell.is_empty() && cell.chars().all(|mark| mark == '.' || BARS.contains(&mark))
}
