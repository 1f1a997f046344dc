//! Report 9: throughput over time.

use super::{SYSTEM, Table, View, title};
use crate::report::units::{Unit, moment};
use crate::results::Results;

pub fn tables(view: &View) -> Vec<Table> {
    const ROWS: usize = 10;
    const MARKS: usize = 50;
    let (results, timeline) = (view.results, &view.results.timeline);
    if timeline.times.is_empty() {
        return Vec::new();
    }
    let mut system = Table::new(&[], &["From", "To", "Rate", "Data rate"])
        .captioned(view.of_first_run("Deliveries"));
    let mut plots = Table::new(&["Block"], &["Rate from start to end", "Lowest", "Highest"])
        .captioned(view.of_first_run("Departures"));
    let mut plot = |name: String, rates: &[f64]| {
        let rates: Vec<_> =
            merged(results, rates, MARKS).into_iter().map(|(_, _, rate)| rate).collect();
        let (lowest, highest) = rates
            .iter()
            .fold((f64::MAX, 0.0), |(low, high), &rate| (rate.min(low), rate.max(high)));
        plots.add([
            name,
            sparkline(&rates, highest),
            Unit::Frequency.show(lowest),
            Unit::Frequency.show(highest),
        ]);
    };
    let origins: std::collections::HashSet<_> =
        results.deliveries.iter().map(|delivery| &delivery.origin).collect();
    for (name, series) in &timeline.blocks {
        let block = &results.blocks[name];
        // A block that takes no time and has one output repeats the block before it.
        let is_of_note =
            block.transit.max > 0.0 || block.outputs.is_empty() || origins.contains(name);
        if view.own_choice(block).unwrap_or(
            view.shows_system() && block.part_of.is_none() && is_of_note && block.departed > 0,
        ) {
            plot(title(results, name), &series.throughput);
        }
    }
    if view.shows_system() {
        plot(SYSTEM.to_owned(), &timeline.system.throughput);
        let when = |time| moment(time, results.stop.time, results.start);
        let [rates, bit_rates] = [&timeline.system.throughput, &timeline.system.bit_rate]
            .map(|rates| merged(results, rates, ROWS));
        for ((from, to, rate), (_, _, bit_rate)) in rates.into_iter().zip(bit_rates) {
            system.add([
                when(from),
                when(to),
                Unit::Frequency.show(rate),
                Unit::BitRate.show(bit_rate),
            ]);
        }
    }
    vec![system, plots]
}

/// At most `most` spans, each with its start, end and mean rate.
fn merged(results: &Results, rates: &[f64], most: usize) -> Vec<(f64, f64, f64)> {
    let ends = &results.timeline.times;
    let size = ends.len().div_ceil(most);
    let mut start = results.warmup;
    let span = |(ends, rates): (&[f64], &[f64])| {
        let from = start;
        let total: f64 = ends
            .iter()
            .zip(rates)
            .map(|(&end, rate)| rate * (end - std::mem::replace(&mut start, end)))
            .sum();
        (from, start, total / (start - from).max(f64::MIN_POSITIVE))
    };
    ends.chunks(size).zip(rates.chunks(size)).map(span).collect()
}

/// Only a rate of exactly 0 is left as a dot.
fn sparkline(values: &[f64], highest: f64) -> String {
    const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let bar = |&value: &f64| {
        if value > 0.0 {
            BARS[((value / highest * 8.0).round() as usize).clamp(1, 8) - 1]
        } else {
            '.'
        }
    };
    values.iter().map(bar).collect()
}
