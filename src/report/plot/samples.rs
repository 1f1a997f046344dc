//! The samples of one measure: their spread, the narrowing of the interval, and their correlation.

use super::{Axis, BLUE, GREY, INK, Mark, ORANGE, PALE, Plot, Swatch, Symbol, extent};
use crate::report::units::{Unit, count};
use crate::results::Measure;
use crate::stats::{Estimate, Shape};

/// What the samples are.
#[derive(Clone, Copy)]
pub struct Kind<'a> {
    pub quantity: &'a str,
    pub unit: Unit,
    /// What one sample comes from, in the plural.
    pub things: &'a str,
}

pub fn plots(measure: &Measure, kind: Kind) -> Vec<Plot> {
    let shape = measure.shape.as_ref();
    let plots = [
        shape.and_then(|shape| histogram(measure, shape, kind)),
        narrowing(measure, kind),
        correlation(measure, kind),
    ];
    plots.into_iter().flatten().collect()
}

fn histogram(measure: &Measure, shape: &Shape, kind: Kind) -> Option<Plot> {
    let edge = |bin: usize| shape.low + bin as f64 * shape.width;
    let end = edge(shape.shares.len());
    let top = extent(shape.shares.iter().copied()).1;
    if end - shape.low <= 1e-9 * end.abs() {
        return None;
    }
    let named = |key| Some((key, *measure.percentiles.get(key)?));
    let marked: Vec<_> = ["p50", "p95", "p99"].into_iter().filter_map(named).collect();
    let (low, high) = extent(marked.iter().map(|(_, at)| at.value).chain([shape.low, end]));
    let low = if low > 0.0 && low < high / 3.0 { 0.0 } else { low };
    let x = Axis::over(kind.quantity, kind.unit, (low, high + 0.04 * (high - low)));
    let y = Axis::over(&format!("Share of {}", kind.things), Unit::Percent, (0.0, 1.36 * top));
    let mut plot = Plot::new("Histogram and percentiles", x, y);
    for (bin, &share) in shape.shares.iter().enumerate().filter(|(_, share)| **share > 0.0) {
        let (from, to) = (edge(bin) + 0.05 * shape.width, edge(bin + 1) - 0.05 * shape.width);
        plot.marks.push(Mark::bar((from, 0.0), (to, share), (0x7f, 0xab, 0xdb)));
    }
    // Each line is shorter than the one before, so that none crosses a label.
    for ((key, at), height) in marked.iter().zip([1.35, 1.24, 1.13]) {
        plot.marks.push(Mark::Dashes(vec![(at.value, 0.0), (at.value, height * top)], INK));
        plot.marks.push(Mark::Label((at.value, height * top), (*key).to_owned()));
    }
    let values: Vec<_> =
        marked.iter().map(|(key, at)| format!("{key} is {}", kind.unit.show_figure(*at))).collect();
    plot.note = values.join(", ") + ".";
    let rest = 1.0 - shape.shares.iter().sum::<f64>();
    if rest > 1e-9 {
        plot.note += &format!(" {} lie beyond the last bar.", Unit::Percent.show(rest));
    }
    Some(plot)
}

fn narrowing(measure: &Measure, kind: Kind) -> Option<Plot> {
    let [_, .., last] = &measure.looks[..] else { return None };
    // The looks do not count what came during the deck's warm-up.
    let skipped = measure.samples.saturating_sub(last.samples) as f64;
    let at = |look: &Estimate| (skipped + look.samples as f64, look.target().value);
    let half_width = |look: &Estimate| {
        look.target().half_width.filter(|_| look.target().trusted && measure.half_width.is_some())
    };
    let edges = |look: &Estimate| {
        let ((x, y), half) = (at(look), half_width(look).unwrap_or(0.0));
        [(x, y - half), (x, y + half)]
    };
    let answer = at(last).1;
    let allowed = measure.allowed.filter(|_| measure.half_width.is_some());
    let asked = allowed.into_iter().flat_map(|allowed| [answer - allowed, answer + allowed]);
    let range = extent(measure.looks.iter().flat_map(edges).map(|(_, y)| y).chain(asked.clone()));
    let target = measure.percentile.map_or("Mean".to_owned(), Measure::percentile_key);
    let x =
        Axis::over(&format!("Number of {}", kind.things), Unit::Plain, (0.0, 1.02 * at(last).0));
    let mut plot =
        Plot::new("How the interval narrowed", x.whole(), Axis::around(&target, kind.unit, range));
    if measure.discarded > 0 {
        let end = (measure.discarded as f64).max(plot.x.high / 200.0);
        plot.marks.push(Mark::bar((0.0, plot.y.low), (end, plot.y.high), GREY));
        plot.key(Swatch::Area, GREY, "warm-up");
    }
    let spells = measure.looks.chunk_by(|a, b| half_width(a).is_some() == half_width(b).is_some());
    for spell in spells.filter(|spell| half_width(&spell[0]).is_some()) {
        let [lower, upper] = [0, 1].map(|side| spell.iter().map(move |look| edges(look)[side]));
        plot.marks.push(match spell {
            [only] => Mark::Whisker(edges(only)[0], edges(only)[1], BLUE),
            _ => Mark::Area(lower.chain(upper.rev()).collect(), PALE),
        });
    }
    for level in asked {
        plot.level(level, ORANGE);
    }
    plot.marks.push(Mark::Line(measure.looks.iter().map(at).collect(), BLUE));
    let symbol = |look| if half_width(look).is_some() { Symbol::Disc } else { Symbol::Ring };
    plot.marks.extend(measure.looks.iter().map(|look| Mark::Dot(at(look), symbol(look), BLUE)));
    if measure.looks.iter().any(|look| half_width(look).is_some()) {
        plot.key(Swatch::Area, PALE, "interval");
    }
    if measure.looks.iter().any(|look| half_width(look).is_none()) {
        plot.key(Swatch::Dot(Symbol::Ring), BLUE, "no interval to trust");
    }
    if allowed.is_some() {
        plot.key(Swatch::Dashes, ORANGE, "precision asked for");
    }
    plot.note = match measure.discarded {
        0 => "None are left out as warm-up.".to_owned(),
        discarded => format!("The first {} are left out as warm-up.", count(discarded)),
    };
    Some(plot)
}

/// Rule `classic` has lags of its own, and its own test of them.
fn correlation(measure: &Measure, kind: Kind) -> Option<Plot> {
    let (values, batch, chance): (Vec<_>, _, _) = match &measure.lags[..] {
        [] => {
            let shape = measure.shape.as_ref()?;
            (shape.autocorrelation.clone(), shape.batch, Some(1.96 / (shape.batches as f64).sqrt()))
        }
        lags => (lags.iter().map(|lag| lag.autocorrelation).collect(), 1, None),
    };
    let step = batch as f64;
    let low = values.iter().copied().reduce(f64::min)?.min(-chance.unwrap_or(0.0));
    let end = (values.len() as f64 + 0.7) * step;
    let x = Axis::over(&format!("Lag ({})", kind.things), Unit::Plain, (0.0, end));
    let y = Axis::over("Autocorrelation", Unit::Plain, ((low - 0.08).clamp(-1.0, -0.2), 1.0));
    let mut plot = Plot::new("Autocorrelation by lag", x.whole(), y);
    for (index, &value) in values.iter().enumerate() {
        let lag = (index + 1) as f64 * step;
        plot.marks.push(Mark::bar((lag - 0.3 * step, 0.0), (lag + 0.3 * step, value), BLUE));
        if measure.lags.get(index).is_some_and(|lag| lag.significant) {
            plot.marks.push(Mark::Dot((lag, value), Symbol::Disc, ORANGE));
        }
    }
    plot.marks.push(Mark::Line(vec![(plot.x.low, 0.0), (plot.x.high, 0.0)], INK));
    match chance {
        Some(chance) => {
            plot.level(chance, ORANGE);
            plot.level(-chance, ORANGE);
            plot.key(Swatch::Dashes, ORANGE, "chance stays within these, 19 times in 20");
        }
        None => plot.key(Swatch::Dot(Symbol::Disc), ORANGE, "significant"),
    }
    let alike = |which| format!("A tall bar means that {which} so far apart are alike.");
    plot.note = match batch {
        1 => alike(kind.things),
        _ => format!("Of means over {} at a time. {}", count(batch), alike("those")),
    };
    Some(plot)
}
