//! Control variates: a mean is corrected for how far the run's draws strayed from their laws.
//!
//! A run that happened to draw long service times has a mean that is too high, by about as much as
//! the regression of its batches on those draws tells.

use std::fmt::Debug;

use super::{Interval, mean};

/// Each control sums up all the draws of one kind, so a large model has no more than a small one.
pub const CONTROLS: usize = 7;

/// For each control, the sum of all that was drawn so far, less what the laws declare.
pub type Excess = [f64; CONTROLS];

pub trait Controls: Debug {
    fn excess(&self) -> Excess;
}

/// The running totals after some number of samples.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mark {
    pub samples: u64,
    pub sum: f64,
    pub excess: Excess,
}

/// Marks at equal steps, which double as the series grows. The first is one step in, so
/// that what was drawn during a warm-up has no part.
#[derive(Debug, Clone)]
pub struct Marks {
    marks: Vec<Mark>,
    step: u64,
}

const MOST_MARKS: usize = 256;

/// Many batches give a steady estimate of the error, so that a run seldom stops on a lucky one.
const MOST_BATCHES: usize = 112;
const FEWEST_BATCHES: usize = 48;

/// The controls remove the part of the error that a run can see best, so the rest counts for more.
const CAUTION: f64 = 1.1;

/// A control that is this many standard errors from its declared value has a part that the run
/// has not met, and the slope of the rest says nothing of that.
const FARTHEST_STRAY: f64 = 8.0;

/// A control is used if it explains this many times what chance would: its t value is over 2.
const LEAST_GAIN: f64 = 4.0;

/// A corrected mean, less the constant about which the sums were taken.
pub struct Corrected {
    pub offset: f64,
    pub interval: Interval,
}

impl Marks {
    pub fn new(step: u64) -> Self {
        Self { marks: Vec::new(), step }
    }

    pub fn is_due(&self, samples: u64) -> bool {
        samples == (self.marks.len() as u64 + 1) * self.step
    }

    pub fn add(&mut self, mark: Mark) {
        self.marks.push(mark);
        if self.marks.len() == MOST_MARKS {
            self.marks = self.marks.iter().skip(1).step_by(2).copied().collect();
            self.step *= 2;
        }
    }

    /// The mean from the first mark after `discarded` samples up to `now`, unless no control helps.
    pub fn correct(&self, discarded: u64, now: Mark, confidence: f64) -> Option<Corrected> {
        let kept = self.marks.get(discarded.div_ceil(self.step).max(1) as usize - 1..)?;
        let batches = MOST_BATCHES.min(kept.len().saturating_sub(1));
        if batches < FEWEST_BATCHES {
            return None;
        }
        let edge = |batch: usize| kept[batch * (kept.len() - 1) / batches];
        let edges: Vec<_> = (0..batches).map(edge).chain([now]).collect();
        let samples = (now.samples - edges[0].samples) as f64;
        let plain = (now.sum - edges[0].sum) / samples;
        let steps = |total: &dyn Fn(&Mark) -> f64| {
            let step =
                |pair: &[Mark]| (total(&pair[1]) - total(&pair[0])) * batches as f64 / samples;
            Column::about_its_mean(edges.windows(2).map(step).collect())
        };
        let fit = Fit::of(
            steps(&|mark| mark.sum - plain * mark.samples as f64),
            (0..CONTROLS).map(|control| steps(&|mark| mark.excess[control])).collect(),
        )?;
        let influences = fit.influences();
        let interval = Interval::of_fit(&influences, fit.used.len(), confidence).times(CAUTION);
        // The mean of the influences is the jackknife's correction for bias.
        let offset = plain - fit.residuals.at_zero + mean(&influences);
        (offset.is_finite() && interval.half_width.is_finite())
            .then_some(Corrected { offset, interval })
    }
}

/// One value for each batch, with a mean of 0, and the value where every control is as declared.
struct Column {
    values: Vec<f64>,
    at_zero: f64,
}

impl Column {
    fn about_its_mean(values: Vec<f64>) -> Self {
        let mean = mean(&values);
        Self { values: values.iter().map(|value| value - mean).collect(), at_zero: -mean }
    }

    fn dot(&self, other: &Self) -> f64 {
        self.values.iter().zip(&other.values).map(|(own, other)| own * other).sum()
    }

    /// The same at a length of 1, unless it is no longer than `least`.
    fn unit(mut self, least: f64) -> Option<Self> {
        let length = Some(self.dot(&self).sqrt()).filter(|&it| it > least && it.is_finite())?;
        for value in self.values.iter_mut().chain([&mut self.at_zero]) {
            *value /= length;
        }
        Some(self)
    }

    /// Takes away the part that a column of length 1 explains.
    fn remove(&mut self, unit: &Self) {
        let slope = self.dot(unit);
        for (own, other) in self.values.iter_mut().zip(&unit.values) {
            *own -= slope * other;
        }
        self.at_zero -= slope * unit.at_zero;
    }
}

/// A least-squares fit that takes the most telling control first, and stops at one that tells little.
struct Fit {
    residuals: Column,
    /// The controls in use, each made orthogonal to those before it.
    used: Vec<Column>,
}

impl Fit {
    fn of(mut residuals: Column, controls: Vec<Column>) -> Option<Self> {
        let count = residuals.values.len() as f64;
        let mut left: Vec<_> = controls.into_iter().filter_map(|it| it.unit(0.0)).collect();
        // In a column of length 1, this is Student's t for the control's own mean.
        left.retain(|control| control.at_zero.abs() * count < FARTHEST_STRAY);
        let mut used = Vec::new();
        loop {
            let gains = left.iter().map(|control| residuals.dot(control).powi(2)).enumerate();
            let Some((best, gain)) = gains.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            let rest = (residuals.dot(&residuals) - gain) / (count - 2.0 - used.len() as f64);
            if gain <= LEAST_GAIN * rest {
                break;
            }
            let chosen = left.swap_remove(best);
            residuals.remove(&chosen);
            for control in &mut left {
                control.remove(&chosen);
            }
            left = left.into_iter().filter_map(|control| control.unit(1e-6)).collect();
            used.push(chosen);
        }
        (!used.is_empty()).then_some(Self { residuals, used })
    }

    /// The jackknife's pseudo-values, less the estimate: how far it moves without each batch.
    fn influences(&self) -> Vec<f64> {
        let count = self.residuals.values.len() as f64;
        let influence = |(batch, residual): (usize, &f64)| {
            let mut weight = 1.0 / count;
            let mut leverage = 1.0 / count;
            for control in &self.used {
                weight += control.at_zero * control.values[batch];
                leverage += control.values[batch].powi(2);
            }
            (count - 1.0) * weight * residual / (1.0 - leverage)
        };
        self.residuals.values.iter().enumerate().map(influence).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Marks whose every step has a mean of `level(x)`, where x is that step's mean of control 0.
    fn corrected(offset: f64, level: fn(f64) -> f64) -> Option<Corrected> {
        let mut marks = Marks::new(10);
        let mut mark = Mark::default();
        for step in 0..100 {
            let excess = offset + f64::from(step * 37 % 11 - 5);
            mark.samples += 10;
            mark.sum += 10.0 * level(excess);
            mark.excess[0] += 10.0 * excess;
            marks.add(mark);
        }
        marks.correct(0, mark, 0.95)
    }

    #[test]
    fn the_estimate_is_the_level_at_which_the_draws_are_as_declared() {
        let found = corrected(0.5, |excess| 7.0 + 3.0 * excess).unwrap();
        assert!((found.offset - 7.0).abs() < 1e-9 && found.interval.half_width < 1e-9);
    }

    #[test]
    fn a_control_that_tells_nothing_or_strays_too_far_is_not_used() {
        assert!(corrected(0.0, |excess| excess * excess).is_none());
        assert!(corrected(5.0, |excess| 7.0 + 3.0 * excess).is_none());
    }
}
