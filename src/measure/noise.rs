//! How far chance can move a figure between two runs of one model.

use std::collections::HashMap;

use crate::stats::critical;

/// The chance of a false alarm that each of the two kinds of figure may use. Together they stay
/// under 5%, with room for tails that are heavier than Student's.
const FALSE_ALARMS: f64 = 0.02;

/// A run's interval rests on 64 batches or more, which are not quite independent.
const FREEDOM_OF_ONE_RUN: f64 = 40.0;

/// What is known of a figure's error.
#[derive(Debug, Clone, Copy)]
pub enum Spread {
    Exact,
    Known {
        error: f64,
        freedom: f64,
    },
    /// It stayed at 0, which may only mean that it is rare.
    Unseen,
    Unknown,
}

/// Turns the half-widths of one result into standard errors.
#[derive(Debug, Clone, Copy)]
pub struct Intervals {
    freedom: f64,
    critical: f64,
}

impl Intervals {
    pub fn new(confidence: f64, replications: u64) -> Self {
        let freedom = if replications > 1 { (replications - 1) as f64 } else { FREEDOM_OF_ONE_RUN };
        // The smaller of the critical values that may have been used gives the larger error.
        let used = if replications > 1 { freedom } else { 256.0 };
        let confidence = if (0.5..1.0).contains(&confidence) { confidence } else { 0.5 };
        Self { freedom, critical: critical::student(critical::upper(confidence), used) }
    }

    pub fn spread(self, half_width: Option<f64>) -> Spread {
        half_width.map_or(Spread::Unknown, |half_width| Spread::Known {
            error: half_width / self.critical,
            freedom: self.freedom,
        })
    }
}

/// Shares the chance of a false alarm among figures, by Bonferroni's rule.
pub struct Allowance {
    probability: f64,
    /// Critical values are slow to work out, so they are kept by the bits of their degrees of freedom.
    critical: HashMap<u64, f64>,
}

impl Allowance {
    pub fn among(figures: usize) -> Self {
        let each = FALSE_ALARMS / figures.max(1) as f64;
        Self { probability: critical::upper(1.0 - each), critical: HashMap::new() }
    }

    /// The largest difference that chance explains, by Banerjee's interval, which holds for
    /// unequal variances. Each spread comes with the time for which its run was watched.
    pub fn noise(&mut self, old: (Spread, f64), new: (Spread, f64)) -> Option<f64> {
        match (old, new) {
            // If nothing has changed, the run that saw nothing has the other's spread.
            ((Spread::Unseen, exposure), (seen @ Spread::Known { .. }, watched))
            | ((seen @ Spread::Known { .. }, watched), (Spread::Unseen, exposure)) => {
                Some(self.reach(seen)? * (1.0 + watched / exposure).sqrt())
                    .filter(|noise| noise.is_finite())
            }
            _ => Some(self.reach(old.0)?.hypot(self.reach(new.0)?)),
        }
    }

    fn reach(&mut self, spread: Spread) -> Option<f64> {
        match spread {
            Spread::Exact => Some(0.0),
            Spread::Known { error, freedom } => Some(error * self.critical(freedom)),
            Spread::Unseen | Spread::Unknown => None,
        }
    }

    fn critical(&mut self, freedom: f64) -> f64 {
        let work_out = || critical::student(self.probability, freedom);
        *self.critical.entry(freedom.to_bits()).or_insert_with(work_out)
    }
}
