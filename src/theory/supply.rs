//! How fast a source makes messages, and for what share of the time a block can work.

use super::law::{Law, Shape};
use super::message::{Message, Mix};
use crate::expr::{Formula, Scalar, Variable};
use crate::model::{Block, Mechanism, Model};

fn mean_of(value: &Scalar) -> Option<f64> {
    Some(Law::of(&value.formula, &|_| None)?.mean)
}

/// Messages per second in the long run, if the source never ran out.
pub fn rate(block: &Block, made: &Mix, model: &Model) -> Option<f64> {
    let gap = |message: &Message| {
        if block.is_set("interval") {
            return Some(message.parameter(block, "interval")?.mean);
        }
        if let Some((rate, _)) = block.arrival_rate() {
            return Some(1.0 / rate.constant()?);
        }
        // With no `rate`, the modes' rates are the speed of its clock.
        let has_rate = block.is_set("rate");
        let rate = if has_rate { message.parameter(block, "rate")?.constant()? } else { 1.0 };
        Some(message.read(Variable::Size)?.mean / rate)
    };
    let gaps = made.iter().map(|(message, chance)| Some(chance * gap(message)?));
    let gap = gaps
        .sum::<Option<f64>>()
        .filter(|_| !block.is_set("trace") && block.reaction().is_none())?;
    let batch = block.quantity("batch").map_or(Some(1.0), |(batch, _)| mean_of(batch))?;
    let speed = speed(block)?;
    // Two cycles may keep step with each other.
    let is_plain = !block.is_wired("on") || !has_modes(block);
    is_plain.then_some(batch * speed * availability(block, model)? / gap)
}

fn has_modes(block: &Block) -> bool {
    block.is_set("durations") || (block.is_set("duty") && block.number("duty") < 1.0)
}

fn speed(block: &Block) -> Option<f64> {
    let Some(speeds) = block.numbers("factors").or_else(|| block.numbers("rates")) else {
        return Some(if block.is_set("duty") { block.number("duty") } else { 1.0 });
    };
    let durations: Vec<_> =
        block.scalars("durations").iter().map(mean_of).collect::<Option<_>>()?;
    let made: f64 = speeds.iter().zip(&durations).map(|(speed, time)| speed * time).sum();
    Some(made / durations.iter().sum::<f64>()).filter(|speed| speed.is_finite())
}

pub fn is_poisson(block: &Block) -> bool {
    let is_exponential = |(interval, _): (&Scalar, _)| {
        !interval.formula.contains(|part| matches!(part, Formula::Variable(_)))
            && Law::of(&interval.formula, &|_| None)
                .is_some_and(|law| law.shape == Shape::Exponential)
    };
    block.quantity("interval").is_some_and(is_exponential)
        && block.number("batch") == 1.0
        && !has_modes(block)
        && !block.is_set("trace")
        && !is_controlled(block)
}

pub fn is_controlled(block: &Block) -> bool {
    block.inputs.iter().any(|pin| pin.control && !pin.wires.is_empty())
}

/// The share of the time that a block can work. It is known for one plain schedule and any
/// failures, which are independent of it and of each other.
pub fn availability(block: &Block, model: &Model) -> Option<f64> {
    let mut share = 1.0;
    for pin in block.inputs.iter().filter(|pin| pin.control && !pin.wires.is_empty()) {
        for signal in pin.wires.iter().map(|wire| &model.blocks[wire.block]) {
            let is_plain = ["windows", "days", "holidays", "miss", "crew"]
                .iter()
                .all(|key| !signal.is_set(key));
            share *= match (pin.name.as_str(), signal.mechanism()) {
                _ if block.number("start_up") > 0.0 => return None,
                ("on" | "play", Mechanism::Scheduler)
                    if pin.wires.len() == 1 && signal.is_set("length") && is_plain =>
                {
                    signal.number("length") / signal.number("period")
                }
                ("down", Mechanism::Outage) if is_plain => {
                    let up = mean_of(signal.quantity("uptime")?.0)?;
                    up / (up + mean_of(signal.quantity("repair")?.0)?)
                }
                _ => return None,
            };
        }
    }
    Some(share).filter(|share| share.is_finite())
}
