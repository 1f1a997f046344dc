//! Pools replications. Means, shares and percentiles are those of all the messages. For their
//! intervals each run is one observation, since its own messages are not independent.

mod figures;
mod totals;
mod transits;

use indexmap::IndexMap;

use crate::blocks::goal_of;
use crate::model::Model;
use crate::results::{Measure, Results, Topic, Warning};
use crate::stats::Rule;
use crate::text::thousands::counted;
use figures::Figures;
use transits::Transits;

/// Fewer observations say little of their own spread.
const FEWEST_TO_TRUST: u64 = 3;

pub struct Pooled {
    /// The first run's results, with counts summed and summaries merged.
    total: Option<Results>,
    measures: Vec<Transits>,
    blocks: Vec<Figures>,
    system: Figures,
    /// For each topic, the first warning, its replication, and how many replications had one.
    warnings: IndexMap<Topic, (Warning, u64, u64)>,
}

impl Pooled {
    pub fn new(model: &Model) -> Self {
        let observed = |(_, block)| Transits::new(goal_of(block));
        Self {
            total: None,
            measures: model.thruots().map(observed).collect(),
            blocks: Vec::new(),
            system: Figures::default(),
            warnings: IndexMap::new(),
        }
    }

    pub fn count(&self) -> u64 {
        self.total.as_ref().map_or(0, |total| total.replications)
    }

    pub fn mean_events(&self) -> Option<u64> {
        self.total.as_ref().map(|total| total.stop.events / total.replications)
    }

    pub fn add(&mut self, mut run: Results) {
        let number = self.count() + 1;
        // The study says for itself in how many runs a measure had no samples.
        for warning in run.warnings.drain(..).filter(|it| it.topic != Topic::NoSamples) {
            self.warnings.entry(warning.topic).or_insert((warning, number, 0)).2 += 1;
        }
        for (observed, measure) in self.measures.iter_mut().zip(run.measures.values()) {
            observed.add(measure);
        }
        self.blocks.resize(run.blocks.len(), Figures::default());
        for (figures, block) in self.blocks.iter_mut().zip(run.blocks.values()) {
            figures.add_block(block, &run);
        }
        self.system.add_system(&run);
        match &mut self.total {
            Some(total) => totals::merge(total, run),
            None => self.total = Some(run),
        }
    }

    /// The replications that the precision needs, unless it is met or no number would do.
    pub fn required(&self) -> Option<u64> {
        let unmet = |observed: &Transits| {
            let estimate = Some(observed.estimate()).filter(|estimate| estimate.samples > 0)?;
            let required = estimate.required.unwrap_or(u64::MAX).saturating_mul(self.count())
                / estimate.samples;
            (observed.goal.rule != Rule::None && !estimate.meets(&observed.goal))
                .then(|| required.max(self.count() + 1))
        };
        self.measures.iter().filter_map(unmet).max()
    }

    /// `qualify` may widen or withhold the intervals, before anything is said of them.
    pub fn results(&self, qualify: impl FnOnce(&mut Results)) -> Option<Results> {
        let mut results = self.total.clone()?;
        for (warning, first, count) in self.warnings.values() {
            let mut warning = warning.clone();
            let all = results.replications;
            // Only the first run has its bundles checked.
            if *count < all && warning.topic != Topic::Bundles {
                warning.text += &format!(
                    " This holds for {count} of the {all} replications, and the figures are from number {first}."
                );
            }
            results.warnings.push(warning);
        }
        for (measure, observed) in results.measures.values_mut().zip(&self.measures) {
            let Measure { from, messages, transit, shape, spent, unfinished, .. } = measure.clone();
            *measure =
                Measure { from, messages, transit, shape, spent, unfinished, ..observed.measure() };
        }
        for (block, figures) in results.blocks.values_mut().zip(&self.blocks) {
            figures.complete_block(block);
        }
        self.system.complete_system(&mut results.system);
        qualify(&mut results);
        for (name, measure) in &results.measures {
            let empty = results.replications - measure.samples;
            if empty > 0 {
                let runs = counted(empty, "replication");
                let text =
                    format!("`{name}` measured nothing in {runs}, which its figures leave out.");
                results.warnings.push(Warning::new(Topic::NoSamples, text));
            }
            let remedy = "Each replication is one sample; `--replications auto` adds enough.";
            if let Some(text) = measure.warning(name, remedy).filter(|_| measure.samples > 0) {
                results.warnings.push(Warning::new(Topic::Intervals, text));
            }
        }
        results.bound_losses();
        Some(results)
    }
}
