//! What a user should know before trusting a run's figures.

use std::collections::HashMap;

use super::Simulation;
use super::diagnosis::{ENOUGH_CYCLES, FEW_CYCLES};
use crate::engine::seconds;
use crate::model::{Mechanism, Model};
use crate::results::{Measure, Reason, Results, Topic, Warning};
use crate::text::thousands::counted;

/// A smaller share of the time is only rounding.
const ROUNDING: f64 = 1e-9;

impl Simulation<'_> {
    /// `overload` describes a queue that was growing when the run ended.
    pub(super) fn warnings(&self, results: &Results, overload: Option<String>) -> Vec<Warning> {
        let stop = &results.stop;
        let mut warnings = Vec::new();
        if let Some(remedy) = self.remedy(stop.reason) {
            warnings.push(Warning::new(
                Topic::Stopped,
                format!("The run was stopped because {}. {remedy}", stop.detail),
            ));
        } else if let (Some(overload), Some(remedy)) = (overload, Reason::Overloaded.remedy()) {
            warnings.push(Warning::new(
                Topic::Stopped,
                format!("As the run ends, {overload}. {remedy}"),
            ));
        } else if let Some(part) = self.unmet_part().filter(|_| !results.measures.is_empty()) {
            warnings.push(Warning::new(Topic::Intervals, format!(
                "No interval is given, because {part} in this run, and so may have a far larger effect than it shows. \
                 Run for longer, or use `--replications` with a `duration`."
            )));
        } else {
            warnings.extend(
                results.measures.iter().filter_map(|(name, measure)| of_measure(name, measure)),
            );
        }
        let has_intervals =
            !self.is_terminating && results.measures.values().any(|measure| measure.trusted);
        let repeats = self.repeat.is_some_and(|period| 2.0 * seconds(period) <= stop.time);
        if self.depends_on_time && has_intervals && !repeats {
            warnings.push(Warning::new(Topic::Intervals, "The model changes with `now`, so the intervals hold only for the time that was simulated."));
        }
        if has_intervals
            && self.is_random
            && let Some(name) = self.drifting_state()
        {
            warnings.push(Warning::new(Topic::Intervals, format!(
                "{name} is still rising or falling as the run ends, so the intervals hold only for the time that was simulated."
            )));
        }
        if stop.reason.is_cut() {
            warnings.insert(0, Warning::new(Topic::Unfinished, format!("The run is unfinished: {}. Another run may be cut elsewhere, and give other figures.", stop.detail)));
        }
        if let Some((cycles @ ..ENOUGH_CYCLES, block)) =
            self.slowest(false).filter(|&(cycles, _)| {
                has_intervals
                    && (stop.reason == Reason::Satisfied || self.is_random && cycles < FEW_CYCLES)
            })
        {
            warnings.push(Warning::new(Topic::Intervals, format!(
                "{} went through only {} before the run stopped, so the intervals may miss its effect. \
                 If it matters, raise the THRUOT's `minimum` or the run's `duration`.",
                self.name(block), counted(cycles, "cycle")
            )));
        }
        if stop.reason == Reason::Drained && results.system.held > 0 {
            let fullest = results
                .blocks
                .iter()
                .enumerate()
                .filter(|(_, (_, block))| block.parts == 0)
                .max_by_key(|(_, (_, block))| block.held);
            warnings.extend(fullest.map(|(index, (name, _))| {
                Warning::new(
                    Topic::Stranded(index),
                    format!(
                        "{} would wait for ever; `{name}` holds the most.",
                        counted(results.system.held, "message")
                    ),
                )
            }));
        }
        warnings.extend(of_devices(self.model, results));
        warnings
    }
}

fn of_devices(model: &Model, results: &Results) -> Vec<Warning> {
    let mut warnings = model.warnings_for(results.stop.time);
    if results.warmup == 0.0 && model.run.warmup > 0.0 {
        warnings.push(Warning::new(
            Topic::InWarmUp,
            "The run ended within its warm-up, so the device reports cover the warm-up itself.",
        ));
    }
    for (index, block) in model.blocks.iter().enumerate() {
        let name = &block.name;
        if block.mechanism() == Mechanism::Source
            && !block.is_set("trace")
            && let Some(result) =
                results.blocks.get(name).filter(|result| result.blocked > ROUNDING)
        {
            warnings.push(Warning::new(Topic::StoodStill(index), format!(
                "`{name}` stood still for {:.1}% of the run because a full block held it up, so it made fewer \
                 messages than its settings say. If it cannot pause, set `when_full` to `lose`, or add a buffer.",
                100.0 * result.blocked
            )));
        }
    }
    warnings.extend(lost_terminals(model, results));
    warnings
}

fn of_measure(name: &str, measure: &Measure) -> Option<Warning> {
    if let Some(warning) = measure.lack_of_samples(name) {
        return Some(Warning::new(Topic::NoSamples, warning));
    }
    let warning = measure.warning(name, "Let the run go on longer, or ask for less.")?;
    Some(Warning::new(Topic::Intervals, warning))
}

/// A request that never comes back leaves its terminal waiting for ever.
fn lost_terminals(model: &Model, results: &Results) -> Vec<Warning> {
    let consoles: HashMap<_, _> = (model.blocks.iter().enumerate())
        .filter(|(_, block)| block.mechanism() == Mechanism::Console)
        .map(|(index, block)| (&block.name, index))
        .collect();
    // A copy may well end elsewhere.
    let has_copies = model.blocks.iter().any(|block| block.mechanism() == Mechanism::Copy);
    let strays = results.deliveries.iter().filter(|delivery| {
        delivery.origin != delivery.user && consoles.contains_key(&delivery.origin) && !has_copies
    });
    let stray = |delivery: &crate::results::Delivery| {
        Warning::new(
            Topic::LostTerminals(consoles[&delivery.origin]),
            format!(
                "{} of console `{}` ended at `{}`, and a terminal with no reply never sends another. Wire the replies back to the console.",
                counted(delivery.messages, "request"),
                delivery.origin,
                delivery.user
            ),
        )
    };
    strays.map(stray).collect()
}
