//! Checks the settings that read or change the model's state, where that needs other blocks.

use std::sync::Arc;

use itertools::Itertools;

use crate::compile::values;
use crate::deck::Problems;
use crate::expr::{Aspect, Dimension, Formula, Variable};
use crate::model::{Block, Discipline, Mechanism, Reading, Role, Symbols};

pub fn check(blocks: &[Block], symbols: &Symbols, readings: &[Reading], problems: &mut Problems) {
    for block in blocks.iter().filter(|block| block.role == Role::Plain) {
        check_units(block, blocks, symbols, problems);
        check_rate(block, problems);
        check_pins(block, problems);
        if !readings.is_empty() {
            check_shares(block, blocks, readings, problems);
        }
    }
    if !blocks.iter().any(|block| block.mechanism() == Mechanism::Call) {
        let settings = blocks.iter().flat_map(Block::varying);
        let mut settings = settings.unique_by(|(_, it, _)| Arc::as_ptr(&it.formula));
        let is_tries = |part: &Formula| matches!(part, Formula::Variable(Variable::Tries));
        if let Some((.., span)) = settings.find(|(_, it, _)| it.formula.contains(is_tries)) {
            let cause = "`tries` counts the attempts of a `call`, and the model has none";
            problems.error(
                span,
                cause,
                "for a count of your own, set an attribute in an `assign` block",
            );
        }
    }
}

/// What goes into a variable or a stock must have its unit.
fn check_units(block: &Block, blocks: &[Block], symbols: &Symbols, problems: &mut Problems) {
    let mut require = |name: &str, wanted: Option<Dimension>| {
        if let Some(((scalar, _), wanted)) = block.quantity(name).zip(wanted) {
            problems.accept(block.place(name), scalar.require(wanted));
        }
    };
    match block.mechanism() {
        Mechanism::Assign => {
            require(
                "value",
                block.reference("variable").and_then(|it| symbols.variables[it].dimension),
            );
        }
        Mechanism::Stock => {
            let own = block.level_dimension();
            require("initial", own);
            require("rate", own.map(|it| it.over(Dimension::TIME)));
        }
        Mechanism::Take | Mechanism::Put => {
            require("amount", block.reference("stock").and_then(|it| blocks[it].level_dimension()));
        }
        Mechanism::Autoscaler => {
            require("target", block.quantity("watch").and_then(|(it, _)| it.dimension()))
        }
        _ => {}
    }
}

/// `level(battery) < 20%` would compare with 0.2 J, and `stored(ssr) > 90%` with 0.9 bit.
fn check_shares(block: &Block, blocks: &[Block], readings: &[Reading], problems: &mut Problems) {
    let is_an_amount = |part: &Formula| match *part {
        Formula::Variable(Variable::Block(Aspect::Stored, _)) => true,
        Formula::Variable(Variable::Block(Aspect::Level, index)) => {
            readings[index].blocks.iter().map(|&it| &blocks[it]).any(|read| {
                read.mechanism() == Mechanism::Stock
                    && (100.0..f64::MAX).contains(&read.number("capacity"))
            })
        }
        _ => false,
    };
    let is_a_share = |part: &Formula| part.constant().is_some_and(|it| it > 0.0 && it < 1.0);
    let mixes = |part: &Formula| {
        matches!(part, Formula::Binary(operator, left, right) if operator.compares()
            && (is_an_amount(left) && is_a_share(right) || is_a_share(left) && is_an_amount(right)))
    };
    for (.., span) in block.varying().into_iter().filter(|(_, it, _)| it.formula.contains(mixes)) {
        let cause = "this compares an amount with what looks like a share";
        problems.warn(span, cause, "multiply the share by the capacity, as in `20% * 400 Wh`");
    }
}

fn check_rate(block: &Block, problems: &mut Problems) {
    let Some(rate) = block.followed("rate") else { return };
    if !rate.formula.can_be_followed() {
        let objection = values::cannot_follow("rate");
        problems.error(block.place("rate"), objection.cause, objection.fix);
    } else if block.discipline() == Discipline::TimeSlot {
        let fix = "give it a fixed `rate`, or choose another discipline";
        problems.error(block.place("rate"), "a time slot carries a fixed number of bits", fix);
    }
}

fn check_pins(block: &Block, problems: &mut Problems) {
    let name = &block.name;
    match block.mechanism() {
        Mechanism::Call if !block.is_wired("reply") => {
            let cause = format!("nothing is wired to `{name}.reply`");
            let fix = format!("end the way of its attempts with `out = \"{name}.reply\"`");
            problems.warn(&block.span, cause, fix);
        }
        Mechanism::Recorder
            if !block.awaits_acknowledgement()
                && (block.is_wired("ack") || block.is_wired("erase")) =>
        {
            let cause =
                format!("`{name}` gets acknowledgements, but erases all that it has played");
            problems.error(&block.span, cause, "give it `keep = \"until_acknowledged\"`");
        }
        _ => {}
    }
}
