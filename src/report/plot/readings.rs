//! What a script read from its runs.

use super::experiments::{add_series, ends};
use super::factors::numeric_axis;
use super::{Axis, BLUE, Mark, Plot, Swatch, Symbol, extent};
use crate::report::runs::varied;
use crate::report::units::Unit;
use crate::results::Estimated;
use crate::results::runs::{Reading, Runs};

/// A measure is plotted against the only parameter that varied, or else by run.
pub fn plots(runs: &Runs, name: &str) -> Option<Plot> {
    let parameter = match varied(runs)[..] {
        [only] => Some(only),
        _ => None,
    };
    let placed = |(index, run): (usize, &crate::results::Results)| {
        let place =
            parameter.map_or(Some(index as f64 + 1.0), |name| run.parameters.get(name).copied());
        Some((place?, *runs.readings.get(index)?.get(name)?))
    };
    let readings: Vec<(f64, Reading)> = runs.runs.iter().enumerate().filter_map(placed).collect();
    let unit = Unit::of(readings.get(1)?.1.kind);
    let figure = |&(place, reading): &(f64, Reading)| {
        (place, Estimated { mean: reading.value, half_width: reading.half_width.unwrap_or(0.0) })
    };
    let figures: Vec<_> = readings.iter().map(figure).collect();
    let places: Vec<_> = readings.iter().map(|&(place, _)| place).collect();
    let range = extent(figures.iter().flat_map(|&(_, figure)| ends(figure)));
    let title = parameter
        .map_or(format!("{name} by run"), |parameter| format!("{name} against {parameter}"));
    let x = numeric_axis(parameter.unwrap_or("Run"), Unit::Plain, &places);
    let mut plot = Plot::new(title, x, Axis::around(name, unit, range));
    add_series(&mut plot, &figures, 0, true);
    let doubtful =
        readings.iter().filter(|(_, reading)| reading.half_width.is_none() && !reading.is_exact);
    if doubtful.clone().next().is_some() {
        plot.key(Swatch::Dot(Symbol::Ring), BLUE, "no interval to trust");
    }
    plot.marks.extend(doubtful.map(|&(x, it)| Mark::Dot((x, it.value), Symbol::Ring, BLUE)));
    if figures.iter().any(|(_, figure)| figure.half_width > 0.0) {
        plot.note = "Whiskers are each run's own interval.".to_owned();
    }
    Some(plot)
}
