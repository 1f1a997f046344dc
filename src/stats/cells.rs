//! A series of any length in constant memory: sums over equal cells that merge as they fill.

#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    sum: f64,
    squares: f64,
}

impl std::ops::Add for Cell {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, squares: self.squares + other.squares }
    }
}

#[derive(Debug, Clone)]
pub struct Cells {
    /// Sums are taken about the first value, as in a tally.
    origin: f64,
    count: u64,
    /// Samples in a full cell.
    width: u64,
    closes_at: u64,
    open: Cell,
    /// The sum over the full cells.
    closed: f64,
    full: Vec<Cell>,
    /// There are at least half this many full cells, once the series is that long.
    most: usize,
}

impl Cells {
    pub fn new(most: usize) -> Self {
        let open = Cell::default();
        Self {
            origin: 0.0,
            count: 0,
            width: 1,
            closes_at: 1,
            open,
            closed: 0.0,
            full: vec![],
            most,
        }
    }

    pub fn extend(&mut self, mut values: &[f64]) {
        if let (0, [first, ..]) = (self.count, values) {
            self.origin = *first;
        }
        while !values.is_empty() {
            let (now, later) =
                values.split_at(values.len().min((self.closes_at - self.count) as usize));
            let offsets = now.iter().map(|value| value - self.origin);
            self.open = offsets.fold(self.open, |open, offset| {
                open + Cell { sum: offset, squares: offset * offset }
            });
            values = later;
            self.count += now.len() as u64;
            if self.count == self.closes_at {
                self.close();
            }
        }
    }

    pub fn repeat(&mut self, value: f64, mut times: u64) {
        if self.count == 0 {
            self.origin = value;
        }
        let offset = value - self.origin;
        while times > 0 {
            let taken = times.min(self.closes_at - self.count);
            let sum = offset * taken as f64;
            self.open = self.open + Cell { sum, squares: sum * offset };
            self.count += taken;
            times -= taken;
            if self.count == self.closes_at {
                self.close();
            }
        }
    }

    #[cold]
    fn close(&mut self) {
        self.closed += self.open.sum;
        self.full.push(std::mem::take(&mut self.open));
        if self.full.len() == self.most {
            self.full = self.full.chunks_exact(2).map(|pair| pair[0] + pair[1]).collect();
            self.width *= 2;
        }
        self.closes_at += self.width;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// The first value, about which the sums are taken.
    pub fn origin(&self) -> f64 {
        self.origin
    }

    pub fn sum(&self) -> f64 {
        self.closed + self.open.sum
    }

    pub fn width(&self) -> u64 {
        self.width
    }

    /// The mean of each full cell, less a constant.
    ///
    /// The open cell's departure from the recent level is added to the last, so that no sample
    /// moves the mean without widening its interval.
    pub fn offsets(&self) -> Vec<f64> {
        let mut offsets: Vec<_> =
            self.full.iter().map(|cell| cell.sum / self.width as f64).collect();
        let later = &offsets[offsets.len() / 2..];
        let level = later.iter().sum::<f64>() / later.len().max(1) as f64;
        let open = (self.count % self.width) as f64;
        if let Some(last) = offsets.last_mut() {
            *last += (self.open.sum - open * level) / self.width as f64;
        }
        offsets
    }

    /// The mean and variance of the samples after the first `dropped` cells.
    pub fn moments_after(&self, dropped: usize) -> (f64, f64) {
        let total = self.full[dropped..].iter().fold(self.open, |total, &cell| total + cell);
        let count = (self.count - dropped as u64 * self.width).max(1) as f64;
        let squares = (total.squares - total.sum * total.sum / count).max(0.0);
        (self.origin + total.sum / count, squares / (count - 1.0).max(1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_cells_keep_the_moments_of_their_samples() {
        let mut cells = Cells::new(2048);
        cells.extend(&(1..=10_001).map(f64::from).collect::<Vec<_>>());
        assert_eq!((cells.width(), cells.offsets().len()), (8, 1250));
        // The whole numbers from 81 to 10,001: n = 9,921 and the variance is n(n + 1) / 12.
        assert_eq!(cells.moments_after(10), (5041.0, 9921.0 * 9922.0 / 12.0));
    }
}
