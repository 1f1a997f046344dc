//! A diagram in the DOT language of Graphviz.

use super::{Figures, Graph};
use crate::results::diagram::Diagram;
use crate::text::printable;

/// `owner` is the composite whose inside this is.
pub fn file(diagram: &Diagram, owner: Option<&str>, figures: &Figures, title: &str) -> String {
    let graph = Graph::of(diagram, owner, figures);
    let id = |card: usize| match graph.cards[card].node {
        Some(node) => escaped(&node.name),
        None => format!("(pin {card})"),
    };
    let mut lines = vec![
        format!("digraph \"{}\" {{", escaped(title)),
        "  rankdir=LR;".to_owned(),
        "  node [shape=box, fontname=Helvetica, fontsize=11];".to_owned(),
        "  edge [fontname=Helvetica, fontsize=9];".to_owned(),
    ];
    for (index, card) in graph.cards.iter().enumerate() {
        let look = match card.node {
            None => ", shape=cds",
            Some(node) if node.copies.is_some() => ", shape=box3d",
            Some(node) if node.inside.is_some() => ", peripheries=2",
            Some(_) => "",
        };
        // In a label, Graphviz reads what begins with `&` as an HTML entity.
        let text: Vec<_> =
            card.lines.iter().map(|(_, line)| escaped(line).replace('&', "&amp;")).collect();
        lines.push(format!("  \"{}\" [label=\"{}\"{look}];", id(index), text.join("\\n")));
    }
    for link in &graph.links {
        let signal = format!(" [style=dashed, arrowhead=empty, label=\"{}\"]", escaped(&link.into));
        let look = if link.control { &signal } else { "" };
        lines.push(format!("  \"{}\" -> \"{}\"{look};", id(link.from), id(link.to)));
    }
    lines.join("\n") + "\n}\n"
}

fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"")
}
