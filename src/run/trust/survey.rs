//! Finds the outcomes that a study has met too seldom, and has probes tell what each would do.

use std::sync::Arc;

use itertools::Itertools;

use super::effect::{Effect, peaks};
use super::outcomes::{ENOUGH, Outcome};
use super::probe::Probe;
use crate::blocks::Force;
use crate::engine::Period;
use crate::model::Model;
use crate::results::{Results, Trials};

/// With more unmet outcomes than this, several are probed together.
const MOST_LOTS: usize = 24;
const MOST_MILD: usize = 8;
const MOST_NESTED: usize = 32;

/// Probes may spend half as many events as the study, or else this many.
const LEAST_ALLOWANCE: u64 = 60_000;

/// Probes would cost far more than a run with fewer events, which has only its devices' intervals
/// to lose.
const FEWEST_EVENTS: u64 = 20_000;

/// An outcome that is expected so often has most likely been seen.
const SEEN: f64 = 3.0;

/// A site that takes more events than this to reach is better reached through what leads to it.
const FAR: f64 = 20_000.0;

/// An outcome, or a lot of them, that the study has met too seldom.
pub struct Unmet {
    pub name: String,
    /// How often the study should have met it, and how often would be enough.
    pub expected: f64,
    pub enough: f64,
    /// The part of `expected` that does not grow with the study.
    pub presumed: f64,
    /// What it does each time. There is none if no probe got as far as its site.
    pub effect: Option<Arc<Effect>>,
}

#[derive(Clone)]
struct Lot {
    outcomes: Vec<usize>,
    /// The lot that leads to this one, and how often one of its outcomes gives one of these.
    gateway: Option<(usize, f64)>,
    effect: Option<Arc<Effect>>,
}

#[derive(Clone)]
pub struct Survey {
    outcomes: Arc<[Outcome]>,
    is_probed: Vec<bool>,
    lots: Vec<Lot>,
    seed: u64,
    period: Period,
}

/// What a study has done so far.
struct Done<'a> {
    model: &'a Model,
    trials: &'a [Trials],
    /// The events of all its runs.
    events: f64,
    longest_queue: f64,
    /// The events that each probe may spend to be more exact.
    allowance: u64,
}

impl Survey {
    pub fn new(outcomes: Vec<Outcome>, seed: u64, period: Period) -> Self {
        let is_probed = vec![false; outcomes.len()];
        Self { outcomes: outcomes.into(), is_probed, lots: Vec::new(), seed, period }
    }

    pub fn unmet(&mut self, model: &Model, results: &Results) -> Vec<Unmet> {
        let is_brief = results.stop.events < FEWEST_EVENTS
            && model.run.require.is_empty()
            && !results.measures.values().any(|measure| measure.trusted);
        if is_brief {
            self.unprobed(model, &results.trials)
        } else {
            self.all_unmet(model, results)
        }
    }

    /// The outcomes that have most likely been missed, each with an effect that may be anything.
    fn unprobed(&self, model: &Model, trials: &[Trials]) -> Vec<Unmet> {
        let unmet = |outcome: &Outcome| {
            let expected = outcome.expected_in(outcome.trials(trials));
            let is_missed = expected > 0.0 && expected < SEEN.min(outcome.enough());
            (is_missed && !outcome.is_mild()).then(|| Unmet {
                name: outcome.name(model),
                expected,
                enough: outcome.enough(),
                presumed: outcome.presumed(),
                effect: None,
            })
        };
        self.outcomes.iter().filter_map(unmet).collect()
    }

    /// The unmet outcomes with their effects, however brief the study is.
    pub fn all_unmet(&mut self, model: &Model, results: &Results) -> Vec<Unmet> {
        let longest_queue =
            results.blocks.values().map(|block| peaks(block)[0]).fold(1.0, f64::max);
        let done = Done {
            model,
            trials: &results.trials,
            events: results.stop.events as f64,
            longest_queue,
            allowance: 0,
        };
        let mut wanted = self.wanted(&done);
        // The usual tails matter to a mean, and hardly to the devices of a run too short for one.
        if !results.measures.values().any(|measure| measure.trusted) {
            wanted.retain(|lot| !self.outcomes[lot[0]].is_mild());
        }
        let allowance = (results.stop.events / 2).max(LEAST_ALLOWANCE) / wanted.len().max(1) as u64;
        let done = Done { allowance, ..done };
        for lot in wanted {
            let lot: Vec<_> = lot.into_iter().filter(|&index| !self.is_probed[index]).collect();
            if !lot.is_empty() {
                self.probe(lot, None, &[], &done);
            }
        }
        let unmet = |lot: &Lot| {
            let through = lot
                .gateway
                .map_or(0.0, |(gateway, times)| times * self.most_expected(gateway, &done));
            let all =
                lot.outcomes.iter().map(|&index| (index, self.expected(index, &done).max(through)));
            let lacking = all.filter(|&(index, expected)| expected < self.outcomes[index].enough());
            let (index, expected) = lacking.max_by(|a, b| a.1.total_cmp(&b.1))?;
            let outcome = &self.outcomes[index];
            let others = if lot.outcomes.len() > 1 { ", or a rare outcome near it" } else { "" };
            let name = outcome.name(model) + others;
            let is_telling = lot.effect.is_some() || !outcome.is_mild();
            is_telling.then(|| Unmet {
                name,
                expected,
                enough: outcome.enough(),
                presumed: outcome.presumed(),
                effect: lot.effect.clone(),
            })
        };
        self.lots.iter().filter_map(unmet).collect()
    }

    fn expected(&self, index: usize, done: &Done) -> f64 {
        let outcome = &self.outcomes[index];
        outcome.expected_in(outcome.trials(done.trials))
    }

    fn most_expected(&self, lot: usize, done: &Done) -> f64 {
        let Lot { outcomes, gateway, .. } = &self.lots[lot];
        let through =
            gateway.map_or(0.0, |(gateway, times)| times * self.most_expected(gateway, done));
        outcomes.iter().map(|&index| self.expected(index, done)).fold(through, f64::max)
    }

    fn is_unmet(&self, index: usize, done: &Done) -> bool {
        self.expected(index, done) < self.outcomes[index].enough()
    }

    /// The events between two trials at an outcome's sites. A cycle is forced at the very start.
    fn distance(&self, index: usize, done: &Done) -> f64 {
        let outcome = &self.outcomes[index];
        if outcome.is_at_hand() { 0.0 } else { done.events / outcome.trials(done.trials).count }
    }

    /// The lots to probe next, the nearest first, since those lead to the others.
    fn wanted(&self, done: &Done) -> Vec<Vec<usize>> {
        let open = (0..self.outcomes.len())
            .filter(|&index| !self.is_probed[index] && self.expected(index, done) > 0.0)
            .sorted_by(|&a, &b| self.distance(a, done).total_cmp(&self.distance(b, done)));
        let (unmet, met): (Vec<_>, Vec<_>) = open.partition(|&index| self.is_unmet(index, done));
        let has_far_ones = unmet.iter().any(|&index| self.distance(index, done) > FAR);
        let may_lead_there = |&index: &usize| {
            has_far_ones
                && !self.outcomes[index].is_mild()
                && done.events / self.expected(index, done) > FAR / 2.0
        };
        let gateways = met.into_iter().filter(may_lead_there).take(MOST_MILD);
        let (mild, mut sharp): (Vec<_>, Vec<_>) =
            unmet.into_iter().partition(|&index| self.outcomes[index].is_mild());
        if sharp.len() > MOST_LOTS {
            sharp.retain(|&index| self.expected(index, done) < SEEN);
        }
        let room = MOST_LOTS.saturating_sub(self.lots.len() / 2).max(1);
        let mild = mild.into_iter().rev().take(MOST_MILD.min(room - 1));
        let lots = sharp.chunks(sharp.len().div_ceil(room).max(1)).map(<[_]>::to_vec);
        gateways.map(|index| vec![index]).chain(lots).chain(mild.map(|index| vec![index])).collect()
    }

    /// Probes a lot, and then each rare outcome that is reached only by way of it.
    fn probe(
        &mut self,
        outcomes: Vec<usize>,
        gateway: Option<(usize, f64)>,
        before: &[Force],
        done: &Done,
    ) {
        let forces = outcomes
            .iter()
            .map(|&index| self.outcomes[index].force(done.trials, done.longest_queue));
        let forces: Vec<_> = before.iter().copied().chain(forces).collect();
        for &index in &outcomes {
            self.is_probed[index] = true;
        }
        let probe = Probe {
            model: done.model,
            seed: self.seed,
            period: self.period,
            before,
            forces: &forces,
            allowance: done.allowance,
        };
        let effect = probe.effect(done.events as u64).map(Arc::new);
        let lot = self.lots.len();
        self.lots.push(Lot { outcomes, gateway, effect: effect.clone() });
        let Some(effect) = effect else { return };
        for index in 0..self.outcomes.len() {
            let outcome = &self.outcomes[index];
            let further = outcome.trials(&effect.trials);
            let is_remote =
                outcome.trials(done.trials).count < ENOUGH || self.distance(index, done) > FAR;
            let is_behind = is_remote && further.count >= 0.25 && !outcome.is_at_hand();
            let has_room =
                self.lots.iter().filter(|lot| lot.gateway.is_some()).count() < MOST_NESTED;
            if is_behind && !self.is_probed[index] && self.is_unmet(index, done) && has_room {
                let times = outcome.expected_in(further);
                // A copy that the gateway leads to may not be the busiest.
                let done = Done {
                    trials: if outcome.sites.len() > 1 { &effect.trials } else { done.trials },
                    ..*done
                };
                self.probe(vec![index], Some((lot, times)), &forces, &done);
            }
        }
    }
}
