//! A place in a run at which draws are counted, and at which a probe may decide one.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// A tap belongs to one run on one thread. It is made of atomics only because formulas are shared.
#[derive(Debug, Default)]
pub struct Tap {
    trials: AtomicU64,
    /// The values that were not 0.
    truths: AtomicU64,
    is_forcing: AtomicBool,
    forced: Mutex<Vec<f64>>,
}

impl Tap {
    /// A tap that puts these values in the place of its first draws.
    pub fn forcing(values: Vec<f64>) -> Self {
        let is_forcing = AtomicBool::new(!values.is_empty());
        Self { is_forcing, forced: Mutex::new(values), ..Self::default() }
    }

    /// The draw is made even if it is replaced, so that later ones stay as they were.
    #[inline(always)]
    pub fn pass(&self, drawn: f64) -> f64 {
        self.truths.store(self.truths() + u64::from(drawn != 0.0), Relaxed);
        self.count().unwrap_or(drawn)
    }

    /// Counts a draw, and gives any value that is to take its place.
    #[inline(always)]
    pub fn count(&self) -> Option<f64> {
        self.trials.store(self.trials() + 1, Relaxed);
        if self.is_forcing() { self.next_forced() } else { None }
    }

    /// The same for so many draws at once, of which there is at least one.
    pub fn count_many(&self, draws: u64) -> Option<f64> {
        self.trials.store(self.trials() + draws - 1, Relaxed);
        self.count()
    }

    #[cold]
    fn next_forced(&self) -> Option<f64> {
        let mut forced = self.forced.lock().ok()?;
        self.is_forcing.store(forced.len() > 1, Relaxed);
        forced.pop()
    }

    #[inline(always)]
    pub fn trials(&self) -> u64 {
        self.trials.load(Relaxed)
    }

    #[inline(always)]
    pub fn truths(&self) -> u64 {
        self.truths.load(Relaxed)
    }

    #[inline(always)]
    pub fn is_forcing(&self) -> bool {
        self.is_forcing.load(Relaxed)
    }
}
