//! The points of each design.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::file::{Design, Factor};
use super::optimum::Space;
use crate::engine::Seed;
use crate::expr::Scope;
use crate::text::Objection;
use crate::text::thousands::counted;

const MOST_POINTS: usize = 100_000;

/// A level for each factor, as `--set` takes it.
pub type Point = Vec<String>;

/// With the factor that it concerns, if one does.
pub type Refusal = (Option<usize>, Objection);

fn refuse<T>(
    factor: Option<usize>,
    cause: impl Into<String>,
    fix: impl Into<String>,
) -> Result<T, Refusal> {
    Err((factor, Objection::new(cause, fix)))
}

pub fn number(level: &str) -> Option<f64> {
    Scope::default().constant(level).filter(|value| value.is_finite())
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
        return refuse(
            Some(index),
            format!("this factor has {}", counted(factors[index].levels.len() as u64, "level")),
            if is_listed { "give at least one" } else { "this design takes `[low, high]`" },
        );
    } else if !is_listed && count == 0 {
        return refuse(None, "this design has no factors", "list them under `[factors]`");
    } else if runs.is_some() && !matches!(design, Design::Factorial | Design::LatinHypercube) {
        return refuse(None, "this design sets its own number of runs", "remove `runs`");
    }
    let two_level = |signs: Vec<Vec<bool>>| {
        signs
            .iter()
            .map(|row| {
                factors
                    .iter()
                    .zip(row)
                    .map(|(factor, &high)| factor.levels[usize::from(high)].clone())
                    .collect()
            })
            .collect()
    };
    match design {
        Design::Size if count != 1 => refuse(
            None,
            "a size is found for one factor",
            "give one under `[factors]`, and fix any others with `set`",
        ),
        Design::Grid | Design::Size => grid(factors),
        Design::Optimize => Ok(Space::of(factors)?.first_points()),
        Design::Matrix | Design::Compare => {
            let level = |factor: &Factor, run: usize| {
                factor.levels[run.min(factor.levels.len() - 1)].clone()
            };
            let length = factors.iter().map(|factor| factor.levels.len()).max().unwrap_or(1);
            Ok((0..length)
                .map(|run| factors.iter().map(|factor| level(factor, run)).collect())
                .collect())
        }
        Design::Factorial => factorial(count, runs).map(two_level),
        Design::PlackettBurman => plackett_burman(count).map(two_level),
        Design::LatinHypercube => {
            between(factors, latin_hypercube(count, runs.unwrap_or(10 * count), seed)?)
        }
        Design::CentralComposite => {
            let corners = factorial(count, None)?
                .into_iter()
                .map(|row| row.into_iter().map(f64::from).collect());
            // On the faces, so that no point lies outside the levels that the user gave.
            let face = |index: usize| {
                (0..count)
                    .map(|factor| if factor == index / 2 { (index % 2) as f64 } else { 0.5 })
                    .collect()
            };
            between(
                factors,
                corners
                    .chain((0..2 * count).filter(|_| count > 1).map(face))
                    .chain([vec![0.5; count]])
                    .collect(),
            )
        }
    }
}

/// The levels of a lone factor from its first to its last, in the unit of `step`.
pub fn in_steps(factors: &[Factor], step: &str) -> Option<Vec<String>> {
    let [Factor { levels, .. }] = factors else { return None };
    let [low, high] = &levels[..] else { return None };
    let unit = step.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
    let scale = number(&format!("1{unit}"))?;
    let [low, high, step] = [number(low)?, number(high)?, number(step)?].map(|value| value / scale);
    let steps = Some(((high - low) / step + 1e-9).floor())
        .filter(|steps| (1.0..=10_000.0).contains(steps))?;
    // Rounded, so that three steps of 0.1 read as 0.3.
    let level =
        |index: u32| format!("{}{unit}", ((low + f64::from(index) * step) * 1e9).round() / 1e9);
    Some((0..=steps as u32).map(level).collect())
}

fn too_many<T>() -> Result<T, Refusal> {
    refuse(
        None,
        format!("this design has more than {MOST_POINTS} points"),
        "use fewer levels, a fraction, or a Latin hypercube",
    )
}

/// The last factor changes fastest.
fn grid(factors: &[Factor]) -> Result<Vec<Point>, Refusal> {
    factors.iter().try_fold(vec![Vec::new()], |points: Vec<Point>, factor| {
        match points.len() * factor.levels.len() > MOST_POINTS {
            true => too_many(),
            false => Ok(points
                .iter()
                .flat_map(|point| {
                    factor
                        .levels
                        .iter()
                        .map(move |level| [&point[..], std::slice::from_ref(level)].concat())
                })
                .collect()),
        }
    })
}

/// Each factor's column is the product of some base columns, given as a mask.
pub fn factorial(count: usize, runs: Option<usize>) -> Result<Vec<Vec<bool>>, Refusal> {
    let full = 1usize << count.min(30);
    let runs = runs.unwrap_or(full);
    if runs > MOST_POINTS {
        return too_many();
    } else if !runs.is_power_of_two() || runs <= count || runs > full {
        return refuse(
            None,
            format!("{count} factors cannot be run in {runs} runs"),
            format!("use a power of 2 from {} to {full}", (count + 1).next_power_of_two()),
        );
    }
    let columns = (3..=count.clamp(3, 8))
        .rev()
        .find_map(|resolution| columns(count, runs, resolution))
        .unwrap_or_default();
    Ok((0..runs)
        .map(|run| {
            columns.iter().map(|mask| (!run & mask).count_ones().is_multiple_of(2)).collect()
        })
        .collect())
}

/// Columns of which no fewer than `resolution` multiply to a constant, if a greedy search finds them.
fn columns(count: usize, runs: usize, resolution: usize) -> Option<Vec<usize>> {
    // The fewest chosen columns whose product is each mask.
    let mut fewest: Vec<_> = (0..runs).map(|mask| mask.count_ones() as usize).collect();
    let mut chosen: Vec<_> = (0..runs.ilog2()).map(|bit| 1 << bit).collect();
    while chosen.len() < count {
        let mask = (1..runs).find(|&mask| fewest[mask] + 1 >= resolution)?;
        fewest = (0..runs).map(|other| fewest[other].min(fewest[other ^ mask] + 1)).collect();
        chosen.push(mask);
    }
    Some(chosen)
}

/// Paley's construction, which gives Plackett and Burman's cyclic designs; or a saturated fraction.
pub fn plackett_burman(count: usize) -> Result<Vec<Vec<bool>>, Refusal> {
    let is_prime = |number: usize| (2..number).all(|divisor| !number.is_multiple_of(divisor));
    let Some(runs) = (4..=256)
        .step_by(4)
        .find(|&runs: &usize| runs > count && (runs.is_power_of_two() || is_prime(runs - 1)))
    else {
        return refuse(None, "there are too many factors to screen", "use at most 255");
    };
    if !is_prime(runs - 1) {
        return factorial(count, Some(runs));
    }
    let is_square = |number: usize| (0..runs - 1).any(|root| root * root % (runs - 1) == number);
    let row = |shift: usize| {
        (0..count).map(|column| is_square((column + runs - 1 - shift) % (runs - 1))).collect()
    };
    Ok((0..runs - 1).map(row).chain([vec![false; count]]).collect())
}

fn latin_hypercube(count: usize, runs: usize, seed: u64) -> Result<Vec<Vec<f64>>, Refusal> {
    if !(2..=MOST_POINTS).contains(&runs) {
        return refuse(
            None,
            format!("{runs} cannot be the number of runs"),
            format!("use 2 to {MOST_POINTS}"),
        );
    }
    let mut random = Seed::new(seed, 0).stream("", "latin hypercube");
    let mut column = |_| {
        let mut shares: Vec<_> = (0..runs)
            .map(|stratum| (stratum as f64 + random.random::<f64>()) / runs as f64)
            .collect();
        shares.shuffle(&mut random);
        shares
    };
    let columns: Vec<_> = (0..count).map(&mut column).collect();
    Ok((0..runs).map(|run| columns.iter().map(|column| column[run]).collect()).collect())
}

/// Turns shares of the way from low to high into levels.
fn between(factors: &[Factor], shares: Vec<Vec<f64>>) -> Result<Vec<Point>, Refusal> {
    let mut points = vec![Vec::new(); shares.len()];
    for (index, factor) in factors.iter().enumerate() {
        let Some((low, high)) = number(&factor.levels[0]).zip(number(&factor.levels[1])) else {
            return refuse(
                Some(index),
                "this design needs levels between the two given",
                "give numbers, or use a `factorial`",
            );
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

    /// Whether the product of each choice of up to `order` columns is as often high as low.
    fn is_balanced(rows: &[Vec<bool>], order: u32) -> bool {
        let choices = (1u32..1 << rows[0].len()).filter(|choice| choice.count_ones() <= order);
        let is_odd = |row: &Vec<bool>, choice: u32| {
            row.iter()
                .enumerate()
                .filter(|&(column, &high)| high && choice >> column & 1 == 1)
                .count()
                % 2
                == 1
        };
        choices
            .into_iter()
            .all(|choice| 2 * rows.iter().filter(|row| is_odd(row, choice)).count() == rows.len())
    }

    #[test]
    fn fractions_have_the_resolution_of_the_textbook_tables() {
        for (count, runs, resolution) in
            [(3, 4, 3), (4, 8, 4), (7, 8, 3), (5, 16, 5), (8, 16, 4), (6, 32, 6), (8, 64, 5)]
        {
            assert!(
                is_balanced(&factorial(count, Some(runs)).unwrap(), resolution - 1),
                "{count} in {runs}"
            );
        }
    }

    #[test]
    fn screening_designs_are_orthogonal_and_the_12_run_one_is_the_published_one() {
        for (count, runs) in [(3, 4), (7, 8), (11, 12), (13, 16), (19, 20)] {
            let rows = plackett_burman(count).unwrap();
            assert!(rows.len() == runs && is_balanced(&rows, 2), "{count}");
        }
        assert_eq!(
            plackett_burman(11).unwrap()[0],
            "++-+++---+-".chars().map(|sign| sign == '+').collect::<Vec<_>>()
        );
    }

    #[test]
    fn a_latin_hypercube_has_one_run_in_each_stratum() {
        let rows = latin_hypercube(3, 10, 1).unwrap();
        assert!((0..3).all(|column| {
            (0..10).all(|stratum| rows.iter().any(|row| (row[column] * 10.0) as usize == stratum))
        }));
    }
}
