//! Responses against factors, ranked effects, and alternatives side by side.

use super::factors::{Factor, chosen, factors, numeric_axis};

use super::{Axis, BLUE, INK, Mark, ORANGE, PALE, Plot, RED, SERIES, Swatch, Symbol, extent, heat};
use crate::report::findings::{settings, unit};
use crate::report::units::{Unit, significant};
use crate::results::{Estimated, Findings, Fit};

/// These bound the factors that get a plot each, the rows of a ranking, and the points in a plot.
const MOST_FACTORS: usize = 6;
const MOST_ROWS: usize = 20;
const MOST_POINTS: usize = 1000;

/// All the plots of one response.
pub fn plots(findings: &Findings, response: &str) -> Vec<Plot> {
    let mut factors = factors(findings);
    let dropped = findings.search.iter().flat_map(|search| &search.dropped);
    factors.retain(|factor| dropped.clone().all(|name| name != factor.name));
    let mut plots = Vec::new();
    let apart = |across| curves(findings, response, across, None, false);
    match &factors[..] {
        _ if findings.comparison.is_some() || factors.is_empty() => {
            plots.extend(alternatives(findings, response))
        }
        [only] => plots.extend(curves(findings, response, only, None, true)),
        [first, second] => {
            let rank = |factor: &Factor| (factor.is_numeric, factor.levels.len());
            let (across, by) =
                if rank(first) < rank(second) { (second, first) } else { (first, second) };
            let is_grid = by.levels.len() * across.levels.len() <= findings.points.len();
            if is_grid && by.levels.len() <= SERIES.len() {
                plots.extend(curves(findings, response, across, Some(by), true));
            } else {
                plots.extend(factors.iter().filter_map(apart));
            }
            plots.extend(heat::map(findings, response, across, by));
        }
        several => plots.extend(several.iter().take(MOST_FACTORS).filter_map(apart)),
    }
    plots.extend(findings.fits.get(response).and_then(|fit| effects(findings, response, fit)));
    plots.extend(behind(findings, response));
    plots.extend(progress(findings, response));
    plots
}

fn whiskers(findings: &Findings) -> String {
    format!("Whiskers are {}% intervals.", significant(100.0 * findings.confidence, 6))
}

pub fn ends(figure: Estimated) -> [f64; 2] {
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
        if high > low {
            plot.marks.push(Mark::Whisker((x, low), (x, high), colour));
        }
        plot.marks.push(Mark::Dot((x, figure.mean), symbol, colour));
    }
}

/// The limit that a sizing or a search puts on the response.
fn limit(findings: &Findings, response: &str) -> Option<f64> {
    let sizing = findings.sizing.iter().map(|sizing| (&sizing.response, sizing.limit));
    let mut limits = sizing.chain(findings.limits().iter().map(|it| (&it.response, it.limit)));
    limits.find(|(name, _)| *name == response).map(|(_, limit)| limit)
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
    let all = 0..findings.points.len();
    let limit = limit(findings, response);
    let figures: Vec<_> = all.clone().filter_map(figure).collect();
    if figures.is_empty() {
        return None;
    }
    let range = extent(figures.iter().flat_map(|&(_, figure)| ends(figure)).chain(limit));
    let unit = unit(findings, response);
    let y = Axis::around(response, unit, range);
    let mut plot = Plot::new(format!("{response} against {}", across.name), across.axis.clone(), y);
    if let Some(limit) = limit {
        plot.level(limit, RED);
        plot.key(Swatch::Dashes, RED, format!("the limit, {}", unit.show(limit)));
    }
    match by {
        None => add_series(&mut plot, &figures, 0, is_alone && across.is_numeric),
        Some(by) => {
            for (series, &(place, level)) in by.levels.iter().enumerate() {
                let points = all.clone().filter(|&point| by.places[point] == place);
                let own: Vec<_> = points.filter_map(figure).collect();
                add_series(&mut plot, &own, series, across.is_numeric);
                let (symbol, colour) = SERIES[series];
                plot.key(Swatch::Dot(symbol), colour, format!("{} = {level}", by.name));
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

type Row = (String, Estimated);

/// Named figures, from the top down, each as a bar from 0.
fn ranking(title: String, x: (&str, Unit), rows: &[Row], also: Option<f64>) -> Option<Plot> {
    let (quantity, unit) = x;
    let shown = rows.get(..rows.len().clamp(1, MOST_ROWS))?;
    let range = extent(shown.iter().flat_map(|&(_, figure)| ends(figure)).chain([0.0]).chain(also));
    let names = shown.iter().rev().map(|(name, _)| name.clone());
    let mut plot =
        Plot::new(title, Axis::around(quantity, unit, range), Axis::named("", names, 30));
    plot.height = 56.0 + 24.0 * shown.len() as f64;
    for (place, &(_, figure)) in shown.iter().rev().enumerate() {
        let y = place as f64;
        let [low, high] = ends(figure);
        plot.marks.push(Mark::bar((0.0, y - 0.3), (figure.mean, y + 0.3), PALE));
        if high > low {
            plot.marks.push(Mark::Whisker((low, y), (high, y), BLUE));
        }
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
    if rows.len() < 2 {
        return None;
    }
    let x = ("Change from low to high", unit(findings, response));
    let mut plot = ranking(format!("Effects on {response}, from the largest"), x, &rows, None)?;
    plot.note += &whiskers(findings);
    Some(plot)
}

/// The alternatives stand in the order of the comparison, if there is one.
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
    let title = format!("{response} of each alternative");
    let mut plot = ranking(title, (response, unit(findings, response)), &rows, None)?;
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
    let line = vec![(-found.margin, plot.y.low), (-found.margin, plot.y.high)];
    plot.marks.push(Mark::Dashes(line, ORANGE));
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
    if figures.len() < 2 {
        return None;
    }
    let steps: Vec<_> = figures.iter().map(|&(step, _)| step).collect();
    let range = extent(figures.iter().flat_map(|&(_, figure)| ends(figure)));
    let x = numeric_axis("Step", Unit::Plain, &steps);
    let y = Axis::around(response, unit(findings, response), range);
    let mut plot = Plot::new(format!("{response} along the search"), x, y);
    add_series(&mut plot, &figures, 0, true);
    plot.note =
        whiskers(findings) + " The search chose these for looking good, so they may flatter.";
    Some(plot)
}
