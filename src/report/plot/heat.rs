//! A response over two factors, with the path of a search.

use super::factors::{Factor, chosen};
use super::{Colour, GREY, INK, Mark, ORANGE, Plot, Point, Swatch, Symbol, extent};
use crate::report::findings::unit;
use crate::report::lettering;
use crate::results::Findings;

/// Finding the cells takes time as the square of their number.
const MOST_CELLS: usize = 2500;

/// Each place has the shade of the nearest point that was run. On a grid, that gives its squares.
pub fn map(findings: &Findings, response: &str, across: &Factor, up: &Factor) -> Option<Plot> {
    let means: Vec<_> =
        findings.points.iter().map(|point| Some(point.responses.get(response)?.mean)).collect();
    let (low, high) = extent(means.iter().flatten().copied());
    if means.len() > MOST_CELLS || low > high {
        return None;
    }
    let title = format!("{response} over {} and {}", across.name, up.name);
    let mut plot = Plot::new(title, across.axis.clone().padded(), up.axis.clone().padded());
    plot.height = 300.0;
    let points: Vec<Point> = across.places.iter().copied().zip(up.places.iter().copied()).collect();
    let shares: Vec<_> = points.iter().map(|&(x, y)| (plot.x.share(x), plot.y.share(y))).collect();
    for (&own, mean) in shares.iter().zip(&means) {
        let place = |(x, y): Point| (plot.x.value_at(x), plot.y.value_at(y));
        let colour =
            mean.map_or(GREY, |mean| shade((mean - low) / (high - low).max(f64::MIN_POSITIVE)));
        plot.marks.push(Mark::Area(cell(own, &shares).into_iter().map(place).collect(), colour));
    }
    let unit = unit(findings, response);
    plot.key(Swatch::Area, shade(0.0), unit.show(low));
    plot.key(Swatch::Area, shade(0.5), unit.show(low.midpoint(high)));
    plot.key(Swatch::Area, shade(1.0), unit.show(high));
    let numbers = findings.search.iter().flat_map(|search| &search.path);
    let path: Vec<_> = numbers.map(|number| points[number - 1]).collect();
    if let Some(&start) = path.first() {
        plot.marks
            .extend([Mark::Line(path.clone(), ORANGE), Mark::Dot(start, Symbol::Frame, ORANGE)]);
        plot.key(Swatch::Dot(Symbol::Frame), ORANGE, "start");
        plot.key(Swatch::Line, ORANGE, "path of the search");
    }
    let (width, height) = plot.field();
    let mut taken = Vec::<(Point, f64)>::new();
    // The chosen point has the first claim to room for its label.
    let best = chosen(findings);
    for index in best.into_iter().chain((0..points.len()).filter(|&index| Some(index) != best)) {
        let text = means[index].map_or("failed".to_owned(), |mean| unit.show(mean));
        let (x, y) = (shares[index].0 * width, shares[index].1 * height);
        let half = lettering::width(&text, 11.0) / 2.0;
        let is_clear = |&((other_x, other_y), other_half): &(Point, f64)| {
            (x - other_x).abs() > half + other_half + 3.0 || (y - other_y).abs() > 22.0
        };
        if taken.iter().all(is_clear) && x > half {
            taken.push(((x, y), half));
            plot.marks.push(Mark::Value(points[index], text));
        }
        let colour = if path.contains(&points[index]) { ORANGE } else { INK };
        plot.marks.push(Mark::Dot(points[index], Symbol::Speck, colour));
    }
    if let Some(best) = best {
        plot.marks.push(Mark::Dot(points[best], Symbol::Halo, INK));
        plot.key(Swatch::Dot(Symbol::Halo), INK, "chosen");
    }
    plot.note = "Each place is shaded as the nearest point that was run.".to_owned();
    Some(plot)
}

/// The shade goes from nearly white to a blue on which black is still clear.
fn shade(share: f64) -> Colour {
    let channel = |from: f64, to: f64| (from + share * (to - from)).round() as u8;
    (channel(247.0, 88.0), channel(251.0, 152.0), channel(255.0, 216.0))
}

/// The part of the unit square that is nearer to `own` than to any of the `others`.
fn cell(own: Point, others: &[Point]) -> Vec<Point> {
    let mut corners = vec![(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];
    for &other in others {
        let distance = |a: Point, b: Point| (a.0 - b.0).powi(2) + (a.1 - b.1).powi(2);
        let beyond = |at: Point| distance(at, own) - distance(at, other);
        if corners.iter().all(|&corner| beyond(corner) <= 1e-12) {
            continue;
        }
        let mut kept = Vec::new();
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            if beyond(from) <= 0.0 {
                kept.push(from);
            }
            if (beyond(from) <= 0.0) != (beyond(to) <= 0.0) {
                let share = beyond(from) / (beyond(from) - beyond(to));
                kept.push((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)));
            }
        }
        corners = kept;
    }
    corners
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_ends_halfway_to_its_neighbours() {
        let points = [(0.25, 0.25), (0.75, 0.25), (0.25, 0.5)];
        assert_eq!(cell(points[0], &points), [(0.0, 0.0), (0.5, 0.0), (0.5, 0.375), (0.0, 0.375)]);
    }
}
