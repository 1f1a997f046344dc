//! Takes wires across the edges of composites, once all of them are written out.

use super::{Block, Role, Target};
use crate::deck::Problems;

/// Signals go straight to the blocks that heed them. Data still passes entries and exits, which
/// time it, unless its way ends there. It skips blocks that `when` has left out.
pub fn finish(blocks: &mut [Block], problems: &mut Problems) {
    for index in 0..blocks.len() {
        let is_edge = blocks[index].role.is_edge();
        for number in 0..blocks[index].outputs.len() {
            let pin = &blocks[index].outputs[number];
            let ends = ends_of(&pin.wires, blocks);
            if ends.is_empty() && !pin.control && !pin.optional && !is_edge {
                let cause = format!(
                    "data output `{}` of block `{}` leads to an output that is not wired",
                    pin.name, blocks[index].name
                );
                problems.error(&blocks[index].span, cause, "wire that output of the element");
            }
            if (pin.control || ends.is_empty()) && !is_edge {
                blocks[index].outputs[number].wires = ends;
            }
        }
    }
    for index in 0..blocks.len() {
        for number in 0..blocks[index].outputs.len() {
            // Only a ring of nothing but left-out blocks could go on for ever.
            let onward = |at: &Target| {
                blocks[at.block]
                    .outputs
                    .first()
                    .filter(|_| blocks[at.block].role == Role::Bypassed)?
                    .wires
                    .first()
                    .copied()
            };
            let past = |&wire: &Target| {
                std::iter::successors(Some(wire), onward).take(blocks.len()).last().unwrap_or(wire)
            };
            blocks[index].outputs[number].wires =
                blocks[index].outputs[number].wires.iter().map(past).collect();
        }
    }
    for block in blocks.iter_mut() {
        block.inputs.iter_mut().for_each(|pin| pin.wires.clear());
        let is_edge = block.role.is_edge();
        block
            .outputs
            .iter_mut()
            .filter(|pin| pin.control && is_edge)
            .for_each(|pin| pin.wires.clear());
    }
    for block in 0..blocks.len() {
        for pin in 0..blocks[block].outputs.len() {
            for to in blocks[block].outputs[pin].wires.clone() {
                blocks[to.block].inputs[to.pin].wires.push(Target { block, pin });
            }
        }
    }
}

fn ends_of(wires: &[Target], blocks: &[Block]) -> Vec<Target> {
    let (mut pending, mut crossed, mut ends) =
        (wires.iter().rev().copied().collect::<Vec<_>>(), Vec::new(), Vec::new());
    while let Some(target) = pending.pop() {
        if !matches!(blocks[target.block].role, Role::Entry { .. } | Role::Exit) {
            ends.push(target);
        } else if !crossed.contains(&target) {
            crossed.push(target);
            pending.extend(blocks[target.block].outputs[target.pin].wires.iter().rev());
        }
    }
    ends
}
