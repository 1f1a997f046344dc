//! Makes a failing deck as small as it can be while it still fails.

use crate::deck::Deck;

pub fn shrink(mut deck: Deck, fails: impl Fn(&Deck) -> bool) -> Deck {
    loop {
        let before = deck.clone();
        let mut place = 0;
        while let Some(smaller) = smaller_decks(&deck).into_iter().nth(place) {
            if fails(&smaller) {
                deck = smaller;
            } else {
                place += 1;
            }
        }
        if deck == before {
            return deck;
        }
    }
}

fn smaller_decks(deck: &Deck) -> Vec<Deck> {
    let mut decks = Vec::new();
    if deck.warmup > 0.0 {
        decks.push(Deck { warmup: 0.0, ..deck.clone() });
    }
    for block in deck.blocks.iter().rev().filter(|block| block.owner.is_none()) {
        let ways = block.wires.iter().filter(|wire| !wire.is_signal && wire.pin == "out").count();
        // A router that owns a block sends messages back through it, and that way has no exit.
        let is_loop = ["branch", "dmux"].contains(&block.kind)
            && deck.blocks.iter().any(|it| it.owner.as_ref() == Some(&block.name));
        for way in 0..if is_loop { 1 } else { ways.max(1) } {
            decks.extend(without(deck, &block.name, way));
        }
    }
    for (index, block) in deck.blocks.iter().enumerate() {
        for setting in block.settings.iter().filter(|setting| setting.is_optional) {
            let mut smaller = deck.clone();
            smaller.blocks[index].unset(&setting.key);
            decks.push(smaller);
        }
        if block.has("mtbf") {
            let mut smaller = deck.clone();
            smaller.blocks[index].unset("mtbf");
            smaller.blocks[index].unset("mttr");
            decks.push(smaller);
        }
        for (place, wire) in block.wires.iter().enumerate() {
            if wire.is_signal || wire.pin != "out" {
                let mut smaller = deck.clone();
                smaller.blocks[index].wires.remove(place);
                decks.push(smaller);
            }
        }
    }
    for block in deck.blocks.iter().filter(|block| !deck.spared.contains(&block.name)) {
        let mut smaller = deck.clone();
        smaller.spared.push(block.name.clone());
        decks.push(smaller);
    }
    let duration = deck.duration - (deck.duration * 0.4).floor();
    if duration > deck.warmup && duration < deck.duration {
        decks.push(Deck { duration, ..deck.clone() });
    }
    decks
}

/// Drops a block and those that it owns. Its messages go straight to its output number `way`.
fn without(deck: &Deck, name: &str, way: usize) -> Option<Deck> {
    let mut deck = deck.clone();
    let index = deck.blocks.iter().position(|block| block.name == name)?;
    let block = deck.blocks.remove(index);
    let mut outputs = block.wires.iter().filter(|wire| !wire.is_signal && wire.pin == "out");
    let bypass = if block.is_source() { Some("exit") } else { outputs.nth(way).map(|it| &*it.to) };
    for other in &mut deck.blocks {
        other.wires.retain(|wire| !(wire.is_signal && wire.block() == name));
    }
    for wire in deck.wires().filter(|wire| wire.block() == name) {
        wire.to = bypass?.into();
    }
    while let Some(owned) = deck.blocks.iter().find(|it| it.owner.as_deref() == Some(name)) {
        deck = without(&deck, &owned.name, 0)?;
    }
    Some(deck)
}
