//! Report 9: throughput, transit times, queues and levels over time, with a small plot of each.

use super::{SYSTEM, Table, View, title};
use crate::report::plot::extent;
use crate::report::slices::{Latency, Slice, Stretch};
use crate::report::units::{Unit, count};
use crate::results::Series;

const ROWS: usize = 10;
const MARKS: usize = 50;
/// So many queues are shown, and as many of each other kind.
const MOST_LEVELS: usize = 10;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub fn tables(view: &View) -> Vec<Table> {
    let of_stretch = |stretch| {
        let part = Part { view, stretch };
        [
            part.deliveries(),
            part.departures(),
            part.transit_times(),
            part.losses(),
            part.peaks("Messages in queue", Unit::Plain, |series| &series.queue_peak),
            part.peaks("Data stored", Unit::Size, |series| &series.storage_peak),
            part.staff(),
            part.levels(),
        ]
    };
    Stretch::all(view.results).flat_map(of_stretch).collect()
}

struct Part<'a> {
    view: &'a View<'a>,
    stretch: Stretch<'a>,
}

impl Part<'_> {
    fn caption(&self, what: &str) -> String {
        self.view
            .of_first_run(&format!("{what}{}", if self.stretch.is_zoom { " (zoom)" } else { "" }))
    }

    /// A table whose rows are each a small plot with its range.
    fn plots(&self, caption: &str, [subject, what]: [&str; 2]) -> Table {
        Table::new(&[subject], &[&format!("{what} from start to end"), "Lowest", "Highest"])
            .captioned(self.caption(caption))
    }

    fn plot(&self, table: &mut Table, name: String, means: &[f64], unit: Unit) {
        let slices = self.stretch.merged(means, &[], MARKS);
        add_plot(table, name, slices.iter().map(|slice| Some(slice.mean)).collect(), unit);
    }

    /// The losses and the first THRUOT's times stand beside the rates, if there are any.
    fn deliveries(&self) -> Table {
        let stretch = self.stretch;
        let system = &stretch.timeline.system;
        let losses = stretch.merged(&stretch.losses(system), &[], ROWS);
        let mut table = Table::new(&[], &["From", "To", "Rate", "Data rate"])
            .with(if losses.is_empty() { &[] } else { &["Lost"] }, true)
            .captioned(self.caption("Deliveries"));
        let mut latencies = Vec::new();
        if let Some((name, transits)) = stretch.timeline.measures.first() {
            table = table.with(&[&format!("Mean to {name}"), "Worst p99"], true);
            latencies = stretch.latencies(transits, ROWS);
            latencies.resize(ROWS, Latency { from: 0.0, to: 0.0, mean: None, p99: None });
        }
        let [rates, bit_rates] =
            [&system.throughput, &system.bit_rate].map(|rates| stretch.merged(rates, &[], ROWS));
        let rows = rates.into_iter().zip(bit_rates).enumerate();
        for (row, (rate, bit_rate)) in rows.filter(|_| self.view.shows_system()) {
            let mut cells = vec![stretch.when(rate.from), stretch.when(rate.to)];
            cells.extend([Unit::Frequency.show(rate.mean), Unit::BitRate.show(bit_rate.mean)]);
            let lost = losses.get(row).map_or(0.0, |lost| lost.mean * (lost.to - lost.from));
            cells.extend((!losses.is_empty()).then(|| count(lost.round() as u64)));
            let times = latencies.get(row).into_iter().flat_map(|it| [it.mean, it.p99]);
            cells.extend(times.map(|time| time.map_or("-".to_owned(), |it| Unit::Time.show(it))));
            table.add(cells);
        }
        table
    }

    fn departures(&self) -> Table {
        let Self { view, stretch: Stretch { results, timeline, .. } } = *self;
        let mut table = self.plots("Departures", ["Block", "Rate"]);
        let origins: std::collections::HashSet<_> =
            results.deliveries.iter().map(|delivery| &delivery.origin).collect();
        for (name, series) in &timeline.blocks {
            let block = &results.blocks[name];
            // A block that takes no time and has one output repeats the block before it.
            let is_of_note =
                block.transit.max > 0.0 || block.outputs.is_empty() || origins.contains(name);
            let is_usual = block.part_of.is_none() && is_of_note && block.departed > 0;
            if view.own_choice(block).unwrap_or(view.shows_system() && is_usual) {
                self.plot(&mut table, title(results, name), &series.throughput, Unit::Frequency);
            }
        }
        if view.shows_system() {
            self.plot(&mut table, SYSTEM.to_owned(), &timeline.system.throughput, Unit::Frequency);
        }
        table
    }

    fn transit_times(&self) -> Table {
        let mut table = self.plots("Transit times", ["THRUOT", "Time"]);
        let measures = self.stretch.timeline.measures.iter();
        for (name, transits) in measures.filter(|(name, _)| self.view.shows(name)).take(MOST_LEVELS)
        {
            let name = title(self.view.results, name);
            let latencies = self.stretch.latencies(transits, MARKS);
            let (means, tails) = latencies.iter().map(|it| (it.mean, it.p99)).unzip();
            add_plot(&mut table, format!("{name}, mean"), means, Unit::Time);
            add_plot(&mut table, format!("{name}, p99"), tails, Unit::Time);
        }
        table
    }

    fn losses(&self) -> Table {
        let mut table = self.plots("Messages lost", ["Block", "Rate"]);
        let blocks = self.stretch.lossy().into_iter().filter(|(name, _)| self.view.shows(name));
        for (name, series) in blocks.take(MOST_LEVELS) {
            let name = title(self.view.results, name);
            self.plot(&mut table, name, &self.stretch.losses(series), Unit::Frequency);
        }
        table
    }

    fn peaks(&self, what: &str, unit: Unit, peaks: fn(&Series) -> &Vec<f64>) -> Table {
        let mut blocks = self.stretch.highest(peaks);
        blocks.retain(|(name, _)| self.view.shows(name));
        let mut caption = what.to_owned();
        if blocks.len() > MOST_LEVELS {
            caption += &format!(", at the {MOST_LEVELS} fullest blocks");
        }
        let mut table = Table::new(&["Block"], &["Peak from start to end", "Highest"])
            .captioned(self.caption(&caption));
        for (name, series) in blocks.into_iter().take(MOST_LEVELS) {
            let slices = self.stretch.merged(peaks(series), peaks(series), MARKS);
            let peaks: Vec<_> = slices.iter().map(|slice: &Slice| Some(slice.peak)).collect();
            let highest = extent(slices.iter().map(|slice| slice.peak)).1.max(0.0);
            table.add([title(self.view.results, name), sparkline(&peaks), unit.show(highest)]);
        }
        table
    }

    fn staff(&self) -> Table {
        let mut table = self.plots("Units on duty", ["Block", "Mean"]);
        let blocks = self.stretch.staffed().into_iter();
        for (name, series) in blocks.filter(|(name, _)| self.view.shows(name)).take(MOST_LEVELS) {
            self.plot(&mut table, title(self.view.results, name), &series.staff, Unit::Plain);
        }
        table
    }

    fn levels(&self) -> Table {
        let mut table = self.plots("Variables, stocks and signals", ["Name", "Mean"]);
        let curves = self.stretch.curves().into_iter().filter(|curve| self.view.shows(curve.name));
        for curve in curves.take(MOST_LEVELS) {
            self.plot(&mut table, curve.title, curve.means, curve.unit);
        }
        table
    }
}

fn add_plot(table: &mut Table, name: String, values: Vec<Option<f64>>, unit: Unit) {
    let (lowest, highest) = extent(values.iter().flatten().copied());
    if lowest <= highest {
        table.add([name, sparkline(&values), unit.show(lowest), unit.show(highest)]);
    }
}

/// The bars stand on 0, or on the lowest value below it. A dot is for just that, or for no value.
fn sparkline(values: &[Option<f64>]) -> String {
    let (lowest, highest) = extent(values.iter().flatten().copied());
    let foot = lowest.min(0.0);
    let bar = |value: &Option<f64>| match value.filter(|&value| value > foot) {
        Some(value) => {
            BARS[(((value - foot) / (highest - foot) * 8.0).round() as usize).clamp(1, 8) - 1]
        }
        None => '.',
    };
    values.iter().map(bar).collect()
}

pub fn is_sparkline(cell: &str) -> bool {
    !cell.is_empty() && cell.chars().all(|mark| mark == '.' || BARS.contains(&mark))
}
