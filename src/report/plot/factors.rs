//! Where the points of an experiment stand on the axes of its factors.

use indexmap::IndexSet;

use super::{Axis, extent};
use crate::report::units::Unit;
use crate::results::Findings;

/// A factor that varies, with the place of each point on its axis.
pub struct Factor<'a> {
    pub name: &'a str,
    pub axis: Axis,
    pub places: Vec<f64>,
    /// Each level's place, and how it is written, from the lowest.
    pub levels: Vec<(f64, &'a str)>,
    pub is_numeric: bool,
}

pub fn factors(findings: &Findings) -> Vec<Factor<'_>> {
    let names = findings.points.iter().take(1).flat_map(|point| point.settings.keys());
    names.map(|name| Factor::of(findings, name)).filter(|factor| factor.levels.len() > 1).collect()
}

impl<'a> Factor<'a> {
    fn of(findings: &'a Findings, name: &'a str) -> Self {
        let points = findings.points.iter();
        let written =
            points.clone().map(|point| point.settings.get(name).map_or("", String::as_str));
        let distinct: IndexSet<_> = written.clone().collect();
        let numbers: Option<Vec<_>> =
            points.map(|point| point.parameters.get(name)?.as_f64()).collect();
        let is_numeric = numbers.is_some();
        let place = |level| distinct.get_index_of(level).unwrap_or(0) as f64;
        let places = numbers.unwrap_or_else(|| written.clone().map(place).collect());
        let mut levels: Vec<_> = places.iter().copied().zip(written).collect();
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        levels.dedup_by_key(|level| level.0);
        let unit = Unit::of(findings.factor_kinds.get(name).copied().unwrap_or_default());
        let names = distinct.iter().map(|&level| level.to_owned());
        let axis = if is_numeric {
            numeric_axis(name, unit, &places)
        } else {
            Axis::named(name, names, 54 / distinct.len().clamp(1, 9))
        };
        Self { name, axis, places, levels, is_numeric }
    }
}

/// Whole levels get whole ticks.
pub fn numeric_axis(name: &str, unit: Unit, places: &[f64]) -> Axis {
    let axis = Axis::over(name, unit, extent(places.iter().copied())).padded();
    let is_whole = unit == Unit::Plain && places.iter().all(|place| place.fract() == 0.0);
    if is_whole { axis.whole() } else { axis }
}

/// The point that the experiment chose, from 0.
pub fn chosen(findings: &Findings) -> Option<usize> {
    let sized = findings.sizing.as_ref().and_then(|sizing| sizing.answer);
    sized.or(findings.search.as_ref().and_then(|search| search.best)).map(|number| number - 1)
}
