//! The block diagram of a run, with the inside of each composite and the figures of each block.

use maud::{Markup, html};

use super::block;
use crate::report::diagram::{Figures, Frames, svg};
use crate::report::units::count;
use crate::results::Results;
use crate::results::diagram::{Diagram, Node};
use crate::text::printable;

/// So many blocks get plots of their own: those that messages stay in longest.
const MOST_PLOTTED: usize = 30;

pub fn model(diagram: &Diagram, results: &Results) -> Markup {
    let mut figures = Figures::new(diagram, Some(results));
    let nodes = diagram.all_blocks();
    figures.frames = Frames::of(results, nodes.len());
    let drawing =
        (nodes.len() <= svg::MOST_DRAWN).then(|| svg::draw(diagram, None, &figures, None));
    let Some(drawing) = drawing.flatten() else {
        return html! { p { "The model has more than the " (count(svg::MOST_DRAWN as u64)) " blocks or wires that can be drawn." } };
    };
    let stay = |node: &Node| results.blocks.get(&node.name).map_or(0.0, |block| block.transit.mean);
    let mut plotted = nodes.clone();
    plotted.sort_by(|a, b| stay(b).total_cmp(&stay(a)));
    plotted.truncate(MOST_PLOTTED);
    let usage = block::usage(results);
    html! {
        div.model {
            div.tools {
                div.trail {}
                input.find type="search" placeholder="Find a block" aria-label="Find a block";
                button type="button" data-zoom="0.8" aria-label="Zoom out" { "−" }
                button type="button" data-zoom="1.25" aria-label="Zoom in" { "+" }
                button type="button" data-zoom="fit" { "Fit" }
            }
            @if let Some(frames) = &figures.frames { (player(frames, results)) }
            div.canvas {
                div.level { (drawing) }
                @for node in &nodes {
                    @if let Some(inside) = &node.inside {
                        div.level hidden data-inside=(printable(&node.name)) data-shown=(node.first_copy()) {
                            @if let Some(drawing) = svg::draw(inside, Some(&node.first_copy()), &figures, None) { (drawing) }
                        }
                    }
                }
            }
            (legend(diagram, &nodes, results))
            div.panel hidden aria-live="polite" {}
            @for node in &nodes {
                template data-block=(printable(&node.name)) {
                    (block::panel(node, results, &usage, plotted.iter().any(|one| one.name == node.name)))
                }
            }
        }
    }
}

/// The time slider. It stays hidden unless the script runs.
fn player(frames: &Frames, results: &Results) -> Markup {
    let stretches = frames.moments();
    let moments: Vec<_> = stretches.iter().flat_map(|(_, moments)| moments.clone()).collect();
    html! {
        div.player hidden {
            div.tools {
                button.play type="button" { "Play" }
                input type="range" min="0" value="0" aria-label="Time";
                select aria-label="Stretch of time" hidden[stretches.len() < 2] {
                    @for (is_zoom, moments) in &stretches {
                        option data-count=(moments.len()) { @if *is_zoom { "Zoom" } @else { "Whole run" } }
                    }
                }
                button.totals type="button" disabled { "Totals" }
            }
            p.aside.still {
                "The blocks show the whole run. Play it, or move the slider"
                @if results.replications > 1 { ", to see the first replication" }
                "."
            }
            p.aside.live {
                strong.moment data-frames=(svg::frames(&moments)) {}
                @for (name, texts) in frames.captions() {
                    " · " (printable(&name)) " " span data-frames=(svg::frames(&texts)) {}
                }
            }
        }
    }
}

fn legend(diagram: &Diagram, nodes: &[&Node], results: &Results) -> Markup {
    let diagrams = nodes.iter().filter_map(|node| node.inside.as_ref()).chain([diagram]);
    let has_control = diagrams.flat_map(|diagram| &diagram.wires).any(|wire| wire.control);
    html! {
        p.legend {
            span.key { span.sample.data {} "data" } " "
            @if has_control { span.key { span.sample.signal {} "control" } " " }
            @if results.busiest().is_some() { span.key { span.sample.shades {} "0 to 100% in use" } " " }
            @if results.blocks.values().any(|block| block.lost > 0) { span.key { span.lossy { "▼ " } "loses messages" } " " }
            span.hint {
                "Click a block for its figures"
                @if nodes.iter().any(|node| node.inside.is_some()) { ", or its + to look inside" }
                "."
            }
        }
    }
}
