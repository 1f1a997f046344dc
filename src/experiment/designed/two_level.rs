//! Designs in which each factor is low or high: factorials, their fractions, and screening designs.

use super::aberration;
use super::factors::{MOST_POINTS, Refusal, refuse, too_many};

/// A fraction from the greedy search alone. Folders of trials depend on it, so it must not change.
pub fn factorial(count: usize, runs: Option<usize>) -> Result<Vec<Vec<bool>>, Refusal> {
    masks(count, runs).map(|(masks, runs)| rows(&masks, runs))
}

pub fn least_aliased(count: usize, runs: Option<usize>) -> Result<Vec<Vec<bool>>, Refusal> {
    masks(count, runs).map(|(masks, runs)| rows(&aberration::least(&masks, runs), runs))
}

fn rows(masks: &[usize], runs: usize) -> Vec<Vec<bool>> {
    let is_high = |run: usize, mask: usize| (!run & mask).count_ones().is_multiple_of(2);
    (0..runs).map(|run| masks.iter().map(|&mask| is_high(run, mask)).collect()).collect()
}

/// Each factor's column is the product of some base columns, given as a mask.
fn masks(count: usize, runs: Option<usize>) -> Result<(Vec<usize>, usize), Refusal> {
    let full = 1usize << count.min(30);
    let runs = runs.unwrap_or(full);
    if runs > MOST_POINTS {
        return too_many();
    } else if !runs.is_power_of_two() || runs <= count || runs > full {
        let fix = format!("use a power of 2 from {} to {full}", (count + 1).next_power_of_two());
        return refuse(None, format!("{count} factors cannot be run in {runs} runs"), fix);
    }
    let mut resolutions = (3..=count.clamp(3, 8)).rev();
    Ok((resolutions.find_map(|it| columns(count, runs, it)).unwrap_or_default(), runs))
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
    let fits = |&runs: &usize| runs > count && (runs.is_power_of_two() || is_prime(runs - 1));
    let Some(runs) = (4..=256).step_by(4).find(fits) else {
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the product of each choice of up to `order` columns is as often high as low.
    fn is_balanced(rows: &[Vec<bool>], order: u32) -> bool {
        let mut choices = (1u32..1 << rows[0].len()).filter(|choice| choice.count_ones() <= order);
        let is_odd = |row: &[bool], choice: u32| {
            let highs = (0..row.len()).filter(|&column| row[column] && choice >> column & 1 == 1);
            highs.count() % 2 == 1
        };
        choices
            .all(|choice| 2 * rows.iter().filter(|row| is_odd(row, choice)).count() == rows.len())
    }

    #[test]
    fn fractions_have_the_resolution_of_the_textbook_tables() {
        for (count, runs, resolution) in
            [(3, 4, 3), (4, 8, 4), (7, 8, 3), (5, 16, 5), (8, 16, 4), (6, 32, 6), (8, 64, 5)]
        {
            let rows = factorial(count, Some(runs)).unwrap();
            assert!(is_balanced(&rows, resolution - 1), "{count} in {runs}");
        }
    }

    #[test]
    fn screening_designs_are_orthogonal_and_the_12_run_one_is_the_published_one() {
        for (count, runs) in [(3, 4), (7, 8), (11, 12), (13, 16), (19, 20)] {
            let rows = plackett_burman(count).unwrap();
            assert!(rows.len() == runs && is_balanced(&rows, 2), "{count}");
        }
        let published: Vec<_> = "++-+++---+-".chars().map(|sign| sign == '+').collect();
        assert_eq!(plackett_burman(11).unwrap()[0], published);
    }
}
