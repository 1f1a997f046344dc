//! Throughput, queues and storage over time.

use super::{Axis, BLUE, Mark, PALE, Plot, Point, RED, Swatch, extent};
use crate::report::slices::{self, Slice};
use crate::report::tables::title;
use crate::report::units::Unit;
use crate::results::{Results, Series};

/// So many queues are plotted, and as many stores.
const MOST_BLOCKS: usize = 4;

/// The system's throughput, and the longest queues and fullest stores.
pub fn overview(results: &Results) -> Vec<Plot> {
    let system = &results.timeline.system;
    let mut stores = slices::highest(results, |series| &series.storage_peak);
    stores.truncate(MOST_BLOCKS);
    // A store's queue has the shape of what it stores.
    let mut queues = slices::highest(results, |series| &series.queue_peak);
    queues.retain(|(name, _)| stores.iter().all(|(store, _)| store != name));
    queues.truncate(MOST_BLOCKS);
    let mut plots =
        vec![rate(results, "Messages delivered".to_owned(), Unit::Frequency, &system.throughput)];
    if !stores.is_empty() {
        plots.push(rate(results, "Data delivered".to_owned(), Unit::BitRate, &system.bit_rate));
    }
    plots.extend(stores.into_iter().map(|(name, series)| storage(results, name, series)));
    plots.extend(queues.into_iter().map(|(name, series)| queue(results, name, series)));
    plots.into_iter().flatten().collect()
}

pub fn of_block(results: &Results, name: &str) -> Vec<Plot> {
    let Some(series) = results.timeline.blocks.get(name) else { return Vec::new() };
    let departures = format!("Departures from {}", title(results, name));
    let plots = [
        rate(results, departures, Unit::Frequency, &series.throughput),
        storage(results, name, series).or_else(|| queue(results, name, series)),
    ];
    plots.into_iter().flatten().collect()
}

fn rate(results: &Results, title: String, unit: Unit, rates: &[f64]) -> Option<Plot> {
    let slices = slices::merged(results, rates, &[], usize::MAX);
    let mut plot = frame(results, title, ("Throughput", unit), &slices, 0.0)?;
    plot.marks.push(Mark::Area(area(&slices), (0xe6, 0xef, 0xf9)));
    plot.marks.push(Mark::Line(steps(&slices, |slice| slice.mean), BLUE));
    plot.note = format!("The mean over each {}.{}", step(&slices), plot.note);
    Some(plot)
}

fn queue(results: &Results, name: &str, series: &Series) -> Option<Plot> {
    let slices = slices::merged(results, &series.queue, &series.queue_peak, usize::MAX);
    let title = format!("Queue at {}", title(results, name));
    let mut plot = frame(results, title, ("Messages waiting", Unit::Plain), &slices, 0.0)?;
    plot.y = plot.y.whole();
    add_levels(&mut plot, &slices);
    add_losses(&mut plot, results, name);
    Some(plot)
}

fn storage(results: &Results, name: &str, series: &Series) -> Option<Plot> {
    let slices = slices::merged(results, &series.storage, &series.storage_peak, usize::MAX);
    let capacity = results.blocks.get(name)?.storage.as_ref()?.capacity;
    // A capacity far above all use would flatten the plot.
    let near = capacity.filter(|&capacity| slices.iter().any(|slice| slice.peak > capacity / 5.0));
    let title = format!("Data stored in {}", title(results, name));
    let mut plot = frame(results, title, ("Stored", Unit::Size), &slices, near.unwrap_or(0.0))?;
    add_levels(&mut plot, &slices);
    match (near, capacity.map(|capacity| Unit::Size.show(capacity))) {
        (Some(level), Some(shown)) => {
            plot.level(level, super::INK);
            plot.key(Swatch::Dashes, super::INK, format!("capacity, {shown}"));
        }
        (None, Some(shown)) => plot.note = format!("Its capacity is {shown}.{}", plot.note),
        _ => {}
    }
    add_losses(&mut plot, results, name);
    Some(plot)
}

/// A plot with axes and no marks yet. There is none if it would show nothing but 0.
fn frame(
    results: &Results,
    title: String,
    (what, unit): (&str, Unit),
    slices: &[Slice],
    least_top: f64,
) -> Option<Plot> {
    let top = Some(extent(slices.iter().map(|slice| slice.peak)).1).filter(|&top| top > 0.0)?;
    let x = Axis::time((slices.first()?.from, slices.last()?.to), results.start);
    let mut plot = Plot::new(title, x, Axis::over(what, unit, (0.0, 1.12 * top.max(least_top))));
    if results.replications > 1 {
        plot.note += " In the first replication.";
    }
    Some(plot)
}

fn add_levels(plot: &mut Plot, slices: &[Slice]) {
    plot.marks.push(Mark::Area(area(slices), PALE));
    plot.marks.push(Mark::Line(steps(slices, |slice| slice.mean), BLUE));
    plot.key(Swatch::Line, BLUE, "mean");
    plot.key(Swatch::Area, PALE, format!("peak in each {}", step(slices)));
}

fn add_losses(plot: &mut Plot, results: &Results, name: &str) {
    let top = plot.y.high;
    let least = (plot.x.high - plot.x.low) / 200.0;
    let marks = plot.marks.len();
    for loss in results.losses.iter().filter(|loss| loss.block == name && loss.last >= plot.x.low) {
        let (from, to) = (loss.first.min(loss.last - least), loss.last.max(plot.x.low + least));
        plot.marks.push(Mark::bar((from, 0.96 * top), (to, top), RED));
    }
    if plot.marks.len() > marks {
        plot.key(Swatch::Area, RED, "spells of loss, along the top");
    }
}

fn step(slices: &[Slice]) -> String {
    Unit::Time.show(slices.first().map_or(0.0, |slice| slice.to - slice.from))
}

fn steps(slices: &[Slice], level: impl Fn(&Slice) -> f64) -> Vec<Point> {
    let runs = slices.chunk_by(|a, b| level(a) == level(b));
    runs.flat_map(|run| [(run[0].from, level(&run[0])), (run[run.len() - 1].to, level(&run[0]))])
        .collect()
}

fn area(slices: &[Slice]) -> Vec<Point> {
    let mut outline = steps(slices, |slice| slice.peak);
    let feet = [outline.last(), outline.first()].map(|end| end.map(|&(x, _)| (x, 0.0)));
    outline.extend(feet.into_iter().flatten());
    outline
}
