//! The points of each design.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;
use serde::Deserialize;

use super::factors::{Factor, MOST_POINTS, Point, Refusal, number, refuse, too_many};
use super::space::{self, Space};
use super::two_level::{factorial, least_aliased, plackett_burman};
use crate::engine::Seed;
use crate::text::thousands::counted;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Design {
    #[default]
    Grid,
    Matrix,
    Factorial,
    PlackettBurman,
    LatinHypercube,
    CentralComposite,
    Compare,
    Size,
    #[serde(alias = "optimise")]
    Optimize,
}

pub fn lay_out(
    design: Design,
    factors: &[Factor],
    runs: Option<usize>,
    seed: u64,
) -> Result<Vec<Point>, Refusal> {
    let count = factors.len();
    let is_listed =
        matches!(design, Design::Grid | Design::Matrix | Design::Compare | Design::Size);
    let is_fit = |factor: &Factor| {
        if is_listed { !factor.levels.is_empty() } else { factor.levels.len() == 2 }
    };
    if let Some(index) = factors.iter().position(|factor| !is_fit(factor)) {
        let levels = counted(factors[index].levels.len() as u64, "level");
        let fix = if is_listed { "give at least one" } else { "this design takes `[low, high]`" };
        return refuse(Some(index), format!("this factor has {levels}"), fix);
    } else if !is_listed && count == 0 {
        return refuse(None, "this design has no factors", "list them under `[factors]`");
    } else if runs.is_some() && !matches!(design, Design::Factorial | Design::LatinHypercube) {
        return refuse(None, "this design sets its own number of runs", "remove `runs`");
    }
    let two_level = |rows| two_level(factors, rows);
    match design {
        Design::Size if count != 1 => {
            let fix = "give one under `[factors]`, and fix any others with `set`";
            refuse(None, "a size is found for one factor", fix)
        }
        Design::Grid | Design::Size => grid(factors),
        Design::Optimize => Ok(Space::of(factors)?.first_points()),
        Design::Matrix | Design::Compare => {
            let level = |it: &Factor, run: usize| it.levels[run.min(it.levels.len() - 1)].clone();
            let length = factors.iter().map(|factor| factor.levels.len()).max().unwrap_or(1);
            let point = |run| factors.iter().map(|factor| level(factor, run)).collect();
            Ok((0..length).map(point).collect())
        }
        Design::Factorial => least_aliased(count, runs).map(two_level),
        Design::PlackettBurman => plackett_burman(count).map(two_level),
        Design::LatinHypercube => {
            between(factors, latin_hypercube(count, runs.unwrap_or(10 * count), seed)?)
        }
        Design::CentralComposite => between(factors, central_composite(count)?),
    }
}

fn two_level(factors: &[Factor], rows: Vec<Vec<bool>>) -> Vec<Point> {
    let level = |(factor, is_high): (&Factor, bool)| factor.levels[usize::from(is_high)].clone();
    rows.into_iter().map(|row| factors.iter().zip(row).map(level).collect()).collect()
}

/// The fraction that dsds 0.1.0 chose.
pub fn first_fraction(factors: &[Factor], runs: usize) -> Option<Vec<Point>> {
    factorial(factors.len(), Some(runs)).ok().map(|rows| two_level(factors, rows))
}

/// Every combination of levels. The last factor changes fastest.
fn grid(factors: &[Factor]) -> Result<Vec<Point>, Refusal> {
    if factors.iter().map(|factor| factor.levels.len() as f64).product::<f64>() > MOST_POINTS as f64
    {
        return too_many();
    }
    let levels = factors.iter().map(|factor| factor.levels.iter().cloned());
    Ok(levels.multi_cartesian_product().collect())
}

/// The corners, the middle of each face and the centre, so that no point lies outside the levels
/// that the user gave.
fn central_composite(count: usize) -> Result<Vec<Vec<f64>>, Refusal> {
    let corners = factorial(count, None)?.into_iter();
    let mut shares: Vec<_> = corners.map(|row| row.into_iter().map(f64::from).collect()).collect();
    let centre = vec![0.5; count];
    if count > 1 {
        shares.extend((0..count).flat_map(|factor| space::ends(&centre, factor)));
    }
    shares.push(centre);
    Ok(shares)
}

fn latin_hypercube(count: usize, runs: usize, seed: u64) -> Result<Vec<Vec<f64>>, Refusal> {
    if !(2..=MOST_POINTS).contains(&runs) {
        let cause = format!("{runs} cannot be the number of runs");
        return refuse(None, cause, format!("use 2 to {MOST_POINTS}"));
    }
    let mut random = Seed::new(seed, 0).stream("", "latin hypercube");
    let mut columns = Vec::new();
    for _ in 0..count {
        let within = |stratum| (stratum as f64 + random.random::<f64>()) / runs as f64;
        let mut shares: Vec<_> = (0..runs).map(within).collect();
        shares.shuffle(&mut random);
        columns.push(shares);
    }
    Ok((0..runs).map(|run| columns.iter().map(|column| column[run]).collect()).collect())
}

/// Turns shares of the way from low to high into levels.
fn between(factors: &[Factor], shares: Vec<Vec<f64>>) -> Result<Vec<Point>, Refusal> {
    let mut points = vec![Vec::new(); shares.len()];
    for (index, factor) in factors.iter().enumerate() {
        let Some((low, high)) = number(&factor.levels[0]).zip(number(&factor.levels[1])) else {
            let cause = "this design needs levels between the two given";
            return refuse(Some(index), cause, "give numbers, or use a `factorial`");
        };
        for (point, row) in points.iter_mut().zip(&shares) {
            point.push(match (row[index], factor.is_whole) {
                (share @ (0.0 | 1.0), _) => factor.levels[share as usize].clone(),
                // Each whole number gets an equal part of the range.
                (share, true) => {
                    (low.min(high) + (share * ((high - low).abs() + 1.0)).floor()).to_string()
                }
                (share, false) => ((low + share * (high - low)) as f32).to_string(),
            });
        }
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_latin_hypercube_has_one_run_in_each_stratum() {
        let rows = latin_hypercube(3, 10, 1).unwrap();
        assert!((0..3).all(|column| {
            (0..10).all(|stratum| rows.iter().any(|row| (row[column] * 10.0) as usize == stratum))
        }));
    }
}
