//! The transit times at one THRUOT, over all replications.

use indexmap::{IndexMap, IndexSet};

use super::FEWEST_TO_TRUST;
use crate::results::Measure;
use crate::stats::{Estimate, Goal, Percentile, Pool, Ratio, Rule, samples_needed};

pub struct Transits {
    pub goal: Goal,
    mean: Ratio,
    messages: u64,
    histograms: Pool,
    /// The percentiles that the runs report, such as `p99`.
    keys: IndexSet<String>,
    classes: IndexMap<String, Transits>,
}

impl Transits {
    pub fn new(goal: Goal) -> Self {
        Self {
            goal,
            mean: Ratio::default(),
            messages: 0,
            histograms: Pool::default(),
            keys: IndexSet::new(),
            classes: IndexMap::new(),
        }
    }

    pub fn add(&mut self, measure: &Measure) {
        let goal = Goal { rule: Rule::None, percentile: None, ..self.goal };
        for (name, class) in &measure.classes {
            self.classes.entry(name.clone()).or_insert_with(|| Self::new(goal)).add(class);
        }
        self.mean.add(measure.transit.mean, measure.messages as f64);
        self.messages += measure.messages;
        self.histograms.add(&measure.buckets);
        if self.keys.is_empty() {
            self.keys.extend(measure.percentiles.keys().cloned());
        }
    }

    pub fn measure(&self) -> Measure {
        let percentile =
            |key: &String| Some((key.clone(), self.percentile(Measure::share_of(key)?)?));
        let class = |(name, class): (&String, &Self)| (name.clone(), class.measure());
        Measure {
            percentiles: self.keys.iter().filter_map(percentile).collect(),
            classes: self.classes.iter().map(class).collect(),
            messages: self.messages,
            buckets: self.histograms.buckets(),
            // A number that the user chose is not held to the deck's minimum of messages.
            ..Measure::plain(&Goal { minimum: 0, ..self.goal }, &self.estimate())
        }
    }

    fn has_enough_runs(&self) -> bool {
        self.mean.count() >= FEWEST_TO_TRUST
    }

    fn percentile(&self, share: f64) -> Option<Percentile> {
        let found = self.histograms.percentile(share, self.goal.confidence)?;
        Some(Percentile { trusted: found.trusted && self.has_enough_runs(), ..found })
    }

    /// Its samples are the replications that had messages.
    pub fn estimate(&self) -> Estimate {
        let samples = self.mean.count();
        let estimate = Estimate {
            samples,
            mean: self.mean.mean(),
            variance: self.mean.variance(),
            half_width: self.mean.half_width(self.goal.confidence),
            trusted: self.has_enough_runs(),
            percentile: self.goal.percentile.and_then(|share| self.percentile(share)),
            ..Estimate::default()
        };
        let target = estimate.target();
        let required = match target.half_width {
            Some(half) => {
                samples_needed(half * (samples as f64).sqrt(), self.goal.allowance(target.value))
            }
            // Too few messages have reached the tail to say how many more it needs.
            None => (samples > 1).then_some(2 * samples),
        };
        Estimate { required: required.map(|required| required.max(FEWEST_TO_TRUST)), ..estimate }
    }
}
