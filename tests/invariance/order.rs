//! The order of the blocks in a deck.

use crate::check::{Change, check};
use crate::deck::{Block, Deck};
use crate::diagrams::{chain, continuous, tied};
use crate::dice::Dice;

fn shuffled(deck: &Deck) -> Change {
    let mut change = Change::of_all(deck);
    change.deck.blocks.sort_by_key(|block| Dice::new(deck.seed, &block.name).whole(0, 1 << 30));
    change
}

fn starts_by_itself(block: &Block) -> bool {
    block.is_source() || ["shift_scheduler", "personnel_scheduler", "outage"].contains(&block.kind)
}

#[test]
fn order_does_not_matter_without_ties() {
    check("blocks in another order", continuous, shuffled);
}

/// Tied events run in the order that they were scheduled. The deck's order decides that only for
/// the first event of each block that starts by itself, so those blocks keep their order here.
#[test]
fn with_ties_only_the_order_of_sources_and_schedules_matters() {
    check("blocks in another order, but for sources and schedules", tied, |deck| {
        let mut change = shuffled(deck);
        let starters = deck.blocks.iter().filter(|block| starts_by_itself(block));
        let places = change.deck.blocks.iter_mut().filter(|block| starts_by_itself(block));
        for (place, starter) in places.zip(starters) {
            *place = starter.clone();
        }
        change
    });
}

#[test]
fn order_does_not_matter_in_a_chain_with_ties() {
    check("a chain's blocks in another order", chain, |deck| {
        let mut change = shuffled(deck);
        change.ignore_order_of_ties();
        change
    });
}
