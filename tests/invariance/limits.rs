//! Limits that are never reached.

use crate::check::{Change, check};
use crate::deck::Block;
use crate::diagrams::either;

/// Gives the settings to each block that suits them, and has no value for the first.
#[track_caller]
pub fn check_settings(suits: impl Fn(&Block) -> bool, settings: &[(&str, &str)]) {
    check(&format!("{settings:?}, which is never reached"), either, |deck| {
        Change::by_block(deck, |change, block, _| {
            if !suits(block) || block.has(settings[0].0) {
                return false;
            }
            for (key, value) in settings {
                change.deck.block(&block.name).set(key, value);
            }
            true
        })
    });
}

pub fn serves_one_by_one(block: &Block) -> bool {
    block.kind == "server" && block.get("discipline") != Some("shared")
}

#[test]
fn a_huge_queue_that_would_lose_changes_nothing() {
    let has_queue = |block: &Block| ["server", "link", "mux", "gate"].contains(&block.kind);
    check_settings(has_queue, &[("capacity", "1000000")]);
}

#[test]
fn a_huge_queue_that_would_block_changes_nothing() {
    let may_block = |block: &Block| ["server", "link"].contains(&block.kind);
    check_settings(may_block, &[("capacity", "1000000"), ("when_full", "block")]);
}

#[test]
fn a_slice_longer_than_any_job_changes_nothing() {
    check_settings(|block| serves_one_by_one(block) || block.kind == "cpu", &[("slice", "1e6 s")]);
}

#[test]
fn balking_at_a_huge_queue_changes_nothing() {
    check_settings(|block| block.kind == "server", &[("balk", "queue > 1000000")]);
}

#[test]
fn a_huge_count_at_a_source_changes_nothing() {
    check_settings(|block| ["generator", "sensor"].contains(&block.kind), &[("count", "1000000")]);
}

fn is_recorder(block: &Block) -> bool {
    ["ram", "tape_recorder"].contains(&block.kind)
}

#[test]
fn what_a_huge_recorder_would_do_when_full_changes_nothing() {
    let with_huge_recorders = |seed| {
        let mut deck = either(seed);
        for recorder in deck.blocks.iter_mut().filter(|block| is_recorder(block)) {
            recorder.set("capacity", "1 Gbit").unset("when_full");
        }
        deck
    };
    check("a recorder that never fills", with_huge_recorders, |deck| {
        Change::by_block(deck, |change, block, dice| {
            if is_recorder(block) {
                change.deck.block(&block.name).set("when_full", dice.pick(&["block", "overwrite"]));
            }
            is_recorder(block)
        })
    });
}
