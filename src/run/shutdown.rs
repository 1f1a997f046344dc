//! Which THRUOTs must be satisfied for a run to stop.

use super::Simulation;
use super::diagnosis::Verdict;
use crate::blocks::Device;
use crate::blocks::Thruot;
use crate::model::{Mechanism, Model};
use crate::results::Reason;
use crate::stats::Rule;

/// The run stops when `needed` of these THRUOTs are satisfied.
#[derive(Clone)]
pub struct Condition {
    pub thruots: Vec<usize>,
    pub needed: usize,
}

/// One condition for each shutdown THRUOT, or else one that all are satisfied.
pub fn conditions(model: &Model) -> Vec<Condition> {
    // A run that is to drain must not stop with messages on their way.
    if model.run.drain {
        return Vec::new();
    }
    let asks = |index: &usize| model.blocks[*index].asks_precision();
    let mut conditions = Vec::new();
    for block in model.blocks.iter().filter(|block| block.mechanism() == Mechanism::Thruot) {
        let thruots: Vec<_> =
            block.wires_into("satisfied").iter().map(|wire| wire.block).filter(asks).collect();
        // A THRUOT under rule `none` is never satisfied, so it is not waited for.
        let needed = (block.number("stop_count") as usize).min(thruots.len());
        if needed > 0 {
            conditions.push(Condition { thruots, needed });
        }
    }
    let thruots: Vec<_> = (0..model.blocks.len()).filter(asks).collect();
    if conditions.is_empty() && !thruots.is_empty() {
        conditions.push(Condition { needed: thruots.len(), thruots });
    }
    conditions
}

/// One condition, that every THRUOT which messages can reach is satisfied.
pub fn of_every_thruot(model: &Model) -> Vec<Condition> {
    let reached = model.thruots().filter(|(_, block)| block.is_reached);
    let thruots: Vec<_> = reached.map(|(index, _)| index).collect();
    Vec::from_iter((!thruots.is_empty()).then_some(Condition { needed: thruots.len(), thruots }))
}

impl Simulation<'_> {
    fn thruots<'a>(
        &'a self,
        condition: &'a Condition,
    ) -> impl Iterator<Item = (usize, &'a Thruot)> {
        condition.thruots.iter().filter_map(|&block| match &self.executive.mechanisms()[block] {
            Device::Thruot(thruot) => Some((block, thruot)),
            _ => None,
        })
    }

    fn satisfied(&self, condition: &Condition) -> usize {
        self.thruots(condition)
            .filter(|(block, thruot)| self.is_done(*block, &thruot.meter))
            .count()
    }

    /// The share of its samples that the nearest condition has.
    pub(super) fn progress_by_precision(&self) -> Option<f64> {
        let progress = |condition| {
            let mut shares: Vec<_> =
                self.thruots(condition).map(|(_, thruot)| thruot.meter.progress()).collect();
            shares.sort_by(|a, b| b.total_cmp(a));
            shares[condition.needed - 1]
        };
        self.conditions.iter().map(progress).reduce(f64::max)
    }

    /// Ends the run if enough THRUOTs are satisfied by their samples up to now.
    pub(super) fn review(&mut self) -> Option<Verdict> {
        let is_met = |condition: &&Condition| self.satisfied(condition) >= condition.needed;
        let met: Vec<_> = self.conditions.iter().filter(is_met).cloned().collect();
        for condition in met {
            // The published rules stop where they say, right or wrong.
            let is_careful = self
                .thruots(&condition)
                .any(|(_, thruot)| thruot.meter.goal().rule == Rule::Batched);
            if is_careful && (self.is_between_looks() || self.is_held() || self.is_too_early()) {
                continue;
            }
            for &block in &condition.thruots {
                self.executive.with_block(block, |behaviour, context| {
                    if let Device::Thruot(thruot) = behaviour {
                        thruot.confirm(context);
                    }
                });
            }
            let asked = self.model.blocks.iter().filter(|block| block.asks_precision()).count();
            let detail = match self.satisfied(&condition) {
                satisfied if satisfied < condition.needed => continue,
                satisfied if satisfied == asked => {
                    "the precision that was asked for is met".to_owned()
                }
                _ => format!(
                    "the shutdown THRUOT needed {} of the {asked} THRUOTs to be satisfied",
                    condition.needed
                ),
            };
            if is_careful && self.caution.is_some() {
                return self.last_word(&condition, detail);
            }
            return Some((Reason::Satisfied, detail));
        }
        None
    }

    /// Ends the run once all that still waits is THRUOTs that get no messages.
    pub(super) fn starvation(&mut self) -> Option<Verdict> {
        let events = self.executive.events();
        let mut starved = None;
        let mut is_hopeless = true;
        for condition in &self.conditions {
            let samples: Vec<_> = self
                .thruots(condition)
                .map(|(block, thruot)| (block, thruot.seen(), thruot.meter.is_satisfied()))
                .collect();
            let mut hopeful = 0;
            for (block, seen, is_satisfied) in samples {
                let last = self.last_samples.entry(block).or_default();
                if last.0 != seen {
                    *last = (seen, events);
                }
                let idle_events = events - last.1;
                if !is_satisfied && self.is_starved(block, idle_events) {
                    starved = Some((block, seen, idle_events));
                } else {
                    hopeful += 1;
                    is_hopeless &= is_satisfied;
                }
            }
            is_hopeless &= hopeful < condition.needed;
        }
        let (block, seen, idle_events) = starved.filter(|_| is_hopeless)?;
        let name = self.name(block);
        Some((
            Reason::Starved,
            match seen {
                0 => format!("no message with a THRUST's stamp reaches THRUOT {name}"),
                _ => {
                    format!("no message has reached THRUOT {name} in the last {idle_events} events")
                }
            },
        ))
    }
}
