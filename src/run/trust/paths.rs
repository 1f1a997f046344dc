//! The blocks that lie before a THRUOT.

use std::collections::HashMap;

use indexmap::IndexSet;

use crate::model::{Block, Mechanism, Model, Role, Target};

fn senders(block: &Block) -> impl Iterator<Item = usize> {
    block.inputs.iter().filter(|pin| !pin.control).flat_map(|pin| &pin.wires).map(|wire| wire.block)
}

/// The way of a request does not go through the blocks that serve its attempts.
fn main_senders(block: &Block, model: &Model) -> impl Iterator<Item = usize> {
    let is_an_attempt = |from: &Target| {
        let sender = &model.blocks[from.block];
        sender.mechanism() == Mechanism::Call && sender.is_a_side_output(from.pin)
    };
    let is_a_call = block.mechanism() == Mechanism::Call;
    let pins = block.inputs.iter().take(if is_a_call { 1 } else { usize::MAX });
    let wires = pins.filter(|pin| !pin.control).flat_map(|pin| &pin.wires);
    wires.filter(move |from| !is_an_attempt(from)).map(|wire| wire.block)
}

/// Every block from which a message can get to this one.
pub fn upstream(model: &Model, thruot: usize) -> IndexSet<usize> {
    let mut found = IndexSet::from([thruot]);
    let mut next = 0;
    while let Some(&block) = found.get_index(next) {
        found.extend(senders(&model.blocks[block]));
        next += 1;
    }
    found
}

/// The blocks whose messages are on their way to a THRUOT with the stamp that it will read.
///
/// The search ends at a block that sorts messages, unless all its ways lead here. The messages
/// before it may be of a slower kind that never comes.
pub fn approach(model: &Model, thruot: usize) -> IndexSet<usize> {
    let from = model.blocks[thruot].reference("from");
    let stamps = |index: usize| {
        let block = &model.blocks[index];
        block.mechanism() == Mechanism::Thrust
            && block.role == Role::Plain
            && from.is_none_or(|from| from == index)
    };
    let mut found = IndexSet::from([thruot]);
    let mut ways_found: HashMap<usize, usize> = HashMap::new();
    let mut next = 0;
    while let Some(&block) = found.get_index(next) {
        for sender in main_senders(&model.blocks[block], model).filter(|&sender| !stamps(sender)) {
            let ways = ways_found.entry(sender).or_default();
            *ways += 1;
            let block = &model.blocks[sender];
            let sorts = matches!(
                block.mechanism(),
                Mechanism::Route
                    | Mechanism::Filter
                    | Mechanism::Fork
                    | Mechanism::Copy
                    | Mechanism::Cache
            );
            if !block.mechanism().makes_messages()
                && (!sorts || *ways == block.successors().count())
            {
                found.insert(sender);
            }
        }
        next += 1;
    }
    found
}
