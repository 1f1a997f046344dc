//! Throughput, transit times, queues and levels over time.

use super::{Axis, BLUE, Mark, ORANGE, PALE, Plot, Point, RED, Swatch, extent};
use crate::report::slices::{Curve, Latency, Slice, Stretch};
use crate::report::tables::title;
use crate::report::units::Unit;
use crate::results::{Results, Series};

/// So many queues are plotted, and as many of each other kind.
const MOST_BLOCKS: usize = 4;

const MESSAGES: (&str, Unit) = ("Throughput", Unit::Frequency);

/// The plots of the whole run, and then those of its zoom.
pub fn overview(results: &Results) -> Vec<Plot> {
    Stretch::all(results).flat_map(of_stretch).flatten().collect()
}

/// The system's throughput, transit times and losses, the longest queues and fullest stores, and levels.
fn of_stretch(stretch: Stretch) -> Vec<Option<Plot>> {
    let system = &stretch.timeline.system;
    let mut stores = stretch.highest(|series| &series.storage_peak);
    stores.truncate(MOST_BLOCKS);
    // A store's queue has the shape of what it stores.
    let mut queues = stretch.highest(|series| &series.queue_peak);
    queues.retain(|(name, _)| stores.iter().all(|(store, _)| store != name));
    // So has the queue of a resource that of the only block which uses it.
    queues.dedup_by(|(_, one), (_, other)| one.queue == other.queue);
    let mut plots =
        vec![means(stretch, "Messages delivered".to_owned(), MESSAGES, &system.throughput)];
    if !stores.is_empty() {
        let axis = ("Throughput", Unit::BitRate);
        plots.push(means(stretch, "Data delivered".to_owned(), axis, &system.bit_rate));
    }
    let measures = stretch.timeline.measures.keys().take(MOST_BLOCKS);
    plots.extend(measures.map(|name| latency(stretch, name)));
    plots.push(losses(stretch, "Messages lost".to_owned(), system));
    plots.extend(stores.into_iter().map(|(name, series)| storage(stretch, name, series)));
    plots.extend(of_each_kind(queues).map(|(name, series)| queue(stretch, name, series)));
    let staffed = of_each_kind(stretch.staffed());
    plots.extend(staffed.map(|(name, series)| staff(stretch, name, series)));
    plots.extend(stretch.curves().into_iter().take(MOST_BLOCKS).map(|it| level(stretch, it)));
    plots
}

/// The copies of an array are much alike, so the first of them stands for all.
fn of_each_kind<'a>(
    blocks: Vec<(&'a String, &'a Series)>,
) -> impl Iterator<Item = (&'a String, &'a Series)> {
    let mut seen = std::collections::HashSet::new();
    let kind = |name: &str| name.split(['[', ']']).step_by(2).collect::<String>();
    blocks.into_iter().filter(move |(name, _)| seen.insert(kind(name))).take(MOST_BLOCKS)
}

pub fn of_block(results: &Results, name: &str) -> Vec<Plot> {
    let stretch = Stretch::whole(results);
    let Some(series) = results.timeline.blocks.get(name) else { return Vec::new() };
    let departures = format!("Departures from {}", title(results, name));
    let plots = [
        latency(stretch, name),
        means(stretch, departures, MESSAGES, &series.throughput),
        storage(stretch, name, series).or_else(|| queue(stretch, name, series)),
        stretch.level_of(name).and_then(|curve| level(stretch, curve)),
    ];
    plots.into_iter().flatten().collect()
}

fn losses(stretch: Stretch, title: String, series: &Series) -> Option<Plot> {
    means(stretch, title, ("Lost", Unit::Frequency), &stretch.losses(series))
}

fn staff(stretch: Stretch, name: &str, series: &Series) -> Option<Plot> {
    let title = format!("On duty at {}", title(stretch.results, name));
    means(stretch, title, ("Units", Unit::Plain), &series.staff)
}

fn level(stretch: Stretch, curve: Curve) -> Option<Plot> {
    let axis = if curve.is_signal { ("Time on", Unit::Percent) } else { ("Level", curve.unit) };
    means(stretch, format!("Level of {}", curve.title), axis, curve.means)
}

/// A line is broken where no message came.
fn latency(stretch: Stretch, name: &str) -> Option<Plot> {
    let latencies = stretch.latencies(stretch.timeline.measures.get(name)?, usize::MAX);
    let slice = |&Latency { from, to, mean, p99 }: &Latency| {
        let mean = mean.unwrap_or(0.0);
        Slice { from, to, mean, peak: p99.unwrap_or(0.0).max(mean) }
    };
    let slices: Vec<_> = latencies.iter().map(slice).collect();
    let title = format!("Transit time to {}", title(stretch.results, name));
    let mut plot = frame(stretch, title, ("Transit time", Unit::Time), &slices, 0.0)?;
    for run in latencies.split(|it| it.mean.is_none()).filter(|run| !run.is_empty()) {
        let run: Vec<_> = run.iter().map(slice).collect();
        plot.marks.push(Mark::Line(steps(&run, |slice| slice.peak), ORANGE));
        plot.marks.push(Mark::Line(steps(&run, |slice| slice.mean), BLUE));
    }
    plot.key(Swatch::Line, BLUE, "mean");
    plot.key(Swatch::Line, ORANGE, "99th percentile");
    plot.note = format!("Of the messages that came in each {}.{}", step(&slices), plot.note);
    Some(plot)
}

fn means(stretch: Stretch, title: String, axis: (&str, Unit), means: &[f64]) -> Option<Plot> {
    let slices = stretch.merged(means, &[], usize::MAX);
    let mut plot = frame(stretch, title, axis, &slices, 0.0)?;
    plot.marks.push(Mark::Area(area(&slices), (0xe6, 0xef, 0xf9)));
    plot.marks.push(Mark::Line(steps(&slices, |slice| slice.mean), BLUE));
    plot.note = format!("The mean over each {}.{}", step(&slices), plot.note);
    Some(plot)
}

fn queue(stretch: Stretch, name: &str, series: &Series) -> Option<Plot> {
    let slices = stretch.merged(&series.queue, &series.queue_peak, usize::MAX);
    let title = format!("Queue at {}", title(stretch.results, name));
    let mut plot = frame(stretch, title, ("Messages waiting", Unit::Plain), &slices, 0.0)?;
    plot.y = plot.y.whole();
    add_levels(&mut plot, &slices);
    add_losses(&mut plot, stretch.results, name);
    Some(plot)
}

fn storage(stretch: Stretch, name: &str, series: &Series) -> Option<Plot> {
    let slices = stretch.merged(&series.storage, &series.storage_peak, usize::MAX);
    let capacity = stretch.results.blocks.get(name)?.storage.as_ref()?.capacity;
    // A capacity far above all use would flatten the plot.
    let near = capacity.filter(|&capacity| slices.iter().any(|slice| slice.peak > capacity / 5.0));
    let title = format!("Data stored in {}", title(stretch.results, name));
    let mut plot = frame(stretch, title, ("Stored", Unit::Size), &slices, near.unwrap_or(0.0))?;
    add_levels(&mut plot, &slices);
    match (near, capacity.map(|capacity| Unit::Size.show(capacity))) {
        (Some(level), Some(shown)) => {
            plot.level(level, super::INK);
            plot.key(Swatch::Dashes, super::INK, format!("capacity, {shown}"));
        }
        (None, Some(shown)) => plot.note = format!("Its capacity is {shown}.{}", plot.note),
        _ => {}
    }
    add_losses(&mut plot, stretch.results, name);
    Some(plot)
}

/// A plot with axes and no marks yet. There is none if it would show nothing but 0.
fn frame(
    Stretch { results, is_zoom, .. }: Stretch,
    title: String,
    (what, unit): (&str, Unit),
    slices: &[Slice],
    least_top: f64,
) -> Option<Plot> {
    let (lowest, highest) = extent(slices.iter().map(|slice| slice.peak));
    if lowest >= 0.0 && highest <= 0.0 {
        return None;
    }
    let range = (1.12 * lowest.min(0.0), 1.12 * highest.max(least_top));
    let title = if is_zoom { format!("Zoom: {title}") } else { title };
    let x = Axis::time((slices.first()?.from, slices.last()?.to), results.start);
    let mut plot = Plot::new(title, x, Axis::over(what, unit, range));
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
    let (start, end) = (plot.x.low, plot.x.high);
    let spells = results.losses.iter().filter(|loss| loss.last >= start && loss.first <= end);
    for loss in spells.filter(|loss| loss.block == name) {
        let (from, to) = (loss.first.min(loss.last - least), loss.last.max(start + least));
        let (from, to) = (from.max(start), to.min(end));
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
