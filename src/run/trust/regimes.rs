//! Starts a model a second time with a backlog, since congestion may feed itself.
//!
//! A run that starts empty can stay calm for longer than it takes to reach its precision, in a
//! system that never recovers once it is tipped over.

use crate::blocks::{Device, Purpose};
use crate::engine::{Behaviour, Watch};
use crate::model::{Block, Mechanism, Model};
use crate::results::{Congested, Reason, Results, Stop};
use crate::run::Simulation;
use crate::run::simulation::ENDLESS;
use crate::stats::FEWEST_TO_STOP;
use crate::text::thousands::{about, counted};

const LEAST_BACKLOG: f64 = 1000.0;
const MOST_BACKLOG: f64 = 200_000.0;

/// The backlog is this many times the most that the first run held.
const TIMES_THE_PEAK: f64 = 10.0;

const MOST_EVENTS: u64 = 20_000_000;

impl Simulation<'_> {
    /// The congested run, and a sentence on both, if it does not agree with this one.
    pub(in crate::run) fn second_regime(&self, stop: &Stop) -> Option<(Congested, String)> {
        let model = self.model;
        let follows_a_table = |block: &Block| block.is_set("trace") || block.is_set("windows");
        let is_steady = matches!(stop.reason, Reason::Satisfied | Reason::Duration)
            && self.is_random
            && self.seed.listed.is_empty()
            && model.blocks.iter().any(Block::is_endless)
            && !model.blocks.iter().any(follows_a_table);
        if !is_steady
            || !reacts_to_congestion(model)
            || (self.depends_on_time && self.repeat.is_none())
        {
            return None;
        }
        let calm = self.results_with(None, stop.clone());
        if !calm.measures.values().any(|it| it.trusted && it.samples >= FEWEST_TO_STOP) {
            return None;
        }
        let backlogs = self.backlogs(&calm);
        let mut second = Simulation::build(
            model,
            self.seed,
            Purpose::Congested(&backlogs),
            ENDLESS,
            Watch::NOTHING,
        );
        let usual = self.usual_load();
        let stop = loop {
            // A formula that fails on so long a queue shows no second regime.
            if let Some(stop) = second.advance_by(256).ok()? {
                break stop;
            } else if second.time() > 0.0 && second.load() <= usual {
                return None;
            } else if second.events() > MOST_EVENTS {
                break second.stop(Reason::OutOfReach, "its backlog did not clear".to_owned());
            }
        };
        let congested = second.results(stop);
        let backlog = backlogs.iter().sum();
        let detail = disagreement(&calm, &congested, backlog)?;
        let means =
            congested.measures.iter().filter_map(|(name, it)| Some((name.clone(), it.of_mean()?)));
        let found = Congested {
            backlog,
            loss_fraction: congested.system.loss_fraction,
            means: means.collect(),
            stop: congested.stop,
        };
        Some((found, detail))
    }

    /// Each endless source has the share of the backlog that it has of the messages.
    fn backlogs(&self, calm: &Results) -> Vec<u64> {
        let peak = self.executive.trends().of_system().most_held;
        let backlog = (TIMES_THE_PEAK * peak).clamp(LEAST_BACKLOG, MOST_BACKLOG);
        let of_block = |(index, block): (usize, &Block)| match block.mechanism() {
            Mechanism::Console => block.number("terminals") as u64,
            Mechanism::Source if block.is_endless() => {
                let made = self.executive.context().made_by(index) as f64;
                (backlog * made / calm.system.created.max(1) as f64).round() as u64
            }
            _ => 0,
        };
        self.model.blocks.iter().enumerate().map(of_block).collect()
    }

    fn consoles(&self) -> impl Iterator<Item = (usize, &Device)> {
        let devices = self.executive.mechanisms().iter().enumerate();
        devices.filter(|(_, device)| matches!(device, Device::Console(_)))
    }

    /// The messages in the system, without those whose terminals still think.
    fn load(&self) -> f64 {
        let thinking: usize = self.consoles().map(|(_, console)| console.held()).sum();
        let context = self.executive.context();
        (context.messages_about() + context.attempts_about()) as f64 - thinking as f64
    }

    /// The mean of that over the later half of the run.
    fn usual_load(&self) -> f64 {
        let trends = self.executive.trends();
        let thinking: f64 =
            self.consoles().map(|(block, _)| trends.of_block(block).mean_held).sum();
        trends.of_system().mean_held - thinking
    }
}

/// What the two starts found, if they differ by far more than chance.
fn disagreement(calm: &Results, congested: &Results, backlog: u64) -> Option<String> {
    let has_broken_down = matches!(
        congested.stop.reason,
        Reason::Overloaded | Reason::MessageLimit | Reason::Deadlock | Reason::Stalled
    );
    for ((name, first), second) in calm.measures.iter().zip(congested.measures.values()) {
        let Some((mean, half)) = first.mean.zip(first.half_width).filter(|_| first.trusted) else {
            continue;
        };
        let start = format!(
            "the model has two regimes: started empty, `{name}` has a mean of {} s, but started with {},",
            about(mean),
            counted(backlog, "message")
        );
        if has_broken_down {
            return Some(format!("{start} {}", congested.stop.detail));
        }
        if let Some((other, other_half)) =
            second.mean.zip(second.half_width).filter(|_| second.trusted)
            && (other - mean).abs() > 2.0 * (half + other_half)
        {
            return Some(format!("{start} it stays at {} s", about(other)));
        }
        // Where callers give up, a storm shows in the losses and not in the times of the few that succeed.
        let lost = congested.system.loss_fraction;
        if congested.system.created > 20 * backlog && lost > 0.2 + 2.0 * calm.system.loss_fraction {
            return Some(format!("{start} it goes on losing {:.0}% of them", 100.0 * lost));
        }
    }
    None
}

/// Whether the model has feedback, or a formula that reads its queues or its delays.
fn reacts_to_congestion(model: &Model) -> bool {
    reads_congestion(model) || has_a_loop(model)
}

pub fn reads_congestion(model: &Model) -> bool {
    model
        .blocks
        .iter()
        .flat_map(Block::varying)
        .any(|(_, scalar, _)| scalar.formula.reads_congestion())
}

/// Blocks that nothing feeds are taken away, one by one. What is left lies in or behind a loop.
/// A reply to a console is no feedback, since it only frees its terminal.
fn has_a_loop(model: &Model) -> bool {
    let targets = |block: &Block| {
        let is_a_rule = block.mechanism() == Mechanism::Thruot;
        let pins = block.outputs.iter().filter(move |pin| !(pin.control && is_a_rule));
        let targets = pins.flat_map(|pin| &pin.wires).map(|wire| wire.block);
        targets.filter(|&to| model.blocks[to].mechanism() != Mechanism::Console).collect::<Vec<_>>()
    };
    let mut feeders = vec![0; model.blocks.len()];
    for target in model.blocks.iter().flat_map(targets) {
        feeders[target] += 1;
    }
    let mut unfed: Vec<_> = (0..feeders.len()).filter(|&block| feeders[block] == 0).collect();
    while let Some(block) = unfed.pop() {
        for target in targets(&model.blocks[block]) {
            feeders[target] -= 1;
            if feeders[target] == 0 {
                unfed.push(target);
            }
        }
    }
    feeders.iter().any(|&count| count > 0)
}
