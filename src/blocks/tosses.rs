//! Counts the choices that a block makes by a stream of its own.

use std::cell::Cell;

use crate::expr::Tap;

/// The trials of a branch or of a chance, with the count of one outcome.
#[derive(Debug)]
pub struct Tosses {
    pub(super) tap: Tap,
    hits: Cell<u64>,
    expected: Cell<f64>,
}

impl Tosses {
    pub(super) fn new(tap: Tap) -> Self {
        Self { tap, hits: Cell::new(0), expected: Cell::new(0.0) }
    }

    #[inline(always)]
    pub(super) fn count(&self, chance: f64, is_hit: bool) {
        self.hits.update(|hits| hits + u64::from(is_hit));
        self.expected.update(|expected| expected + chance);
    }

    /// Counts a trial, and says whether it is a hit after all. What is certain is no trial.
    #[inline]
    pub(super) fn toss(&self, chance: f64, is_hit: bool) -> bool {
        if chance <= 0.0 || chance >= 1.0 {
            return is_hit;
        }
        self.count(chance, is_hit);
        self.tap.count().map_or(is_hit, |forced| forced != 0.0)
    }

    /// Counts the trials of a bundle's packets. Gives any value that a probe forces on all of them.
    pub(super) fn count_many(&self, chance: f64, trials: u64, hits: u64) -> Option<f64> {
        self.hits.update(|so_far| so_far + hits);
        self.expected.update(|expected| expected + chance * trials as f64);
        self.tap.count_many(trials)
    }

    /// The sum of the chances so far.
    pub fn expected(&self) -> f64 {
        self.expected.get()
    }

    /// The hits, less those that were to be expected.
    pub fn excess(&self) -> f64 {
        self.hits.get() as f64 - self.expected.get()
    }
}
