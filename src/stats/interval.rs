//! Confidence intervals for the mean of a series.
//!
//! The constants were set on queues, heavy tails and slowly drifting series; `docs/stopping.md`
//! gives the reasons, and `docs/coverage.md` the coverage that they reach.

use super::{Tally, critical, mean};

/// Fewer values say too little of their own spread.
pub const FEWEST_VALUES: usize = 4;

/// A sample that has missed the rare large values understates its skew as well as its spread,
/// so the Cornish-Fisher term counts this many times.
const SKEW_WEIGHT: f64 = 3.0;

#[derive(Debug, Clone, Copy)]
pub struct Interval {
    pub half_width: f64,
    /// The same with no term for skew, for a caller that allows for that in another way.
    pub unskewed: f64,
    /// The series has come back to its level often enough for an interval to mean something.
    pub is_trusted: bool,
    /// Even short batches are nearly independent. A series that can be made longer must be so.
    pub is_settled: bool,
}

impl Interval {
    /// The interval for a series whose neighbours may be correlated.
    ///
    /// One that has not settled gets the widest of its intervals on short and on long batches.
    /// To refuse it instead would pass only those runs that happened to miss their peaks.
    pub fn of_series(values: &[f64], confidence: f64) -> Option<Self> {
        if values.len() < FEWEST_VALUES {
            return None;
        }
        let all @ [short, long, few] = &[256, 64, 16].map(|count| Batches::of(values, count));
        // A slow drift under quick noise hardly shows between short batches, but does between long ones.
        let is_settled = values.len() >= 16 && short.correlation < 0.3 && long.correlation < 0.2;
        let used = if is_settled { &all[..1] } else { all };
        let is_trusted = few.correlation < 0.6 && long.correlation < 0.8;
        Some(Self { is_trusted, is_settled, ..Self::widest(used, confidence) })
    }

    /// The interval for a record that nothing is known of, and that may drift at any pace.
    pub fn of_record(values: &[f64], confidence: f64) -> Option<Self> {
        let usual = Self::of_series(values, confidence)?;
        let slow = Self::widest(&[32, 8].map(|count| Batches::of(values, count)), confidence);
        let lasting = Batches::of(values, 64).with_a_long_memory(confidence);
        Some(Self { half_width: usual.half_width.max(slow.half_width).max(lasting), ..usual })
    }

    /// The interval for a fitted value, from the influence of each batch on it.
    pub(super) fn of_fit(influences: &[f64], fitted: usize, confidence: f64) -> Self {
        let [short, long] = [1, 4].map(|size| Batches::of(influences, influences.len() / size));
        let is_settled = short.correlation < 0.3 && long.correlation < 0.4;
        let is_trusted = short.correlation < 0.7;
        let all = [Batches { fitted, ..short }, long];
        let used = if is_settled { &all[..1] } else { &all };
        Self { is_trusted, is_settled, ..Self::widest(used, confidence) }
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { half_width: factor * self.half_width, unskewed: factor * self.unskewed, ..self }
    }

    fn widest(batches: &[Batches], confidence: f64) -> Self {
        let widest =
            |weight| batches.iter().map(|it| it.half_width(confidence, weight)).fold(0.0, f64::max);
        let half_width = widest(SKEW_WEIGHT);
        Self { half_width, unskewed: widest(0.0), is_trusted: false, is_settled: false }
    }
}

/// How far a straight line through the series rises from its start to its end, if that is more
/// than chance would give once in 100 times.
pub fn trend(values: &[f64]) -> Option<f64> {
    const BATCHES: usize = 16;
    let size = Some(values.len() / BATCHES).filter(|&size| size > 0)?;
    let means: Vec<_> = values.rchunks_exact(size).rev().map(mean).collect();
    let count = means.len() as f64;
    let level = mean(&means);
    let places = (0..means.len()).map(|place| place as f64 - (count - 1.0) / 2.0);
    let spread: f64 = places.clone().map(|place| place * place).sum();
    let points = places.zip(means.iter().map(|mean| mean - level));
    let slope = points.clone().map(|(place, offset)| place * offset).sum::<f64>() / spread;
    let squares: f64 = points.map(|(place, offset)| (offset - slope * place).powi(2)).sum();
    let error = (squares / (count - 2.0) / spread).sqrt();
    (slope.abs() > critical::student(0.995, count - 2.0) * error).then_some(slope * count)
}

/// The half-width for independent values, given their sum of cubed distances from their mean.
pub fn independent_half_width(tally: &Tally, cubes: f64, confidence: f64) -> f64 {
    Batches { tally: *tally, cubes, correlation: 0.0, fitted: 0 }
        .half_width(confidence, SKEW_WEIGHT / 2.0)
}

struct Batches {
    tally: Tally,
    cubes: f64,
    /// The correlation between each batch and the next.
    correlation: f64,
    /// Each coefficient that was fitted to the batches takes a degree of freedom.
    fitted: usize,
}

impl Batches {
    /// The means of at least `wanted` equal batches, counted back from the end.
    fn of(values: &[f64], wanted: usize) -> Self {
        let size = (values.len() / wanted).max(1);
        let mut means: Vec<_> = values.rchunks_exact(size).map(mean).collect();
        // What is left over at the start is in the mean, so it joins the oldest batch.
        let left_over = &values[..values.len() % size];
        let level = mean(&means);
        if let Some(oldest) = means.last_mut() {
            *oldest += left_over.iter().map(|value| value - level).sum::<f64>() / size as f64;
        }
        let tally: Tally = means.iter().copied().collect();
        let offsets: Vec<_> = means.iter().map(|mean| mean - tally.mean()).collect();
        let squares: f64 = offsets.iter().map(|offset| offset * offset).sum();
        let products: f64 = offsets.windows(2).map(|pair| pair[0] * pair[1]).sum();
        let correlation = if squares > 0.0 { products / squares } else { 0.0 };
        Self {
            tally,
            cubes: offsets.iter().map(|offset| offset.powi(3)).sum(),
            correlation,
            fitted: 0,
        }
    }

    /// The half-width if neighbours keep their correlation however long the batches are.
    ///
    /// The mean of n batches then has n^(2H - 2) of their variance, where the correlation is
    /// 2^(2H - 1) - 1 (Mandelbrot and Van Ness, 1968). Both the spread and the correlation are
    /// measured about that mean, so each lacks that same part.
    fn with_a_long_memory(&self, confidence: f64) -> f64 {
        let count = self.tally.count() as f64;
        let share_at =
            |correlation: f64| count.powf((1.0 + correlation.clamp(0.0, 0.75)).log2() - 1.0);
        let share =
            share_at(self.correlation + (1.0 - self.correlation) * share_at(self.correlation));
        let variance = self.tally.variance() * (1.0 - 1.0 / count) * share / (1.0 - share);
        variance.sqrt() * critical::student_roughly(critical::upper(confidence), count - 1.0)
    }

    fn half_width(&self, confidence: f64, skew_weight: f64) -> f64 {
        let count = self.tally.count() as f64;
        let sd = self.tally.variance().sqrt();
        if !sd.powi(3).is_normal() {
            return sd;
        }
        let correlation = self.correlation.clamp(0.0, 0.999);
        let error = sd * ((1.0 + correlation) / (1.0 - correlation) / count).sqrt();
        let skew = self.cubes / count / sd.powi(3);
        let t = critical::student_roughly(
            critical::upper(confidence),
            count - 1.0 - self.fitted as f64,
        );
        error * (t + skew_weight * skew.abs() * (2.0 * t * t + 1.0) / (6.0 * count.sqrt()))
    }
}
