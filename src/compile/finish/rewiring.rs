//! Takes wires across the edges of composites, once all of them are written out.

use std::collections::HashSet;

use crate::deck::{Allowance, Problems};
use crate::model::{Block, Role, Target};

/// Signals go straight to the blocks that heed them. Data still passes entries and exits, which
/// time it, unless its way ends there. It skips blocks that `when` has left out.
pub fn finish(blocks: &mut [Block], allowance: &Allowance, problems: &mut Problems) -> Option<()> {
    for index in 0..blocks.len() {
        if !blocks[index].role.is_edge() {
            cross_edges(index, blocks, allowance, problems)?;
        }
    }
    let past = past_bypasses(blocks);
    for block in blocks.iter_mut() {
        let is_edge = block.role.is_edge();
        for pin in &mut block.outputs {
            if pin.control && is_edge {
                pin.wires.clear();
            }
            for wire in &mut pin.wires {
                *wire = past[wire.block].unwrap_or(*wire);
            }
        }
    }
    for block in 0..blocks.len() {
        for pin in 0..blocks[block].outputs.len() {
            for wire in 0..blocks[block].outputs[pin].wires.len() {
                let to = blocks[block].outputs[pin].wires[wire];
                blocks[to.block].inputs[to.pin].wires.push(Target { block, pin });
            }
        }
    }
    // A `ram` leads its `ack` to its recorder, which must know whether anything comes that way.
    for block in 0..blocks.len() {
        for pin in 0..blocks[block].inputs.len() {
            if blocks[block].is_a_side_input(pin) && is_unfed(block, pin, blocks) {
                blocks[block].inputs[pin].wires.clear();
            }
        }
    }
    Some(())
}

/// Whether nothing leads to this input but the unwired inputs of the composites around it.
fn is_unfed(block: usize, pin: usize, blocks: &[Block]) -> bool {
    blocks[block].inputs[pin].wires.iter().all(|from| {
        matches!(blocks[from.block].role, Role::Entry { .. })
            && is_unfed(from.block, from.pin, blocks)
    })
}

fn cross_edges(
    index: usize,
    blocks: &mut [Block],
    allowance: &Allowance,
    problems: &mut Problems,
) -> Option<()> {
    for number in 0..blocks[index].outputs.len() {
        let Block { name, span, outputs, .. } = &blocks[index];
        let pin = &outputs[number];
        if !pin.wires.iter().any(|wire| blocks[wire.block].role.is_edge()) {
            continue;
        }
        let (ends, crossings) = ends_of(&pin.wires, blocks);
        allowance.spend(ends.len() + crossings, span, problems)?;
        if ends.is_empty() && !pin.control && !pin.optional {
            let output = format!("data output `{}` of block `{name}`", pin.name);
            let cause = format!("{output} leads to an output that is not wired");
            problems.error(span, cause, "wire that output of the element");
        }
        if pin.control || ends.is_empty() {
            blocks[index].outputs[number].wires = ends;
        }
    }
    Some(())
}

/// Where these wires end, past all edges of composites, and the number of edges on the way.
fn ends_of(wires: &[Target], blocks: &[Block]) -> (Vec<Target>, usize) {
    let mut pending: Vec<_> = wires.iter().rev().copied().collect();
    let mut crossed = HashSet::new();
    let mut ends = Vec::new();
    while let Some(target) = pending.pop() {
        if !blocks[target.block].role.is_edge() {
            ends.push(target);
        } else if crossed.insert(target) {
            pending.extend(blocks[target.block].outputs[target.pin].wires.iter().rev());
        }
    }
    (ends, crossed.len())
}

/// For each block that is left out, where a wire to it goes instead.
fn past_bypasses(blocks: &[Block]) -> Vec<Option<Target>> {
    let onward = |block: &Block| {
        block.outputs.first().filter(|_| block.role == Role::Bypassed)?.wires.first().copied()
    };
    let mut past = vec![None; blocks.len()];
    let mut is_seen = vec![false; blocks.len()];
    for start in 0..blocks.len() {
        let mut way = Vec::new();
        let mut at = start;
        let mut end = None;
        // A ring of nothing but left-out blocks ends where it closes.
        while !is_seen[at]
            && let Some(next) = onward(&blocks[at])
        {
            is_seen[at] = true;
            way.push(at);
            at = next.block;
            end = Some(next);
        }
        let end = past[at].or(end);
        for index in way {
            past[index] = end;
        }
    }
    past
}
