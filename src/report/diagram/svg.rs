//! A diagram as SVG.

use maud::{Markup, PreEscaped, html};

use super::cards::Style;
use super::folding;
use super::placing::{self, Placed};
use super::routing::{self, ARROW, Route};
use super::{Card, Figures, Graph};
use crate::results::diagram::Diagram;
use crate::text::printable;

pub const STYLE: &str = include_str!("diagram.css");

/// More blocks or wires in one diagram would take minutes to lay out, and could not be read.
pub const MOST_DRAWN: usize = 10_000;

const MARGIN: f64 = 18.0;
const BETWEEN_PARTS: f64 = 48.0;
const BETWEEN_ROWS: f64 = 34.0;
/// Small parts share a row of at least this width.
const ROW: f64 = 900.0;

/// With a `title` it is a file of its own, and with none it is for a page that has the [`STYLE`].
/// `owner` is the composite whose inside this is.
pub fn draw(
    diagram: &Diagram,
    owner: Option<&str>,
    figures: &Figures,
    title: Option<&str>,
) -> Option<Markup> {
    if diagram.blocks.len().max(diagram.wires.len()) > MOST_DRAWN {
        return None;
    }
    let mut graph = Graph::of(diagram, owner, figures);
    let parts = folding::fold(&mut graph);
    let placed: Vec<_> =
        parts.iter().map(|part| placing::place(&graph, part)).collect::<Option<_>>()?;
    let (corners, (width, height)) = packed(&placed);
    Some(html! {
        svg.diagram xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={"0 0 " (width) " " (height)} {
            @if let Some(title) = title { title { (printable(title)) } style { (PreEscaped(STYLE)) } }
            rect width=(width) height=(height) fill="#fff" {}
            @for ((part, placed), (x, y)) in parts.iter().zip(&placed).zip(corners) {
                g transform={"translate(" (x) " " (y) ")"} {
                    @for route in routing::routes(&graph, part, placed) { (wire(&graph, &route)) }
                    @for &index in &part.cards { (card(&graph.cards[index], placed.middle(index))) }
                }
            }
        }
    })
}

/// The top left corner of each part, and the size of the whole.
fn packed(parts: &[Placed]) -> (Vec<(f64, f64)>, (f64, f64)) {
    let room = parts.iter().map(|part| part.width).fold(ROW, f64::max);
    let mut corners = Vec::new();
    let (mut x, mut y) = (0.0, 0.0);
    let mut right = 0f64;
    let mut bottom = 0f64;
    for part in parts {
        if x + part.width > room {
            (x, y) = (0.0, bottom + BETWEEN_ROWS);
        }
        corners.push(((x + MARGIN).round(), (y + MARGIN).round()));
        right = right.max(x + part.width);
        bottom = bottom.max(y + part.height);
        x += part.width + BETWEEN_PARTS;
    }
    (corners, ((right + 2.0 * MARGIN).ceil(), (bottom + 2.0 * MARGIN).ceil()))
}

fn wire(graph: &Graph, route: &Route) -> Markup {
    let link = &graph.links[route.link];
    let (x, y) = route.tip;
    let [from, to] =
        [link.from, link.to].map(|card| graph.cards[card].node.map(|node| printable(&node.name)));
    html! {
        g.wire.control[link.control] data-from=[from] data-to=[to] {
            path.line d=(route.path) {}
            path.arrow d=(format!("M{x:.1} {y:.1}l-{ARROW} -3.5v7z")) {}
            @if let Some(label) = graph.label(link) {
                text x=(tenths(x - ARROW - 2.0)) y=(tenths(y + if route.is_low { 12.0 } else { -5.0 })) { (label) }
            }
        }
    }
}

fn card(card: &Card, (x, y): (f64, f64)) -> Markup {
    let (width, height) = (card.width, card.height);
    let place = format!("translate({:.1} {:.1})", x - width / 2.0, y - height / 2.0);
    let Some(node) = card.node else {
        return html! {
            g.tag transform=(place) data-leads-to=[card.leads_to.as_deref().map(printable)] {
                path d=(format!("M0 0H{}l6 11l-6 11H0z", width - 6.0)) {}
                text.note x=(width / 2.0 - 2.0) y="15" { (card.heading()) }
            }
        };
    };
    let corner = if ["thrust", "thruot"].contains(&node.element.as_str()) { 16 } else { 4 };
    let baselines = card.lines.iter().scan(5.5, |y, (style, _)| {
        *y += style.height();
        Some(*y)
    });
    let name = printable(&node.name);
    let film = &card.film;
    let names = card.lines.iter().filter(|(style, _)| *style == Style::Name).count();
    let below_name = 5.5 + names as f64 * Style::Name.height();
    let percents =
        film.shares.iter().map(|share| (100.0 * share.clamp(0.0, 1.0)).round().to_string());
    let shares = (!film.shares.is_empty()).then(|| frames(&percents.collect::<Vec<_>>()));
    html! {
        g.block.busiest[card.is_busiest].composite[node.inside.is_some()].switch[film.is_signal].filmed[!film.lines.is_empty()] transform=(place) data-block=(name) data-shares=[&shares] {
            title { (name) @if let Some(label) = &node.label { " " (printable(label)) } }
            @if node.copies.is_some() { rect.box x="4" y="-4" width=(width) height=(height) rx=(corner) {} }
            rect.box width=(width) height=(height) rx=(corner) style=[card.utilization.map(shade)] {}
            @if let Some(share) = card.utilization {
                rect.gauge x="3" y=(height - 6.0) width=(tenths((width - 6.0) * share.clamp(0.0, 1.0))) height="3" {}
            }
            @for ((style, line), y) in card.lines.iter().zip(baselines) {
                text class=(style.class()) x=(width / 2.0) y=(y) { (line) }
            }
            @if shares.is_some() { rect.gauge.live x="3" y=(height - 6.0) width=(width - 6.0) height="3" {} }
            @for ((style, texts), line) in film.lines.iter().zip(1..) {
                text.live.(style.class()) x=(width / 2.0) y=(below_name + f64::from(line) * style.height()) data-frames=(frames(texts)) {}
            }
            @if card.is_busiest { text.flag x="1" y="-6" { "busiest" } }
            @if node.inside.is_some() {
                g.opener transform={"translate(" (width - 2.0) " 1)"} { circle r="8" {} path d="M-4 0h8M0 -4v8" {} }
            }
        }
    }
}

/// A text for each frame, as the page's script reads them. One that repeats the last is left empty.
pub fn frames(texts: &[String]) -> String {
    let before = [None].into_iter().chain(texts.iter().map(Some));
    let new = texts
        .iter()
        .zip(before)
        .map(|(text, last)| if last == Some(text) { "" } else { text.as_str() });
    new.collect::<Vec<_>>().join("|")
}

/// The fill goes from white to an orange on which black is still clear.
fn shade(share: f64) -> String {
    let share = share.clamp(0.0, 1.0);
    let channel = |full: f64| (255.0 - (255.0 - full) * share * (0.4 + 0.6 * share)).round() as u8;
    format!("fill:#{:02x}{:02x}{:02x}", channel(250.0), channel(166.0), channel(80.0))
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}
