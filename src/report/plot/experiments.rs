//! Responses against factors, ranked effects, and alternatives side by side.

use indexmap::IndexSet;

use super::{Axis, BLUE, INK, Mark, ORANGE, PALE, Plot, RED, SERIES, Swatch, Symbol, extent, heat};
use crate::report::findings::{settings, unit, unit_of};
use crate::report::units::{Unit, significant};
use crate::results::{Estimated, Findings, Fit};

/// Of the factors that get a plot each, of the rows of a ranking, and of the points in a plot.
const MOST_FACTORS: usize = 6;
const MOST_ROWS: usize = 20;
const MOST_POINTS: usize = 1000;

/// A factor that varies, with the place of each point on its axis.
pub struct Factor<'a> {
    pub name: &'a str,
    pub axis: Axis,
    pub places: Vec<f64>,
    /// As written, in the order of their places.
    levels: Vec<(f64, &'a str)>,
    is_numeric: bool,
}

fn factors(findings: &Findings) -> Vec<Factor<'_>> {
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
        let unit = unit_of(findings.factor_kinds.get(name).copied().unwrap_or_default());
        let axis = match is_numeric {
            true => numeric_axis(name, unit, &places),
            false => Axis::named(
                name,
                distinct.iter().map(|&level| level.to_owned()),
                54 / distinct.len().clamp(1, 9),
            ),
        };
        Self { name, axis, places, levels, is_numeric }
    }
}

/// Whole levels get whole ticks.
pub fn numeric_axis(name: &str, unit: Unit, places: &[f64]) -> Axis {
    let axis = Axis::over(name, unit, extent(places.iter().copied())).padded();
    if unit == Unit::Plain && places.iter().all(|place| place.fract() == 0.0) {
        axis.whole()
    } else {
        axis
    }
}

/// All the plots of one response.
pub fn plots(findings: &Findings, response: &str) -> Vec<Plot> {
    let mut factors = factors(findings);
    let dropped = findings.search.iter().flat_map(|search| &search.dropped);
    factors.retain(|factor| dropped.clone().all(|name| name != factor.name));
    let mut plots = Vec::new();
    match &factors[..] {
        _ if findings.comparison.is_some() || factors.is_empty() => {
            plots.extend(alternatives(findings, response))
        }
        [only] => plots.extend(curves(findings, response, only, None, true)),
        [first, second] => {
            let fewer = |a: &Factor, b: &Factor| {
                (a.is_numeric, a.levels.len()) < (b.is_numeric, b.levels.len())
            };
            let (across, by) = if fewer(first, second) { (second, first) } else { (first, second) };
            let is_grid = by.levels.len() * across.levels.len() <= findings.points.len();
            match is_grid && by.levels.len() <= SERIES.len() {
                true => plots.extend(curves(findings, response, across, Some(by), true)),
                false => plots.extend(
                    [first, second].iter().flat_map(|x| curves(findings, response, x, None, false)),
                ),
            }
            plots.extend(heat::map(findings, response, across, by));
        }
        several => plots.extend(
            several
                .iter()
                .take(MOST_FACTORS)
                .flat_map(|x| curves(findings, response, x, None, false)),
        ),
    }
    plots.extend(findings.fits.get(response).and_then(|fit| effects(findings, response, fit)));
    plots.extend(behind(findings, response));
    plots.extend(progress(findings, response));
    plots
}

fn whiskers(findings: &Findings) -> String {
    format!("Whiskers are {}% intervals.", significant(100.0 * findings.confidence, 6))
}

fn ends(figure: Estimated) -> [f64; 2] {
    [figure.mean - figure.half_width, figure.mean + figure.half_width]
}

/// One series of figures with their intervals.
pub fn add_series(plot: &mut Plot, figures: &[(f64, Estimated)], series: usize, is_joined: bool) {
    let (symbol, colour) = SERIES[series];
    if is_joined {
        let mut line: Vec<_> = figures.iter().map(|&(x, figure)| (x, figure.mean)).collect();
        line.sort_by(|a, b| a.0.total_cmp(&b.0));
        plot.marks.push(Mark::Line(line, colour));
    }
    for &(x, figure) in figures.iter().step_by(figures.len().div_ceil(MOST_POINTS).max(1)) {
        let [low, high] = ends(figure);
        plot.marks.extend((high > low).then_some(Mark::Whisker((x, low), (x, high), colour)));
        plot.marks.push(Mark::Dot((x, figure.mean), symbol, colour));
    }
}

/// The limit that a sizing or a search puts on the response.
fn limit(findings: &Findings, response: &str) -> Option<f64> {
    let sizing = findings.sizing.iter().map(|sizing| (&sizing.response, sizing.limit));
    let constraints = findings.search.iter().flat_map(|search| &search.constraints);
    let mut limits =
        sizing.chain(constraints.map(|constraint| (&constraint.response, constraint.limit)));
    limits.find(|(name, _)| *name == response).map(|(_, limit)| limit)
}

/// The point that the experiment chose, from 0.
pub fn chosen(findings: &Findings) -> Option<usize> {
    let sized = findings.sizing.as_ref().and_then(|sizing| sizing.answer);
    sized.or(findings.search.as_ref().and_then(|search| search.best)).map(|number| number - 1)
}

fn curves(
    findings: &Findings,
    response: &str,
    across: &Factor,
    by: Option<&Factor>,
    is_alone: bool,
) -> Option<Plot> {
    let figure = |point: usize| {
        Some((across.places[point], *findings.points[point].responses.get(response)?))
    };
    let (all, limit) = (0..findings.points.len(), limit(findings, response));
    let figures: Vec<_> = all.clone().filter_map(figure).collect();
    figures.first()?;
    let range = extent(figures.iter().flat_map(|&(_, figure)| ends(figure)).chain(limit));
    let y = Axis::around(response, unit(findings, response), range);
    let mut plot = Plot::new(format!("{response} against {}", across.name), across.axis.clone(), y);
    if let Some(limit) = limit {
        plot.level(limit, RED);
        plot.key(
            Swatch::Dashes,
            RED,
            format!("the limit, {}", unit(findings, response).show(limit)),
        );
    }
    match by {
        None => add_series(&mut plot, &figures, 0, is_alone && across.is_numeric),
        Some(by) => {
            for (series, &(place, level)) in by.levels.iter().enumerate() {
                let own: Vec<_> = all
                    .clone()
                    .filter(|&point| by.places[point] == place)
                    .filter_map(figure)
                    .collect();
                add_series(&mut plot, &own, series, across.is_numeric);
                plot.key(
                    Swatch::Dot(SERIES[series].0),
                    SERIES[series].1,
                    format!("{} = {level}", by.name),
                );
            }
        }
    }
    if let Some((x, figure)) = chosen(findings).and_then(figure) {
        plot.marks.push(Mark::Dot((x, figure.mean), Symbol::Halo, INK));
        plot.key(Swatch::Dot(Symbol::Halo), INK, "chosen");
    }
    plot.note = whiskers(findings);
    if !is_alone {
        plot.note += " The other factors vary too.";
    }
    match findings.points.len() - figures.len() {
        0 => {}
        failed => plot.note += &format!(" Points that failed are left out: {failed}."),
    }
    if figures.len() > MOST_POINTS {
        plot.note += " Only some of the points are marked.";
    }
    Some(plot)
}

/// Named figures, from the top down, each as a bar from 0.
fn ranking(
    title: String,
    x: (&str, Unit),
    rows: &[(String, Estimated)],
    also: Option<f64>,
) -> Option<Plot> {
    let shown = rows.get(..rows.len().clamp(1, MOST_ROWS))?;
    let range = extent(shown.iter().flat_map(|&(_, figure)| ends(figure)).chain([0.0]).chain(also));
    let names = shown.iter().rev().map(|(name, _)| name.clone());
    let mut plot = Plot::new(title, Axis::around(x.0, x.1, range), Axis::named("", names, 30));
    plot.size.1 = 56.0 + 24.0 * shown.len() as f64;
    for (place, &(_, figure)) in shown.iter().rev().enumerate() {
        let (y, [low, high]) = (place as f64, ends(figure));
        plot.marks.push(Mark::bar((0.0, y - 0.3), (figure.mean, y + 0.3), PALE));
        plot.marks.extend((high > low).then_some(Mark::Whisker((low, y), (high, y), BLUE)));
        let symbol = if figure.excludes_zero() { Symbol::Disc } else { Symbol::Ring };
        plot.marks.push(Mark::Dot((figure.mean, y), symbol, BLUE));
    }
    plot.marks.push(Mark::Line(vec![(0.0, plot.y.low), (0.0, plot.y.high)], INK));
    if shown.iter().any(|(_, figure)| !figure.excludes_zero()) {
        plot.key(Swatch::Dot(Symbol::Ring), BLUE, "cannot be told from 0");
    }
    if rows.len() > shown.len() {
        plot.note = format!("The first {MOST_ROWS} of {}. ", rows.len());
    }
    Some(plot)
}

fn effects(findings: &Findings, response: &str, fit: &Fit) -> Option<Plot> {
    let mut rows: Vec<_> =
        fit.terms.iter().filter_map(|term| Some((term.name.clone(), term.effect?))).collect();
    rows.sort_by(|(_, a), (_, b)| b.mean.abs().total_cmp(&a.mean.abs()));
    // One effect is no ranking.
    rows.get(1)?;
    let x = ("Change from low to high", unit(findings, response));
    let mut plot = ranking(format!("Effects on {response}, from the largest"), x, &rows, None)?;
    plot.note += &whiskers(findings);
    Some(plot)
}

/// In the order of the comparison, if there is one.
fn alternatives(findings: &Findings, response: &str) -> Option<Plot> {
    let numbers: Vec<_> = match &findings.comparison {
        Some(found) => {
            [found.best].into_iter().chain(found.rivals.iter().map(|rival| rival.point)).collect()
        }
        None => (1..=findings.points.len()).collect(),
    };
    let row = |&number: &usize| {
        Some((settings(findings, number), *findings.points[number - 1].responses.get(response)?))
    };
    let rows: Vec<_> = numbers.iter().filter_map(row).collect();
    let mut plot = ranking(
        format!("{response} of each alternative"),
        (response, unit(findings, response)),
        &rows,
        None,
    )?;
    plot.note += &whiskers(findings);
    Some(plot)
}

fn behind(findings: &Findings, response: &str) -> Option<Plot> {
    let found = findings.comparison.as_ref().filter(|found| found.response == response)?;
    let rows: Vec<_> =
        found.rivals.iter().map(|rival| (settings(findings, rival.point), rival.behind)).collect();
    let title = format!("How far each is behind {}", settings(findings, found.best));
    let mut plot =
        ranking(title, ("Difference", unit(findings, response)), &rows, Some(-found.margin))?;
    plot.marks.push(Mark::Dashes(
        vec![(-found.margin, plot.y.low), (-found.margin, plot.y.high)],
        ORANGE,
    ));
    plot.key(Swatch::Dashes, ORANGE, "ahead by the margin");
    plot.note += "These intervals hold all at once.";
    Some(plot)
}

fn progress(findings: &Findings, response: &str) -> Option<Plot> {
    let search = findings.search.as_ref().filter(|search| search.response == response)?;
    let figure = |(step, number): (u32, &usize)| {
        Some((f64::from(step), *findings.points[number - 1].responses.get(response)?))
    };
    let figures: Vec<_> = (1..).zip(&search.path).filter_map(figure).collect();
    figures.get(1)?;
    let steps: Vec<_> = figures.iter().map(|&(step, _)| step).collect();
    let y = Axis::around(
        response,
        unit(findings, response),
        extent(figures.iter().flat_map(|&(_, figure)| ends(figure))),
    );
    let mut plot = Plot::new(
        format!("{response} along the search"),
        numeric_axis("Step", Unit::Plain, &steps),
        y,
    );
    add_series(&mut plot, &figures, 0, true);
    plot.note =
        whiskers(findings) + " The search chose these for looking good, so they may flatter.";
    Some(plot)
}
