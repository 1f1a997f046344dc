//! Pools replications. Each is one observation, since its own messages are not independent.

use indexmap::IndexMap;

use crate::blocks::goal_of;
use crate::model::{Mechanism, Model};
use crate::results::{BlockResult, HalfWidths, Measure, Results, Topic, Warning};
use crate::stats::{Estimate, Goal, Percentile, Replicates, Rule, samples_needed};
use crate::text::thousands::counted;

/// Fewer observations say little of their own spread.
const FEWEST_TO_TRUST: u64 = 3;

struct Observed {
    goal: Goal,
    means: Replicates,
    percentiles: Vec<(String, Replicates)>,
    classes: IndexMap<String, Observed>,
}

/// Throughput, utilization, queue length, loss fraction and bits stored.
#[derive(Clone, Default)]
struct Figures([Replicates; 5]);

pub struct Pooled {
    /// The first run's results, with counts summed and summaries merged.
    total: Option<Results>,
    measures: Vec<Observed>,
    blocks: Vec<Figures>,
    system: Figures,
    /// For each topic, the first warning, its replication, and how many replications had one.
    warnings: IndexMap<Topic, (Warning, u64, u64)>,
}

impl Pooled {
    pub fn new(model: &Model) -> Self {
        let thruots = model.blocks.iter().filter(|block| block.mechanism() == Mechanism::Thruot);
        let observed = |block| Observed::new(goal_of(block));
        Self {
            total: None,
            measures: thruots.map(observed).collect(),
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
            let queue = block.queue.as_ref().map_or(0.0, |queue| queue.length.mean);
            let stored = block.storage.as_ref().map_or(0.0, |storage| storage.bits.mean);
            figures.add([block.throughput, block.utilization, queue, block.loss_fraction, stored]);
        }
        self.system.add([run.system.throughput, 0.0, 0.0, run.system.loss_fraction, 0.0]);
        match &mut self.total {
            Some(total) => merge(total, run),
            None => self.total = Some(run),
        }
    }

    /// The replications that the precision needs, unless it is met or no number would do.
    pub fn required(&self) -> Option<u64> {
        let unmet = |observed: &Observed| {
            let estimate = Some(observed.estimate()).filter(|estimate| estimate.samples > 0)?;
            let required = estimate.required.unwrap_or(u64::MAX).saturating_mul(self.count())
                / estimate.samples;
            (observed.goal.rule != Rule::None && !estimate.meets(&observed.goal))
                .then(|| required.max(self.count() + 1))
        };
        self.measures.iter().filter_map(unmet).max()
    }

    pub fn results(&self) -> Option<Results> {
        let mut results = self.total.clone()?;
        for (warning, first, count) in self.warnings.values() {
            let mut warning = warning.clone();
            let all = results.replications;
            if *count < all {
                warning.text += &format!(
                    " This holds for {count} of the {all} replications, and the figures are from number {first}."
                );
            }
            results.warnings.push(warning);
        }
        for ((name, measure), observed) in results.measures.iter_mut().zip(&self.measures) {
            let Measure { from, messages, transit, shape, spent, .. } = measure.clone();
            *measure = Measure { from, messages, transit, shape, spent, ..observed.measure() };
            match results.replications - measure.samples {
                0 => results.warnings.extend(
                    measure
                        .warning(
                            name,
                            "Each replication is one sample; `--replications auto` adds enough.",
                        )
                        .map(|text| Warning::new(Topic::Intervals, text)),
                ),
                empty => results.warnings.push(Warning::new(
                    Topic::NoSamples,
                    format!(
                        "`{name}` measured nothing in {}, which its figures leave out.",
                        counted(empty, "replication")
                    ),
                )),
            }
        }
        for (block, figures) in results.blocks.values_mut().zip(&self.blocks) {
            block.half_widths = figures.half_widths();
        }
        results.system.half_widths = self.system.half_widths();
        results.bound_losses();
        Some(results)
    }
}

impl Observed {
    fn new(goal: Goal) -> Self {
        Self {
            goal,
            means: Replicates::default(),
            percentiles: Vec::new(),
            classes: IndexMap::new(),
        }
    }

    fn measure(&self) -> Measure {
        Measure {
            percentiles: self
                .percentiles
                .iter()
                .map(|(key, values)| (key.clone(), self.figure(values)))
                .collect(),
            classes: self
                .classes
                .iter()
                .map(|(name, class)| (name.clone(), class.measure()))
                .collect(),
            // A number that the user chose is not held to the deck's minimum of messages.
            ..Measure::plain(&Goal { minimum: 0, ..self.goal }, &self.estimate())
        }
    }

    fn add(&mut self, measure: &Measure) {
        let goal = Goal { rule: Rule::None, percentile: None, ..self.goal };
        for (name, class) in &measure.classes {
            self.classes.entry(name.clone()).or_insert_with(|| Self::new(goal)).add(class);
        }
        measure.mean.into_iter().for_each(|mean| self.means.add(mean));
        for (index, (key, percentile)) in measure.percentiles.iter().enumerate() {
            if index == self.percentiles.len() {
                self.percentiles.push((key.clone(), Replicates::default()));
            }
            self.percentiles[index].1.add(percentile.value);
        }
    }

    fn figure(&self, values: &Replicates) -> Percentile {
        let trusted = values.tally.count() >= FEWEST_TO_TRUST;
        Percentile::even(values.mean(), values.half_width(self.goal.confidence), trusted)
    }

    fn estimate(&self) -> Estimate {
        let (Percentile { value: mean, half_width, trusted, .. }, samples) =
            (self.figure(&self.means), self.means.tally.count());
        let key = self.goal.percentile.map(Measure::percentile_key);
        let percentile = self
            .percentiles
            .iter()
            .find(|(own, _)| Some(own) == key.as_ref())
            .map(|(_, values)| self.figure(values));
        let estimate = Estimate {
            samples,
            mean,
            variance: self.means.tally.variance(),
            half_width,
            trusted,
            percentile,
            ..Estimate::default()
        };
        let target = estimate.target();
        let required = target.half_width.and_then(|half| {
            samples_needed(half * (samples as f64).sqrt(), self.goal.allowance(target.value))
        });
        Estimate { required: required.map(|required| required.max(FEWEST_TO_TRUST)), ..estimate }
    }
}

impl Figures {
    fn add(&mut self, values: [f64; 5]) {
        for (replicates, value) in self.0.iter_mut().zip(values) {
            replicates.add(value);
        }
    }

    fn half_widths(&self) -> HalfWidths {
        let half_width = |values: &Replicates| {
            values
                .half_width(HalfWidths::CONFIDENCE)
                .filter(|&half| half > 0.0 && values.tally.count() >= FEWEST_TO_TRUST)
        };
        let [throughput, utilization, queue_length, loss_fraction, storage] =
            self.0.each_ref().map(half_width);
        HalfWidths { throughput, utilization, queue_length, loss_fraction, storage }
    }
}

/// Keeps the mean of a figure over the runs, of which this many came before.
#[derive(Clone, Copy)]
struct Earlier(u64);

impl Earlier {
    fn mean(self, mean: &mut f64, new: f64) {
        *mean += (new - *mean) / (self.0 + 1) as f64;
    }
}

/// The timeline and the history of losses stay those of the first run.
fn merge(total: &mut Results, run: Results) {
    let earlier = Earlier(total.replications);
    total.replications += 1;
    earlier.mean(&mut total.stop.time, run.stop.time);
    total.stop.events += run.stop.events;
    let system = &mut total.system;
    let new = run.system;
    system.transit.pool(system.delivered, new.transit, new.delivered);
    system.created += new.created;
    system.delivered += new.delivered;
    system.lost += new.lost;
    system.held += new.held;
    system.lost_bits += new.lost_bits;
    earlier.mean(&mut system.throughput, new.throughput);
    earlier.mean(&mut system.bit_rate, new.bit_rate);
    earlier.mean(&mut system.loss_fraction, new.loss_fraction);
    for (measure, new) in total.measures.values_mut().zip(run.measures.into_values()) {
        measure.transit.pool(measure.messages, new.transit, new.messages);
        let share = new.messages as f64 / (measure.messages + new.messages).max(1) as f64;
        for block in new.spent.keys() {
            measure.spent.entry(block.clone()).or_default();
        }
        for (block, own) in &mut measure.spent {
            let theirs = new.spent.get(block).copied().unwrap_or_default();
            own.waiting += share * (theirs.waiting - own.waiting);
            own.service += share * (theirs.service - own.service);
        }
        measure.messages += new.messages;
        measure.from.extend(new.from);
        measure.from.sort();
        measure.from.dedup();
    }
    for (block, new) in total.blocks.values_mut().zip(run.blocks.into_values()) {
        merge_block(block, new, earlier);
    }
    for new in run.deliveries {
        match total.deliveries.iter_mut().find(|known| {
            (&known.origin, &known.user, &known.class) == (&new.origin, &new.user, &new.class)
        }) {
            Some(known) => {
                known.transit.pool(known.messages, new.transit, new.messages);
                known.messages += new.messages;
            }
            None => total.deliveries.push(new),
        }
    }
}

fn merge_block(block: &mut BlockResult, new: BlockResult, earlier: Earlier) {
    block.add_counts(&new);
    earlier.mean(&mut block.throughput, new.throughput);
    earlier.mean(&mut block.bit_rate, new.bit_rate);
    earlier.mean(&mut block.loss_fraction, new.loss_fraction);
    block.average_levels(&new, earlier.0);
    for (output, new) in block.outputs.values_mut().zip(new.outputs.into_values()) {
        earlier.mean(&mut output.throughput, new.throughput);
        earlier.mean(&mut output.bit_rate, new.bit_rate);
    }
}
