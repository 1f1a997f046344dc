//! What each block shows as the run goes by. A frame is one slice of the run or of its zoom.

use std::collections::HashMap;

use super::cards::Style;
use crate::report::slices::{Curve, Stretch};
use crate::report::units::Unit;
use crate::results::diagram::Node;
use crate::results::{Results, Series};

/// With more blocks than this, the frames would make the page too large.
const MOST_BLOCKS: usize = 400;
/// The frames of all blocks together, and those of one stretch.
const MOST_IN_ALL: usize = 12_000;
const MOST_FRAMES: usize = 128;
const MOST_LINES: usize = 3;
const MOST_VARIABLES: usize = 8;

/// One block in every frame.
#[derive(Debug, Clone, Default)]
pub struct Film {
    pub lines: Vec<(Style, Vec<String>)>,
    /// The share of it that is in use, full or on.
    pub shares: Vec<f64>,
    pub is_signal: bool,
}

pub struct Frames<'a> {
    results: &'a Results,
    stretches: Vec<Stretch<'a>>,
    most: usize,
    parts: HashMap<&'a str, Vec<&'a str>>,
}

/// A figure of one block, slice by slice. It is empty if the block has none.
type Figure<'f> = &'f dyn Fn(Stretch, &str, &Series) -> Vec<f64>;

/// How the figure of an array or a composite comes from those of its parts.
#[derive(Clone, Copy)]
enum Whole {
    Sum,
    /// The copies add up, and a composite has that of its fullest part.
    Fullest,
    /// The copies are averaged, and a composite has that of its busiest part.
    Busiest,
    /// The copies add up, and a composite has its own.
    Own,
}

impl<'a> Frames<'a> {
    pub fn of(results: &'a Results, blocks: usize) -> Option<Self> {
        let stretches: Vec<_> = Stretch::all(results).collect();
        if stretches.is_empty() || blocks > MOST_BLOCKS || results.gpss.is_some() {
            return None;
        }
        let most = (MOST_IN_ALL / stretches.len() / blocks.max(1)).min(MOST_FRAMES);
        let mut parts = HashMap::<_, Vec<_>>::new();
        for (name, block) in &results.blocks {
            if let Some(owner) = &block.part_of {
                parts.entry(owner.as_str()).or_default().push(name.as_str());
            }
        }
        Some(Self { results, stretches, most, parts })
    }

    /// For each stretch, whether it is the zoom, and the time of each of its frames.
    pub fn moments(&self) -> Vec<(bool, Vec<String>)> {
        let of = |stretch: &Stretch| {
            let slices = stretch.merged(&stretch.timeline.times, &[], self.most);
            let spans = slices.iter().map(|it| [it.from, it.to].map(|time| stretch.when(time)));
            (stretch.is_zoom, spans.map(|[from, to]| format!("{from} to {to}")).collect())
        };
        self.stretches.iter().map(of).collect()
    }

    /// The figures that belong to no block, each with its name.
    pub fn captions(&self) -> Vec<(String, Vec<String>)> {
        let rates = |figure: &dyn Fn(Stretch) -> Vec<f64>| {
            shown(&self.framed(figure), |rate| Unit::Frequency.show(rate))
        };
        let mut captions =
            vec![("delivered".to_owned(), rates(&|it| it.timeline.system.throughput.clone()))];
        if self.results.system.lost > 0 {
            captions.push(("lost".to_owned(), rates(&|it| it.losses(&it.timeline.system))));
        }
        for Curve { name, unit, .. } in self.stretches[0].variables().take(MOST_VARIABLES) {
            let means =
                self.framed(&|it| it.timeline.variables.get(name).cloned().unwrap_or_default());
            captions.push((name.to_owned(), shown(&means, |mean| unit.show(mean))));
        }
        captions
    }

    pub fn film(&self, node: &Node) -> Film {
        let name = node.name.as_str();
        let of = |whole, figure: Figure| {
            let values = self.framed(&|stretch| self.gathered(stretch, name, whole, figure));
            Some(values).filter(|values| values.iter().any(|&value| value != 0.0))
        };
        let mut film = Film { lines: self.latency(name), ..Film::default() };
        let mut add = |values: Option<Vec<f64>>, show: &dyn Fn(f64) -> String| {
            film.lines.extend(values.map(|values| (Style::Figure, shown(&values, show))));
        };
        let curve = level_or_signal(self.stretches[0], name);
        let levels = curve.as_ref().map(|_| {
            self.framed(&|it| {
                level_or_signal(it, name).map(|own| own.means.to_vec()).unwrap_or_default()
            })
        });
        add(levels.clone(), &|level| {
            curve.as_ref().map(|it| level_shown(it, &node.element, level)).unwrap_or_default()
        });
        let stored = of(Whole::Fullest, &|_, _, series| series.storage.clone());
        if stored.is_none() {
            let waiting = of(Whole::Fullest, &|_, _, series| series.queue.clone());
            add(waiting, &|length| format!("{} waiting", rough(length)));
        }
        let rate = if stored.is_some() { Unit::BitRate } else { Unit::Frequency };
        add(stored, &|bits| format!("{} stored", Unit::Size.show(bits)));
        let flow: Figure = &|_, _, series| {
            if rate == Unit::BitRate { series.bit_rate.clone() } else { series.throughput.clone() }
        };
        add(of(Whole::Own, flow), &|value| rate.show(value));
        let staff = of(Whole::Fullest, &|_, _, series| series.staff.clone());
        add(staff, &|units| format!("{} on duty", rough(units)));
        film.lines.truncate(MOST_LINES);
        if let Some(rates) = of(Whole::Sum, &|stretch, _, series| stretch.losses(series)) {
            let show = |rate: f64| {
                if rate > 0.0 {
                    format!("▼ {} lost", Unit::Frequency.show(rate))
                } else {
                    " ".to_owned()
                }
            };
            film.lines.push((Style::Loss, shown(&rates, show)));
        }
        let top = self
            .results
            .blocks
            .get(name)
            .map(|it| it.level.as_ref().map_or(1.0, |own| own.summary.max));
        let levels = levels.zip(top.filter(|&top| top > 0.0));
        let levels = levels.map(|(levels, top)| levels.iter().map(|level| level / top).collect());
        film.shares = levels.or_else(|| of(Whole::Busiest, &share)).unwrap_or_default();
        film.is_signal = curve.is_some_and(|curve| curve.is_signal);
        film
    }

    fn latency(&self, name: &str) -> Vec<(Style, Vec<String>)> {
        let of = |stretch: &Stretch| {
            Some(stretch.latencies(stretch.timeline.measures.get(name)?, self.most))
        };
        let Some(all) = self.stretches.iter().map(of).collect::<Option<Vec<_>>>() else {
            return Vec::new();
        };
        let show = |what: &str, time: Option<f64>, otherwise: &str| {
            time.map_or(otherwise.to_owned(), |time| format!("{what} {}", Unit::Time.show(time)))
        };
        let lines = |it: &crate::report::slices::Latency| {
            (show("mean", it.mean, "none came"), show("p99", it.p99, " "))
        };
        let (means, tails) = all.iter().flatten().map(lines).unzip();
        vec![(Style::Figure, means), (Style::Figure, tails)]
    }

    /// A figure in every frame. Where a stretch lacks it, it is 0.
    fn framed(&self, figure: &dyn Fn(Stretch) -> Vec<f64>) -> Vec<f64> {
        let of = |&stretch: &Stretch| {
            let mut values = figure(stretch);
            values.resize(stretch.timeline.times.len(), 0.0);
            stretch.merged(&values, &[], self.most).into_iter().map(|slice| slice.mean)
        };
        self.stretches.iter().flat_map(of).collect()
    }

    fn gathered(&self, stretch: Stretch, name: &str, whole: Whole, figure: Figure) -> Vec<f64> {
        let is_array = self.results.blocks.get(name).is_some_and(|block| block.is_array);
        let parts = self.parts.get(name).filter(|_| is_array || !matches!(whole, Whole::Own));
        let Some(parts) = parts else {
            let series = stretch.timeline.blocks.get(name);
            return series.map(|series| figure(stretch, name, series)).unwrap_or_default();
        };
        let mut all = Vec::new();
        for part in parts {
            let values = self.gathered(stretch, part, whole, figure);
            all.resize(all.len().max(values.len()), 0.0);
            for (own, value) in all.iter_mut().zip(values) {
                *own = match (whole, is_array) {
                    (Whole::Busiest, true) => *own + value / parts.len() as f64,
                    (Whole::Busiest | Whole::Fullest, false) => value.max(*own),
                    _ => *own + value,
                };
            }
        }
        all
    }
}

/// A signal that nothing reads keeps no level, but counts as in use while it is on.
fn level_or_signal<'a>(stretch: Stretch<'a>, name: &str) -> Option<Curve<'a>> {
    stretch.level_of(name).or_else(|| {
        let (name, series) = stretch.timeline.blocks.get_key_value(name)?;
        let block = &stretch.results.blocks[name];
        let is_signal = block.arrived == 0 && block.outputs.is_empty() && block.units.is_none();
        (is_signal && block.utilization > 0.0).then(|| Curve {
            name,
            title: name.clone(),
            unit: Unit::Plain,
            means: &series.busy,
            is_signal,
        })
    })
}

/// The share of a store that is full, or of the units on duty that is in use.
fn share(stretch: Stretch, name: &str, series: &Series) -> Vec<f64> {
    let block = &stretch.results.blocks[name];
    if let Some(capacity) = block.storage.as_ref().and_then(|storage| storage.capacity) {
        return series.storage.iter().map(|bits| bits / capacity).collect();
    }
    let Some(units) = block.units else { return Vec::new() };
    let on_duty = |slice: usize| series.staff.get(slice).copied().unwrap_or(units);
    series.busy.iter().enumerate().map(|(slice, busy)| busy / on_duty(slice).max(1e-9)).collect()
}

fn shown(values: &[f64], show: impl Fn(f64) -> String) -> Vec<String> {
    values.iter().map(|&value| show(value)).collect()
}

fn level_shown(curve: &Curve, element: &str, level: f64) -> String {
    let [off, on] = if element == "breaker" { ["closed", "tripped"] } else { ["off", "on"] };
    match level {
        _ if !curve.is_signal => format!("at {}", curve.unit.show(level)),
        ..1e-9 => off.to_owned(),
        0.999_999_999.. => on.to_owned(),
        share => format!("{on} for {}", Unit::Percent.show_digits(share, 2)),
    }
}

/// Hundredths of a message would only flicker.
fn rough(mean: f64) -> String {
    Unit::Plain.show(if mean < 10.0 { (mean * 10.0).round() / 10.0 } else { mean.round() })
}
