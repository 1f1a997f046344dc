//! Chooses how much time a bundle of `auto` covers. It is the same for all sources, whatever their rates.

use crate::model::{Block, Mechanism, Model, Pace, sampled};

/// The bundles that the shortest shift, mode or repair should have.
const IN_THE_SHORTEST_PHASE: f64 = 1000.0;

/// The bundles of a whole run. The most take about a second.
const FEWEST: f64 = 10_000.0;
const MOST: f64 = 250_000.0;

/// A run that only a THRUOT stops is taken to last so many of its longest phases.
const PHASES_OF_AN_ENDLESS_RUN: f64 = 100.0;

/// The lengths of the phases that a block goes through.
fn phases_of(block: &Block) -> Vec<f64> {
    match block.mechanism() {
        Mechanism::Source => block.modes().into_iter().map(|(_, time)| time).collect(),
        Mechanism::Scheduler if block.is_set("windows") => {
            // A contact or a shift is seldom shorter than ten minutes.
            vec![600.0, block.number("repeat") / PHASES_OF_AN_ENDLESS_RUN]
        }
        Mechanism::Scheduler => vec![block.number("length"), block.number("period")],
        Mechanism::Outage => {
            Vec::from_iter(block.quantity("repair").map(|(it, _)| sampled(&it.formula, 0.0).mean()))
        }
        _ => Vec::new(),
    }
}

/// The time in which a store fills, if anything acts on how full it is.
fn time_to_fill(block: &Block, bit_rate: f64) -> Option<f64> {
    let is_heeded = block.is_read || block.is_heard();
    (block.mechanism() == Mechanism::Recorder && is_heeded)
        .then(|| block.number("capacity") / bit_rate)
}

/// There is none if the run has neither an end nor a rhythm. It then needs no more packets at a higher rate.
pub fn of(model: &Model, sources: &[(&Block, Pace)]) -> Option<f64> {
    let bit_rate = sources.iter().map(|(_, pace)| pace.fastest * pace.size).sum();
    let of_block = |block| phases_of(block).into_iter().chain(time_to_fill(block, bit_rate));
    let phases: Vec<_> =
        model.blocks.iter().flat_map(of_block).filter(|it| it.is_finite() && *it > 0.0).collect();
    let endless = phases.iter().copied().reduce(f64::max).map(|it| PHASES_OF_AN_ENDLESS_RUN * it);
    let mut active = 0.0;
    for &(source, pace) in sources {
        let time = pace.messages(source, &model.run) / pace.mean;
        active += pace.active * if time.is_finite() { time } else { endless? };
    }
    let shortest = phases.into_iter().fold(f64::INFINITY, f64::min);
    Some((shortest / IN_THE_SHORTEST_PHASE).clamp(active / MOST, active / FEWEST))
}
