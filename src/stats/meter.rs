//! Feeds samples to a stopping rule, and decides when the rule takes a look.

use super::cells::Cells;
use super::classic::Classic;
use super::{Estimate, Goal, Lag, Rule, Summary, Tally, batched};

/// The history is thinned to stay below this many looks.
const MOST_LOOKS_KEPT: usize = 32;

#[derive(Debug, Clone)]
pub struct Meter {
    goal: Goal,
    all: Tally,
    cells: Cells,
    classic: Option<Box<Classic>>,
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
        Self {
            goal,
            all: Tally::default(),
            cells: Cells::default(),
            classic: (goal.rule == Rule::Classic).then(Box::default),
            next_look: if goal.rule == Rule::None { u64::MAX } else { goal.minimum },
            satisfied: false,
            latest: Estimate::default(),
            looks: 0,
            stride: 1,
            history: Vec::new(),
        }
    }

    /// Whether this sample is the one that satisfies the rule.
    #[inline(always)]
    pub fn add(&mut self, value: f64) -> bool {
        self.all.add(value);
        self.cells.add(value);
        if let Some(classic) = &mut self.classic {
            classic.add(value);
        }
        self.cells.count() >= self.next_look && self.look()
    }

    #[cold]
    fn look(&mut self) -> bool {
        self.latest = self.estimate();
        self.satisfied = self.latest.meets(&self.goal);
        let samples = self.samples();
        let gap = if self.classic.is_some() { 1 } else { samples / 10 };
        self.next_look = match self.satisfied {
            true => u64::MAX,
            false => samples.saturating_add(gap.max(self.goal.increment)),
        };
        if self.looks.is_multiple_of(self.stride) {
            self.history.push(self.latest.clone());
        }
        self.looks += 1;
        if self.history.len() == MOST_LOOKS_KEPT {
            self.history = self.history.iter().step_by(2).cloned().collect();
            self.stride *= 2;
        }
        self.satisfied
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
        self.cells.count()
    }

    pub fn summary(&self) -> Summary {
        self.all.summary()
    }

    /// The share of the required samples that is in hand, by the last look.
    pub fn progress(&self) -> f64 {
        let required = self.latest.required.unwrap_or(u64::MAX).max(self.goal.minimum);
        if self.satisfied { 1.0 } else { (self.samples() as f64 / required as f64).min(1.0) }
    }

    pub fn estimate(&self) -> Estimate {
        match &self.classic {
            Some(classic) => classic.estimate(&self.goal),
            None => batched::estimate(&self.cells, &self.goal),
        }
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
