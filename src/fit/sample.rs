//! Sorted values, and the few cells that stand for them in every fit.

use super::moments::{central_moment, mean};

/// Cells hold about this share of the values, and fewer towards either end.
const CELLS: usize = 1000;
const THINNING: usize = 20;

/// A sample has at least one value. Fitting costs the same for any count, since it reads only the
/// cells.
pub struct Sample {
    pub sorted: Vec<f64>,
    /// The step to which the values are rounded, or 0.
    pub step: f64,
    pub mean: f64,
    pub sd: f64,
    pub cells: Vec<Cell>,
}

/// Neighbouring values, and the range in which they lay before they were rounded.
/// A 3 among whole numbers lay between 2.5 and 3.5. Equal values are always in one cell.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    pub low: f64,
    pub high: f64,
    pub mean: f64,
    pub count: f64,
    /// Whether it holds the zeros of values that are never negative. A deck's `max(0, ...)` turns
    /// every negative draw into one of those.
    pub is_floor: bool,
}

impl Sample {
    pub fn new(sorted: Vec<f64>, step: f64) -> Self {
        let is_constant = sorted.first() == sorted.last();
        Self {
            mean: if is_constant { sorted[0] } else { mean(&sorted) },
            sd: if is_constant { 0.0 } else { central_moment(&sorted, 2).sqrt() },
            cells: cells(&sorted, step),
            sorted,
            step,
        }
    }

    pub fn count(&self) -> f64 {
        self.sorted.len() as f64
    }

    pub fn min(&self) -> f64 {
        self.sorted[0]
    }

    pub fn max(&self) -> f64 {
        self.sorted[self.sorted.len() - 1]
    }

    pub fn has_negatives(&self) -> bool {
        self.min() < 0.0
    }

    /// Whether the values vary, but are so few in kind that almost any family matches their shares.
    pub fn is_shapeless(&self) -> bool {
        (2..5).contains(&self.cells.len())
    }

    /// The place, from 1, of the least value with this share of the values at or below it.
    pub fn rank(&self, share: f64) -> usize {
        ((share * self.count() - 1e-9).ceil() as usize).clamp(1, self.sorted.len())
    }

    pub fn quantile(&self, share: f64) -> f64 {
        self.sorted[self.rank(share) - 1]
    }

    /// The width of the middle half of the values, which a few far ones do not change.
    pub fn spread(&self) -> f64 {
        let middle = self.quantile(0.75) - self.quantile(0.25);
        if middle > 0.0 { middle.min(2.0 * self.sd) } else { self.sd }
    }

    /// The highest usual percentile that has ten values above it, and else the 90th.
    pub fn tail_share(&self) -> f64 {
        match self.sorted.len() {
            1000.. => 0.99,
            200.. => 0.95,
            _ => 0.9,
        }
    }

    /// What a deck's draw would have looked like in this column.
    pub fn as_recorded(&self, draw: f64) -> f64 {
        let value = if self.has_negatives() { draw } else { draw.max(0.0) };
        if self.step > 0.0 { (value / self.step).round() * self.step } else { value }
    }
}

pub fn sorted(values: &[f64]) -> Vec<f64> {
    // Adding 0 turns -0 into 0.
    let mut sorted: Vec<_> = values.iter().map(|value| value + 0.0).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}

fn cells(sorted: &[f64], step: f64) -> Vec<Cell> {
    let mut cells = Vec::new();
    let mut start = 0;
    while start < sorted.len() {
        let from_an_end = start.min(sorted.len() - start);
        let size = (from_an_end / THINNING).min(sorted.len() / CELLS).max(1);
        let first = sorted[start];
        let mut last = sorted[start + size - 1];
        let mut end = sorted.partition_point(|&value| value <= last);
        // A long run of equal values gets a cell of its own, so that it shows as a peak.
        if last > first && end - start > 2 * size {
            end = sorted.partition_point(|&value| value < last);
            last = sorted[end - 1];
        }
        let mut cell = Cell {
            low: first - step / 2.0,
            high: last + step / 2.0,
            mean: if first == last { first } else { mean(&sorted[start..end]) },
            count: (end - start) as f64,
            is_floor: start == 0 && first == 0.0,
        };
        if cell.is_floor {
            cell.low = 0.0;
        }
        // With no step, all that is known of a zero is that it was less than the next value.
        if cell.is_floor && step == 0.0 {
            cell.high = sorted.get(end).map_or(0.0, |next| next / 2.0);
        }
        cells.push(cell);
        start = end;
    }
    cells
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_values_make_few_cells_that_hold_them_all() {
        let sample = Sample::new((0..1_000_000).map(f64::from).collect(), 1.0);
        assert!(sample.cells.len() < 1300);
        assert_eq!(sample.cells.iter().map(|cell| cell.count).sum::<f64>(), 1e6);
        assert!(sample.cells.windows(2).all(|pair| pair[0].high == pair[1].low));
    }
}
