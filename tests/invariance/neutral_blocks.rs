//! Blocks that take no time and change no message, put on the wires of a diagram.

use crate::check::{Change, check};
use crate::diagrams::continuous;

/// An element, and the settings with which it does nothing.
type Neutral = (&'static str, &'static [(&'static str, &'static str)]);

const TIMELESS: &[&str] = &[
    "assign", "thrust", "branch", "dmux", "switch", "filter", "release", "copy", "fork", "split",
    "unbatch",
];

#[track_caller]
fn check_on_wires(row: &[Neutral]) {
    check(&format!("{row:?} on a wire"), continuous, |deck| {
        // What a block makes of a message goes on after the others that are on their way at that
        // instant. That decides who is first at a resource which they share.
        let has = |kind| deck.blocks.iter().any(|block| block.kind == kind);
        if ["copy", "split", "batch"].contains(&row[0].0) && has("acquire") && has("activity") {
            return Change::of(deck);
        }
        let mut change = Change::by_block(deck, |change, block, dice| {
            let mut is_changed = false;
            for (place, wire) in block.wires.iter().enumerate() {
                // A wire to an array stands for one to each copy.
                let is_to_array = change.deck.block(wire.block()).has("copies");
                if wire.is_signal || is_to_array || dice.chance(0.5) {
                    continue;
                }
                let mut next = wire.to.clone();
                for (kind, settings) in row.iter().rev() {
                    let name = format!("{kind}_after_{}_{place}", block.name);
                    let neutral = change.add(&name, kind).out(&next);
                    for (key, value) in *settings {
                        neutral.set(key, value);
                    }
                    next = name;
                }
                change.deck.block(&block.name).wires[place].to = next;
                is_changed = true;
            }
            is_changed
        });
        // A message that is held up counts in the last block that it has reached, and not in its sender.
        if deck.blocks.iter().any(|block| block.get("when_full") == Some("block")) {
            for block in deck.blocks.iter().filter(|block| TIMELESS.contains(&block.kind)) {
                change.ignore(&[&block.name]);
            }
            for key in
                ["departed", "held", "outputs", "bit_rate", "throughput", "transit", "classes"]
            {
                change.ignore(&[&format!("blocks/*/{key}")]);
            }
        }
        change
    });
}

#[test]
fn a_thrust_changes_nothing() {
    check_on_wires(&[("thrust", &[])]);
}

#[test]
fn an_assign_of_the_same_values_changes_nothing() {
    check_on_wires(&[("assign", &[("priority", "priority"), ("size", "size")])]);
}

#[test]
fn a_branch_with_one_way_changes_nothing() {
    check_on_wires(&[("branch", &[])]);
}

#[test]
fn a_copy_with_one_output_changes_nothing() {
    check_on_wires(&[("copy", &[])]);
}

#[test]
fn an_open_gate_changes_nothing() {
    check_on_wires(&[("gate", &[])]);
}

#[test]
fn a_split_in_one_and_a_join_change_nothing() {
    check_on_wires(&[("split", &[("count", "1")]), ("join", &[])]);
}

#[test]
fn a_batch_of_one_and_an_unbatch_change_nothing() {
    check_on_wires(&[("batch", &[("count", "1")]), ("unbatch", &[])]);
}
