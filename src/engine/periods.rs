//! Snapshots at the ends of a model's periods. As the run grows, every second one is dropped.

use super::Ticks;

pub struct Periods<T> {
    pub ends: Vec<T>,
    /// A whole number of periods.
    pub width: Ticks,
    most: usize,
}

impl<T> Periods<T> {
    pub fn new(period: Ticks, most: usize) -> Self {
        Self { ends: Vec::new(), width: period.max(f64::MIN_POSITIVE), most }
    }

    /// Closes the periods from `start` that end before `next`, and gives the end of the open one.
    pub fn record_before(
        &mut self,
        next: Ticks,
        start: Ticks,
        snapshot: impl Fn(Ticks) -> T,
    ) -> Ticks {
        while next > start + self.most as f64 * self.width {
            self.width *= 2.0;
            self.ends = std::mem::take(&mut self.ends).into_iter().skip(1).step_by(2).collect();
        }
        loop {
            let end = start + (self.ends.len() + 1) as f64 * self.width;
            if end >= next {
                return end;
            }
            self.ends.push(snapshot(end));
        }
    }
}
