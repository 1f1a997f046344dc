//! Puts the cards of one part in columns. The layered layout is that of the `dugong` crate.

use std::collections::HashMap;

use dugong::graphlib::{self, GraphOptions};
use dugong::{EdgeLabel, GraphLabel, NodeLabel, RankDir};

use super::Graph;
use super::folding::Part;
use crate::report::lettering;

/// The room between columns, and at each side for a wire that turns back.
const GAP: f64 = 28.0;
pub const TURN: f64 = 20.0;
pub const LABEL_SIZE: f64 = 10.5;

#[derive(Debug, Clone, Copy, Default)]
pub struct Column {
    /// Wires run level from here, so that their labels have room.
    pub left: f64,
    pub middle: f64,
    pub right: f64,
}

/// Where a card stands: its column, and the height of its middle.
#[derive(Debug, Clone, Copy)]
pub struct Position {
    pub column: usize,
    pub y: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Placed {
    pub columns: Vec<Column>,
    pub cards: HashMap<usize, Position>,
    /// The height at which each link passes each column that it does not end in, from the left.
    /// One that runs back passes the columns of its ends too.
    pub lanes: HashMap<usize, Vec<f64>>,
    pub width: f64,
    pub height: f64,
}

type Layered = graphlib::Graph<NodeLabel, EdgeLabel, GraphLabel>;

/// The layout depends on the order of the links and on how columns are lined up, so a small part
/// is laid out in several ways and the tidiest is taken.
pub fn place(graph: &Graph, part: &Part) -> Option<Placed> {
    const MOST_TO_TRY_AGAIN: usize = 60;
    let first = aligned(graph, part, None)?;
    if part.links.len() > MOST_TO_TRY_AGAIN || first.untidiness(graph, part) == 0 {
        return Some(first);
    }
    let (back, onward): (Vec<_>, Vec<_>) =
        part.links.iter().partition(|&&index| graph.links[index].is_back);
    let reversed: Vec<_> = back.iter().rev().copied().collect();
    let mut orders = vec![[&onward[..], &back].concat(), [onward, reversed].concat()];
    orders.dedup();
    let mut tried = vec![first];
    for links in orders {
        let part = Part { links, cards: part.cards.clone() };
        for alignment in ["UL", "UR", "DL", "DR"] {
            tried.extend(aligned(graph, &part, Some(alignment)));
        }
    }
    tried.into_iter().min_by_key(|placed| placed.untidiness(graph, part) + placed.height as u64)
}

fn aligned(graph: &Graph, part: &Part, alignment: Option<&str>) -> Option<Placed> {
    let mut layered = layered(graph, part);
    layered.graph_mut().align = alignment.map(str::to_owned);
    dugong::layout(&mut layered).ok()?;
    let at = |card: usize| {
        let node = layered.node(&card.to_string())?;
        Some((node.x?.round() as i64, node.y?))
    };
    let mut xs: Vec<_> = part.cards.iter().filter_map(|&card| Some(at(card)?.0)).collect();
    xs.sort_unstable();
    xs.dedup();
    let column_at = |x: i64| xs.binary_search(&x).ok();
    let mut placed = Placed::default();
    for &card in &part.cards {
        let (x, y) = at(card)?;
        placed.cards.insert(card, Position { column: column_at(x)?, y });
    }
    for &index in &part.links {
        let link = &graph.links[index];
        let (from, to) = lane_ends(graph, index);
        let points = &layered.edge(&from, &to, Some(&index.to_string()))?.points;
        let [from, to] = [link.from, link.to].map(|card| placed.cards[&card].column);
        let passed = if link.is_back { to..from + 1 } else { from + 1..to };
        let height = |column| {
            let is_there = |x: f64| column_at(x.round() as i64) == Some(column);
            Some(points.iter().find(|point| is_there(point.x))?.y)
        };
        placed.lanes.insert(index, passed.map(height).collect::<Option<_>>()?);
    }
    placed.trim(graph, part);
    placed.space_columns(graph, part, xs.len());
    Some(placed)
}

/// A wire that runs back keeps a lane clear, from before the block it enters to after the one it leaves.
fn lane_ends(graph: &Graph, index: usize) -> (String, String) {
    match &graph.links[index] {
        link if link.is_back => (format!("before {index}"), format!("after {index}")),
        link => (link.from.to_string(), link.to.to_string()),
    }
}

fn layered(graph: &Graph, part: &Part) -> Layered {
    let mut layered =
        Layered::new(GraphOptions { multigraph: true, compound: true, directed: true });
    let rankdir = RankDir::LR;
    layered.set_graph(GraphLabel { rankdir, nodesep: 22.0, edgesep: 12.0, ..Default::default() });
    let sized = |height| NodeLabel { width: 10.0, height, ..NodeLabel::default() };
    for &card in &part.cards {
        layered.set_node(card.to_string(), sized(graph.cards[card].height));
    }
    for &index in &part.links {
        let link = &graph.links[index];
        let (from, to) = lane_ends(graph, index);
        let mut edges =
            vec![(from.clone(), to.clone(), if link.control || link.is_back { 1.0 } else { 2.0 })];
        if link.is_back {
            layered.set_node(from.clone(), sized(1.0)).set_node(to.clone(), sized(1.0));
            edges.extend([(from, link.to.to_string(), 1.0), (link.from.to_string(), to, 1.0)]);
        }
        for (from, to, weight) in edges {
            let label = EdgeLabel { weight, ..EdgeLabel::default() };
            layered.set_edge_named(from, to, Some(index.to_string()), Some(label));
        }
    }
    layered
}

impl Placed {
    /// Every bend counts, and how far it climbs, and a crossing most of all.
    fn untidiness(&self, graph: &Graph, part: &Part) -> u64 {
        // A stretch is a wire's way over the gap after a column, and a turn is at one side of a gap.
        let mut bends = 0.0;
        let mut stretches = Vec::new();
        let mut turns = Vec::new();
        for &index in &part.links {
            let link = &graph.links[index];
            let Position { column: from, y: start } = self.cards[&link.from];
            let Position { column: to, y: end } = self.cards[&link.to];
            let heights =
                if link.is_back { self.lanes[&index].clone() } else { self.heights(graph, index) };
            for (gap, pair) in (from.min(to)..).zip(heights.windows(2)) {
                let climb = (pair[1] - pair[0]).abs();
                if climb >= 0.5 {
                    bends += if link.control { 10.0 } else { 40.0 + climb };
                }
                stretches.push((gap, [pair[0], pair[1]]));
            }
            if link.is_back {
                turns.push((from, 0, [start, heights[from - to]]));
                turns.push((to.wrapping_sub(1), 1, [end, heights[0]]));
            }
        }
        let crossings = |&(gap, ends): &(usize, [f64; 2])| {
            let others =
                stretches.iter().filter(|(at, [a, b])| *at == gap && *a < ends[0] && *b > ends[1]);
            let turning =
                turns.iter().filter(|&&(at, side, [a, b]): &&(usize, usize, [f64; 2])| {
                    at == gap && (ends[side] - a) * (ends[side] - b) < 0.0
                });
            others.count() + turning.count()
        };
        bends as u64 + 400 * stretches.iter().map(crossings).sum::<usize>() as u64
    }

    /// The heights of a link that runs forwards, in each column from its start to its end.
    fn heights(&self, graph: &Graph, index: usize) -> Vec<f64> {
        let link = &graph.links[index];
        [&[self.cards[&link.from].y], &self.lanes[&index][..], &[self.cards[&link.to].y]].concat()
    }

    /// Moves the highest card or lane to the top.
    fn trim(&mut self, graph: &Graph, part: &Part) {
        let of_card = |card: &usize| (self.cards[card].y, graph.cards[*card].height / 2.0);
        let spans =
            part.cards.iter().map(of_card).chain(self.lanes.values().flatten().map(|&y| (y, 0.0)));
        let (top, bottom) = spans.fold((f64::MAX, f64::MIN), |(top, bottom), (y, half)| {
            (top.min(y - half), bottom.max(y + half))
        });
        let heights = self.cards.values_mut().map(|position| &mut position.y);
        for y in heights.chain(self.lanes.values_mut().flatten()) {
            *y -= top;
        }
        self.height = bottom - top;
    }

    /// A gap is wider where wires climb far or turn back in it.
    fn space_columns(&mut self, graph: &Graph, part: &Part, count: usize) {
        let mut widths = vec![0f64; count];
        let mut leads = vec![0f64; count];
        let mut gaps = [vec![0.0], vec![GAP; count - 1], vec![0.0]].concat();
        for card in &part.cards {
            let width = &mut widths[self.cards[card].column];
            *width = width.max(graph.cards[*card].width);
        }
        for &index in &part.links {
            let link = &graph.links[index];
            let [from, to] = [link.from, link.to].map(|card| self.cards[&card].column);
            let label =
                graph.label(link).map_or(0.0, |label| lettering::width(&label, LABEL_SIZE) + 6.0);
            leads[to] = leads[to].max(label - (widths[to] - graph.cards[link.to].width) / 2.0);
            if link.is_back {
                for side in [to, from + 1] {
                    gaps[side] = gaps[side].max(TURN + if side % count == 0 { 0.0 } else { GAP });
                }
                continue;
            }
            let heights = self.heights(graph, index);
            for (gap, pair) in gaps[from + 1..].iter_mut().zip(heights.windows(2)) {
                *gap = gap.max((GAP + 0.2 * (pair[1] - pair[0]).abs()).min(160.0));
            }
        }
        for column in 0..count {
            let left = self.width + gaps[column];
            self.width = left + leads[column] + widths[column];
            let middle = self.width - widths[column] / 2.0;
            self.columns.push(Column { left, middle, right: self.width });
        }
        self.width += gaps[count];
    }

    /// The middle of a card.
    pub fn middle(&self, card: usize) -> (f64, f64) {
        let Position { column, y } = self.cards[&card];
        (self.columns[column].middle, y)
    }
}
