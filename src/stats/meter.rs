//! Feeds samples to a stopping rule, and decides when the rule takes a look.

use std::ops::Range;
use std::rc::Rc;

use super::batched::{FEWEST_TO_STOP, FEWEST_TO_TRUST, Knowledge};
use super::cells::Cells;
use super::classic::Classic;
use super::controls::{Controls, Mark, Marks};
use super::goal::samples_needed;
use super::histogram::Histogram;
use super::percentile::Retained;
use super::periods::Periods;
use super::{
    Bucket, Census, Estimate, Goal, Interval, Lag, Percentile, Rule, Shape, Summary, batched, sts,
};

/// The history is thinned to stay below this many looks.
const MOST_LOOKS_KEPT: usize = 32;

const PENDING: usize = 64;

/// The samples of one measure under its stopping rule. When it looks depends only on the samples,
/// so a run stops at the same one on any computer.
#[derive(Debug, Clone)]
pub struct Meter {
    goal: Goal,
    cells: Cells,
    histogram: Histogram,
    /// Samples wait here, since taking many in at once is much quicker.
    pending: [f64; PENDING],
    samples: u64,
    /// Those of them that only repeat the one before, as the packets of a bundle do.
    repeats: u64,
    /// The count at which they must be taken in: the buffer is full, or a look is due.
    next_intake: u64,
    classic: Option<Box<Classic>>,
    /// The samples come from outside, so nothing says that they are steady.
    is_a_record: bool,
    controls: Option<(Rc<dyn Controls>, Marks)>,
    periods: Option<Periods>,
    next_look: u64,
    satisfied: bool,
    latest: Estimate,
    looks: u64,
    /// Every `stride`th look is kept.
    stride: u64,
    history: Vec<Estimate>,
}

impl Meter {
    pub fn new(goal: Goal) -> Self {
        let first_look = match goal.rule {
            Rule::Batched => FEWEST_TO_TRUST,
            Rule::Classic => 1,
            Rule::Sts => sts::FIRST_LOOK,
            Rule::None => u64::MAX,
        };
        // A percentile that stops the run needs buckets well below its precision, and many segments.
        let bits = (10.0 / goal.fraction).log2().ceil().clamp(7.0, 13.0) as u32;
        let (bits, segments) = if goal.percentile.is_some() { (bits, 512) } else { (6, 64) };
        Self {
            goal,
            cells: Cells::new(if goal.rule == Rule::Sts { sts::CELLS } else { 2048 }),
            histogram: Histogram::new(bits, segments),
            pending: [0.0; PENDING],
            samples: 0,
            repeats: 0,
            next_intake: 1,
            classic: (goal.rule == Rule::Classic).then(Box::default),
            is_a_record: false,
            controls: None,
            periods: None,
            next_look: first_look.max(goal.minimum),
            satisfied: false,
            latest: Estimate::default(),
            looks: 0,
            stride: 1,
            history: Vec::new(),
        }
    }

    /// A meter for samples that were taken elsewhere, which it also searches for trends and drift.
    pub fn for_a_record(goal: Goal) -> Self {
        Self { is_a_record: true, ..Self::new(goal) }
    }

    /// Corrects the mean by these controls. The published rules take no notice of them.
    pub fn control_by(&mut self, controls: Rc<dyn Controls>) {
        self.controls = Some((controls, Marks::new(PENDING as u64)));
    }

    /// Takes whole periods as batches, each ended by [`Self::end_period`].
    pub fn batch_by_periods(&mut self) {
        self.periods = Some(Periods::new());
    }

    /// Says whether the ends of further periods are wanted.
    pub fn end_period(&mut self) -> bool {
        self.take_in();
        let cells = &self.cells;
        self.periods.take_if(|periods| !periods.close(cells.count(), cells.sum()));
        self.periods.is_some()
    }

    /// The places of the samples that have not been taken in.
    fn waiting(&self) -> Range<usize> {
        let first = self.cells.count() as usize % PENDING;
        first..first + (self.samples - self.cells.count()) as usize
    }

    pub fn census(&self, is_last: bool) -> Census {
        let pending = &self.pending[self.waiting()];
        let count = self.cells.count();
        let sum = self.cells.sum() + self.cells.origin() * count as f64;
        Census::of(&self.histogram, count, sum, pending, is_last)
    }

    /// Takes a sample without looking.
    #[inline(always)]
    pub fn record(&mut self, value: f64) {
        if self.hold(value) {
            self.take_in();
        }
    }

    /// Whether this sample is the one that satisfies the rule.
    #[inline(always)]
    pub fn add(&mut self, value: f64) -> bool {
        if !self.hold(value) {
            return false;
        }
        self.take_in();
        self.samples >= self.next_look && self.look()
    }

    /// Takes so many equal samples, and says whether they satisfy the rule. The published rules cannot.
    pub fn add_repeated(&mut self, value: f64, times: u64) -> bool {
        if times == 0 {
            return false;
        }
        self.take_in();
        self.cells.repeat(value, times);
        self.histogram.repeat(value, times);
        self.samples += times;
        self.repeats += times - 1;
        self.pending[(self.samples - 1) as usize % PENDING] = value;
        self.plan();
        self.samples >= self.next_look && self.look()
    }

    /// Adds a sample to those that wait, and says whether they must now be taken in.
    #[inline(always)]
    fn hold(&mut self, value: f64) -> bool {
        self.pending[self.samples as usize % PENDING] = value;
        self.samples += 1;
        self.samples == self.next_intake
    }

    #[inline(never)]
    fn take_in(&mut self) {
        let values = &self.pending[self.waiting()];
        self.cells.extend(values);
        self.histogram.extend(values);
        if let Some(classic) = &mut self.classic {
            for &value in values {
                classic.add(value);
            }
        }
        if let Some((controls, marks)) = &mut self.controls
            && marks.is_due(self.samples)
        {
            marks.add(mark(&self.cells, &**controls));
        }
        self.plan();
    }

    fn plan(&mut self) {
        let full = (self.samples + 1).next_multiple_of(PENDING as u64);
        self.next_intake =
            if self.next_look > self.samples { full.min(self.next_look) } else { full };
    }

    /// The meter with every sample taken in, as all that reads it needs.
    pub fn settled(&self) -> Self {
        let mut settled = self.clone();
        settled.take_in();
        settled
    }

    #[cold]
    fn look(&mut self) -> bool {
        self.note_a_look();
        self.satisfied = self.latest.may_stop && self.latest.meets(&self.goal);
        let samples = self.samples();
        let next = match self.goal.rule {
            _ if self.satisfied => u64::MAX,
            Rule::Sts => sts::next_look(&self.latest).max(samples + self.cells.width()),
            Rule::Classic => samples,
            _ if samples < FEWEST_TO_STOP => (2 * samples).min(FEWEST_TO_STOP),
            // Every look is a chance to stop on a lucky estimate, so they are spaced out.
            _ => samples + samples / 16,
        };
        self.next_look = next.max(samples.saturating_add(self.goal.increment));
        self.plan();
        self.satisfied
    }

    /// Adds the present estimate to the history.
    pub fn note_a_look(&mut self) {
        self.take_in();
        self.latest = self.estimate();
        if self.looks.is_multiple_of(self.stride) {
            self.history.push(self.latest.clone());
        }
        self.looks += 1;
        if self.history.len() == MOST_LOOKS_KEPT {
            self.history = self.history.iter().step_by(2).cloned().collect();
            self.stride *= 2;
        }
    }

    /// Looks again if the rule was satisfied, since later samples may have undone that.
    pub fn confirm(&mut self) -> bool {
        self.satisfied && (self.latest.samples == self.samples() || self.look())
    }

    pub fn is_satisfied(&self) -> bool {
        self.satisfied
    }

    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// The summary covers all the samples, with any warm-up.
    pub fn summary(&self) -> Summary {
        let (mean, variance) = self.cells.moments_after(0);
        let (min, max) = self.histogram.extremes();
        let last = self.pending[(self.samples as usize + PENDING - 1) % PENDING];
        Summary { mean, sd: variance.sqrt(), min, max, last }
    }

    /// The share of the required samples that is in hand, by the last look.
    pub fn progress(&self) -> f64 {
        let required = self.latest.required.unwrap_or(u64::MAX).max(self.next_look);
        if self.satisfied { 1.0 } else { (self.samples() as f64 / required as f64).min(1.0) }
    }

    pub fn estimate(&self) -> Estimate {
        match (&self.classic, self.goal.rule) {
            (Some(classic), _) => classic.estimate(&self.goal),
            (_, Rule::Sts) => sts::estimate(&self.cells, &self.goal),
            _ => self.batched(),
        }
    }

    fn batched(&self) -> Estimate {
        let knowledge = match &self.controls {
            Some((controls, marks)) => Knowledge::Controlled(marks, mark(&self.cells, &**controls)),
            None if self.is_a_record => Knowledge::Nothing,
            None => Knowledge::Steady,
        };
        let mut estimate = batched::estimate(&self.cells, &self.goal, knowledge);
        if let Some(periods) = &self.periods {
            periods.revise(&mut estimate, self.cells.origin(), &self.goal);
        }
        if self.repeats > 0 {
            let different = self.samples - self.repeats;
            estimate.trusted &= different >= FEWEST_TO_TRUST;
            estimate.may_stop &= different >= FEWEST_TO_STOP;
        }
        if let Some(share) = self.goal.percentile
            && let Some(retained) = Retained::after(&self.histogram, estimate.discarded)
        {
            let (percentile, is_settled) = retained.percentile(share, self.goal.confidence);
            estimate.percentile =
                Some(Percentile { trusted: percentile.trusted && estimate.trusted, ..percentile });
            estimate.may_stop &= is_settled;
        }
        let Percentile { value, half_width, trusted, .. } = estimate.target();
        let samples = estimate.samples;
        let needed = half_width
            .map(|half| samples_needed(half * (samples as f64).sqrt(), self.goal.allowance(value)));
        let fewest =
            if trusted { FEWEST_TO_STOP.min(samples) } else { FEWEST_TO_STOP.max(2 * samples) };
        estimate.required =
            needed.unwrap_or(Some(0)).map(|needed| needed.max(fewest).max(self.goal.minimum));
        estimate
    }

    /// The percentiles of the samples that `estimate` keeps.
    pub fn percentiles(&self, estimate: &Estimate, shares: &[f64]) -> Vec<Percentile> {
        let Some(retained) = Retained::after(&self.histogram, estimate.discarded) else {
            return Vec::new();
        };
        // The published rules trust too soon to vouch for these.
        let is_steady =
            estimate.trusted && self.samples() >= FEWEST_TO_TRUST && self.is_upheld(estimate);
        let percentile = |&share: &f64| {
            let (mut percentile, _) = retained.percentile(share, self.goal.confidence);
            // A short run may have missed the peaks that would raise the whole distribution.
            if let (Some((low, high)), Some(half)) = (percentile.ends(), estimate.half_width)
                && !estimate.may_stop
                && high > percentile.value
                && estimate.mean > 0.0
            {
                let high = high.max(percentile.value * (1.0 + half / estimate.mean));
                percentile = Percentile {
                    trusted: percentile.trusted,
                    ..Percentile::between(low, percentile.value, high)
                };
            }
            // The few long segments of a plain THRUOT would fail their own test by chance, and
            // the mean has passed it on far shorter batches.
            let has_passed = percentile.trusted
                || (self.goal.percentile.is_none() && percentile.half_width.is_some());
            Percentile { trusted: has_passed && is_steady, ..percentile }
        };
        shares.iter().map(percentile).collect()
    }

    /// The histogram of the samples after the first `discarded`.
    pub fn buckets(&self, discarded: u64) -> Vec<Bucket> {
        Retained::after(&self.histogram, discarded).map_or_else(Vec::new, |it| it.buckets)
    }

    /// The spread and the correlations of the samples that `estimate` keeps.
    pub fn shape(&self, estimate: &Estimate, buckets: &[Bucket]) -> Option<Shape> {
        Shape::of(buckets, &self.offsets_kept(estimate), self.cells.width())
    }

    /// The means of the cells after the warm-up, less a constant.
    fn offsets_kept(&self, estimate: &Estimate) -> Vec<f64> {
        self.cells.offsets().split_off((estimate.discarded / self.cells.width()) as usize)
    }

    /// Whether batch means bear out the interval of a published rule. Others need no check.
    pub fn is_upheld(&self, estimate: &Estimate) -> bool {
        const FEWEST_TO_CHECK: u64 = 100;
        // The check's own interval is wider by its skew term, and both are noisy.
        let (confidence, leeway) = match self.goal.rule {
            Rule::Classic => (2.0 * self.goal.confidence - 1.0, 1.6),
            Rule::Sts => (self.goal.confidence, 2.0),
            _ => return true,
        };
        let check = Interval::of_series(&self.offsets_kept(estimate), confidence);
        let agrees = |check: Interval| {
            check.is_trusted
                && estimate.half_width.is_some_and(|own| check.half_width <= leeway * own)
        };
        estimate.variance == 0.0
            || (estimate.samples >= FEWEST_TO_CHECK && check.is_some_and(agrees))
    }

    /// Earlier looks, evenly thinned, and then the present one: the paper's Table 5.
    pub fn history(&self) -> Vec<Estimate> {
        let earlier = self.history.iter().filter(|look| look.samples < self.samples()).cloned();
        earlier.chain((self.samples() > 0).then(|| self.estimate())).collect()
    }

    /// The paper's Table 4, under rule `classic`.
    pub fn lags(&self) -> Vec<Lag> {
        self.classic.as_ref().map_or_else(Vec::new, |classic| classic.lags(&self.goal))
    }
}

fn mark(cells: &Cells, controls: &dyn Controls) -> Mark {
    Mark { samples: cells.count(), sum: cells.sum(), excess: controls.excess() }
}
