//! Blocks moved into an element of the user's own, and arrays written out.

use crate::check::{Change, check};
use crate::deck::{Block, Deck};
use crate::diagrams::either;
use crate::dice::Dice;

/// A block that draws must keep its name. So must one that another block's setting names.
fn can_move(block: &Block) -> bool {
    let stays = ["user", "thrust", "thruot", "resource", "cpu"].contains(&block.kind);
    let is_scheduler = block.kind.ends_with("scheduler") || block.kind == "outage";
    !(stays || is_scheduler || block.is_source() || block.draws() || block.has("copies"))
}

/// Moves some blocks into the element `part`, which gets a pin for each wire that crosses its edge.
fn wrapped(deck: &Deck) -> Change {
    let feeds_array = |block: &Block| {
        deck.blocks.iter().any(|it| it.has("copies") && it.owner.as_ref() == Some(&block.name))
    };
    let (mut inner, mut outer): (Vec<_>, Vec<_>) = deck.blocks.iter().cloned().partition(|block| {
        !deck.spared.contains(&block.name)
            && can_move(block)
            && !feeds_array(block)
            && Dice::new(deck.seed, &block.name).chance(0.7)
    });
    let moved: Vec<_> = inner.iter().map(|block| block.name.clone()).collect();
    let mut whole = Block::new("whole", "part");

    let mut inputs = Vec::new();
    for wire in outer.iter_mut().flat_map(|block| &mut block.wires) {
        if moved.iter().any(|name| name == wire.block()) {
            let pin = format!("entry_{}", inputs.len());
            let (to, control) = (&wire.to, wire.is_signal);
            inputs.push(format!("{{ name = {pin:?}, to = {to:?}, control = {control} }}"));
            wire.to = format!("whole.{pin}");
        }
    }
    let mut outputs = Vec::new();
    for wire in inner.iter_mut().flat_map(|block| &mut block.wires) {
        if !moved.iter().any(|name| name == wire.block()) {
            let pin = format!("exit_{}", outputs.len());
            outputs.push(format!("{{ name = {pin:?}, control = {} }}", wire.is_signal));
            whole.wire(&pin, &wire.to);
            wire.to = format!("self.{pin}");
        }
    }

    let mut element = format!(
        "about = \"Part of a diagram.\"\ninputs = [{}]\noutputs = [{}]\n[parameters]\n",
        inputs.join(", "),
        outputs.join(", ")
    );
    for resource in outer.iter().filter(|block| ["resource", "cpu"].contains(&block.kind)) {
        element += &format!("{} = {{ kind = \"block\", of = \"resource\" }}\n", resource.name);
        whole.set(&resource.name, &resource.name);
    }
    element += "[blocks]\n";
    for block in &inner {
        element += &block.toml(None);
    }
    outer.push(whole);

    Change {
        deck: Deck { blocks: outer, element: Some(element), ..deck.clone() },
        // An element of one block has that block's figures under its own name.
        touched: if moved.len() > 1 { moved } else { Vec::new() },
        ignored: vec!["whole".into()],
        translate: Some(Box::new(|figures| figures.rename("whole.", ""))),
        ..Change::default()
    }
}

#[test]
fn blocks_do_the_same_inside_an_element() {
    check("blocks wrapped in an element", either, wrapped);
}

#[test]
fn a_block_does_the_same_as_an_array_of_one() {
    check("a block as an array of one", either, |deck| {
        let mut change = Change::by_block(deck, |change, block, _| {
            // Only a data wire in `out` may name a whole array.
            let mut wires = deck.blocks.iter().flat_map(|other| &other.wires);
            let is_named =
                wires.any(|it| it.block() == block.name && (it.is_signal || it.pin != "out"));
            let is_chosen = block.kind == "server" && can_move(block) && !is_named;
            if is_chosen {
                change.deck.block(&block.name).set("copies", 1);
            }
            is_chosen
        });
        // The one copy takes the place of the array's roll-up.
        let arrays = change.touched.clone();
        change.translate = Some(Box::new(move |figures| {
            for name in &arrays {
                figures.ignore(name);
                figures.rename(&format!("{name}[1]"), name);
            }
        }));
        change
    });
}
