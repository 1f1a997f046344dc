//! Block diagrams: a model's outline becomes cards and links, which are folded, placed and drawn.

mod cards;
pub mod dot;
mod folding;
mod frames;
mod placing;
mod routing;
pub mod svg;

use std::collections::HashMap;

use crate::results::Results;
use crate::results::diagram::{Diagram, End, Node, Wire};
use cards::Card;
pub use cards::Figures;
pub use frames::Frames;

/// A wire between two cards.
#[derive(Debug, Clone)]
struct Link {
    from: usize,
    to: usize,
    out: String,
    into: String,
    control: bool,
    /// It closes a loop, and so runs from right to left.
    is_back: bool,
}

struct Graph<'a> {
    cards: Vec<Card<'a>>,
    links: Vec<Link>,
}

impl<'a> Graph<'a> {
    /// `owner` is the composite whose inside this is.
    fn of(diagram: &'a Diagram, owner: Option<&str>, figures: &Figures) -> Self {
        // A signal from a block to itself is said in words, since its loop would only be in the way.
        let is_own = |wire: &&Wire| {
            wire.control && wire.from.block.is_some() && wire.from.block == wire.to.block
        };
        let (own, wires): (Vec<_>, Vec<_>) = diagram.wires.iter().partition(is_own);
        let card = |node: &'a Node| {
            let signals_itself = own.iter().any(|wire| wire.to.block.as_ref() == Some(&node.name));
            Card::of(node, owner, signals_itself, figures)
        };
        let mut cards: Vec<_> = diagram.blocks.iter().map(card).collect();
        let places: HashMap<_, _> =
            diagram.blocks.iter().zip(0..).map(|(node, place)| (&node.name, place)).collect();
        let mut edges = HashMap::new();
        let mut card_of = |end: &End, side: &'static str| match &end.block {
            Some(name) => places.get(name).copied(),
            None => Some(*edges.entry((side, end.pin.clone())).or_insert_with(|| {
                cards.push(Card::tag(&end.pin, None));
                cards.len() - 1
            })),
        };
        let links = wires.into_iter().filter_map(|wire| {
            Some(Link {
                from: card_of(&wire.from, "in")?,
                to: card_of(&wire.to, "out")?,
                out: wire.from.pin.clone(),
                into: wire.to.pin.clone(),
                control: wire.control,
                is_back: false,
            })
        });
        let links = links.collect();
        Self { cards, links }
    }

    /// A control wire is marked with the pin that it drives.
    fn label(&self, link: &Link) -> Option<String> {
        let is_between_blocks = [link.from, link.to].iter().all(|&end| !self.cards[end].is_edge());
        (link.control && is_between_blocks && self.cards[link.to].node.is_some())
            .then(|| super::lettering::shortened(&link.into, 12))
    }
}

/// The busiest block, and each composite or array that it is in.
pub fn bottleneck(results: &Results) -> Vec<&str> {
    let owner = |&name: &&str| results.blocks.get(name)?.part_of.as_deref();
    std::iter::successors(results.busiest().map(|(name, _)| name.as_str()), owner).collect()
}
