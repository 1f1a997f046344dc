//! The figures of a result, table by table, each with what is known of its error.

use std::collections::HashMap;

use super::noise::{Intervals, Spread};
use crate::results::checks::Kind;
use crate::results::{
    BlockResult, HalfWidths, Level, Measure, Report, Results, believed_half_width, gpss,
};
use crate::stats::{Percentile, Summary};

const SYSTEM: &str = "(system)";

/// So many equal times show that a time is fixed.
const FEWEST_ALIKE: u64 = 1000;

#[derive(Debug, Clone)]
pub struct Figure {
    pub table: &'static str,
    pub name: String,
    pub key: String,
    pub kind: Kind,
    pub value: f64,
    pub spread: Spread,
    /// One of the answers for which the run was made.
    pub is_main: bool,
}

/// Gathers the figures of one row after another.
struct Rows<'a> {
    results: &'a Results,
    intervals: Intervals,
    name: String,
    figures: Vec<Figure>,
}

fn of_gpss(
    table: &str,
    name: &str,
    key: &str,
    value: f64,
    spread: Spread,
    is_main: bool,
) -> Figure {
    let kind = if key == "utilization" { Kind::Share } else { Kind::Number };
    Figure {
        table: "gpss",
        name: format!("{table} {name}"),
        key: key.to_owned(),
        kind,
        value,
        spread,
        is_main,
    }
}

pub fn of_run(results: &Results) -> Vec<Figure> {
    if let Some(replicated) = results.gpss.as_ref().and_then(|it| it.replicated.as_ref()) {
        let mut intervals = HashMap::new();
        let figure = |it: &gpss::Estimate| {
            let new = || Intervals::new(replicated.confidence, it.runs);
            // A figure that was alike in every run may still differ in a rare one.
            let spread = match it.half_width {
                _ if results.is_exact() => Spread::Exact,
                Some(0.0) => Spread::Unseen,
                half_width => intervals.entry(it.runs).or_insert_with(new).spread(half_width),
            };
            of_gpss(&it.table, &it.name, &it.figure, it.mean, spread, it.is_main)
        };
        return replicated.estimates.iter().map(figure).collect();
    }
    let intervals = Intervals::new(HalfWidths::CONFIDENCE, results.replications);
    let mut rows = Rows { results, intervals, name: SYSTEM.to_owned(), figures: Vec::new() };
    for (name, measure) in &results.measures {
        rows.figures.extend(of_measure(name, measure, Kind::Time, results.replications > 1));
    }
    for it in results.gpss.iter().flat_map(gpss::Entities::figures) {
        rows.figures.push(of_gpss(
            it.table,
            &it.name,
            &it.key,
            it.value,
            Spread::Unknown,
            it.is_main,
        ));
    }
    rows.system();
    for (name, block) in &results.blocks {
        rows.name.clone_from(name);
        rows.flows(block);
        rows.levels(block);
    }
    for (name, level) in &results.variables {
        rows.name.clone_from(name);
        rows.level(level);
    }
    for delivery in &results.deliveries {
        let class = delivery.class.as_ref().map(|class| format!(" ({class})")).unwrap_or_default();
        rows.name = format!("{} to {}{class}", delivery.origin, delivery.user);
        rows.times(Report::Delivery, "transit", delivery.transit, delivery.messages);
    }
    if results.is_exact() {
        for figure in &mut rows.figures {
            figure.spread = Spread::Exact;
        }
    }
    rows.figures
}

pub fn of_measure(name: &str, measure: &Measure, kind: Kind, is_pooled: bool) -> Vec<Figure> {
    let intervals = Intervals::new(measure.confidence, if is_pooled { measure.samples } else { 1 });
    let target = measure.percentile.map(Measure::percentile_key);
    let figure = |key: String, found: Percentile, is_main| Figure {
        table: Report::Paths.name(),
        name: name.to_owned(),
        key,
        kind,
        value: found.value,
        spread: intervals.spread(found.half_width.filter(|_| found.trusted)),
        is_main,
    };
    let half_width = believed_half_width(measure, is_pooled);
    let mut figures = Vec::new();
    if let Some(mean) = measure.of_mean() {
        figures.push(figure("mean".into(), Percentile { half_width, ..mean }, true));
    }
    for (key, &found) in &measure.percentiles {
        figures.push(figure(key.clone(), found, Some(key) == target.as_ref()));
    }
    for (class, own) in measure.classes.iter().filter(|_| measure.classes.len() > 1) {
        let of_class = of_measure(&format!("{name} ({class})"), own, kind, is_pooled);
        figures.extend(of_class.into_iter().map(|figure| Figure { is_main: false, ..figure }));
    }
    figures
}

impl Rows<'_> {
    fn add(&mut self, report: Report, key: &str, kind: Kind, value: f64, spread: Spread) {
        let table = report.name();
        let name = self.name.clone();
        let key = key.to_owned();
        self.figures.push(Figure { table, name, key, kind, value, spread, is_main: false });
    }

    fn bare(&mut self, report: Report, key: &str, kind: Kind, value: f64) {
        self.add(report, key, kind, value, Spread::Unknown);
    }

    /// A run ends in mid-message, which even a steady rate shows and no interval allows for.
    fn spread(&self, value: f64, half_width: Option<f64>, messages: u64) -> Spread {
        let edge = 2.0 * value * self.results.replications as f64 / messages.max(1) as f64;
        match half_width {
            None if value == 0.0 => Spread::Unseen,
            _ if self.results.replications > 1 => self.intervals.spread(half_width),
            _ => self.intervals.spread(half_width.map(|half_width| half_width + edge)),
        }
    }

    fn times(&mut self, report: Report, key: &str, times: Summary, messages: u64) {
        let is_fixed = messages >= FEWEST_ALIKE && times.max - times.min <= 1e-6 * times.max;
        // A time of 0 may be a wait that is only rare, and the clock rounds the others.
        let rounding = (is_fixed && times.max > 0.0).then_some(1e-5 * times.max);
        let spread = self.intervals.spread(rounding);
        self.add(report, &format!("{key}.mean"), Kind::Time, times.mean, spread);
        self.bare(report, &format!("{key}.max"), Kind::Time, times.max);
    }

    fn system(&mut self) {
        let system = &self.results.system;
        let widths = system.half_widths;
        let messages = system.delivered;
        let spread = self.spread(system.throughput, widths.throughput, messages);
        self.add(Report::Throughput, "throughput", Kind::Frequency, system.throughput, spread);
        self.bare(Report::Throughput, "bit_rate", Kind::Rate, system.bit_rate);
        self.bare(Report::Throughput, "delivered", Kind::Number, messages as f64);
        self.bare(Report::Delivery, "transit.mean", Kind::Time, system.transit.mean);
        self.losses(system.loss_fraction, widths.loss_fraction, system.lost);
    }

    fn losses(&mut self, share: f64, half_width: Option<f64>, lost: u64) {
        let spread = self.spread(share, half_width, lost);
        self.add(Report::Losses, "loss_fraction", Kind::Share, share, spread);
        self.bare(Report::Losses, "lost", Kind::Number, lost as f64);
    }

    fn flows(&mut self, block: &BlockResult) {
        let widths = block.half_widths;
        let messages = block.departed;
        let spread = self.spread(block.throughput, widths.throughput, messages);
        self.add(Report::Throughput, "throughput", Kind::Frequency, block.throughput, spread);
        self.bare(Report::Throughput, "bit_rate", Kind::Rate, block.bit_rate);
        self.bare(Report::Throughput, "departed", Kind::Number, messages as f64);
        for (pin, output) in block.outputs.iter().filter(|_| block.outputs.len() > 1) {
            let key = format!("outputs.{pin}.throughput");
            self.bare(Report::Throughput, &key, Kind::Frequency, output.throughput);
        }
        for (what, &count) in &block.counts {
            self.bare(Report::Throughput, &format!("counts.{what}"), Kind::Number, count as f64);
        }
        // A block with a queue may only seem to take a fixed time.
        let alike = if block.queue.is_some() { 0 } else { messages };
        self.times(Report::Transit, "transit", block.transit, alike);
        self.losses(block.loss_fraction, widths.loss_fraction, block.lost);
    }

    fn level(&mut self, level: &Level) {
        let Summary { mean, min, max, .. } = level.summary;
        for (key, value) in [("level.mean", mean), ("level.min", min), ("level.max", max)] {
            self.bare(Report::Storage, key, level.kind.into(), value);
        }
    }

    fn levels(&mut self, block: &BlockResult) {
        let widths = block.half_widths;
        let messages = block.departed;
        let spread = self.spread(block.utilization, widths.utilization, messages);
        self.add(Report::Utilization, "utilization", Kind::Share, block.utilization, spread);
        self.bare(Report::Utilization, "blocked", Kind::Share, block.blocked);
        // A composite's units and capacity are its busiest or fullest part's, which chance may
        // choose.
        let size = if block.parts == 0 { Spread::Exact } else { Spread::Unknown };
        if let Some(units) = block.units {
            self.add(Report::Utilization, "units", Kind::Number, units, size);
        }
        for (activity, &share) in &block.used_by {
            self.bare(Report::Utilization, &format!("used_by.{activity}"), Kind::Share, share);
        }
        if let Some(queue) = &block.queue {
            let spread = self.spread(queue.length.mean, widths.queue_length, messages);
            self.add(Report::Queues, "queue.length.mean", Kind::Number, queue.length.mean, spread);
            self.bare(Report::Queues, "queue.length.max", Kind::Number, queue.length.max);
            self.times(Report::Queues, "queue.wait", queue.wait, 0);
        }
        if let Some(level) = &block.level {
            self.level(level);
        }
        if let Some(storage) = &block.storage {
            let spread = self.spread(storage.bits.mean, widths.storage, messages);
            self.add(Report::Storage, "storage.bits.mean", Kind::Size, storage.bits.mean, spread);
            self.bare(Report::Storage, "storage.bits.max", Kind::Size, storage.bits.max);
            if let Some(capacity) = storage.capacity {
                self.add(Report::Storage, "storage.capacity", Kind::Size, capacity, size);
            }
        }
    }
}
