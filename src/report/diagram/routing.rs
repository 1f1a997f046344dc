//! The paths of wires: level through the columns, and curved in the gaps, where there are no cards.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::Graph;
use super::folding::Part;
use super::placing::{Placed, TURN};

pub const ARROW: f64 = 7.0;
const BETWEEN_PINS: f64 = 14.0;

pub struct Route {
    pub link: usize,
    /// The path is in the language of SVG, and ends where the arrow begins.
    pub path: String,
    pub tip: (f64, f64),
    /// Whether another wire enters its card above it.
    pub is_low: bool,
}

pub fn routes(graph: &Graph, part: &Part, placed: &Placed) -> Vec<Route> {
    let [outs, ins] = [true, false].map(|is_out| pin_heights(graph, part, placed, is_out));
    let mut highest = HashMap::new();
    for (&index, &y) in &ins {
        let top = highest.entry(graph.links[index].to).or_insert(y);
        *top = y.min(*top);
    }
    let route = |&index: &usize| {
        let link = &graph.links[index];
        let lane = &placed.lanes[&index];
        let columns = &placed.columns;
        let [from, to] = [link.from, link.to].map(|card| placed.cards[&card].column);
        let (start, end) = (outs[&index], ins[&index]);
        let tip = columns[to].middle - graph.cards[link.to].width / 2.0;
        let mut pen = Pen::at(columns[from].middle + graph.cards[link.from].width / 2.0, start);
        if link.is_back {
            pen.turn(columns[from].right, TURN, lane[from - to]);
            for column in (to..from).rev() {
                pen.climb(columns[column + 1].left, columns[column].right, lane[column - to]);
            }
            pen.turn(columns[to].left - ARROW, ARROW - TURN, end);
        } else {
            for (column, &y) in (from..).zip(lane.iter().chain([&end])) {
                pen.climb(columns[column].right, columns[column + 1].left - ARROW, y);
            }
        }
        let path = format!("{}H{:.1}", pen.path, tip - ARROW + 1.0);
        Route { link: index, path, tip: (tip, end), is_low: end > highest[&link.to] }
    };
    part.links.iter().map(route).collect()
}

/// The height of each link's pin. A card's pins follow where their wires go, so those do not cross.
fn pin_heights(graph: &Graph, part: &Part, placed: &Placed, is_out: bool) -> HashMap<usize, f64> {
    let mut cards: HashMap<usize, IndexMap<&str, Vec<_>>> = HashMap::new();
    for &index in &part.links {
        let link = &graph.links[index];
        let lane = &placed.lanes[&index];
        let (card, pin, far) =
            if is_out { (link.from, &link.out, link.to) } else { (link.to, &link.into, link.from) };
        let next = if is_out != link.is_back { lane.first() } else { lane.last() };
        let next = next.copied().unwrap_or(placed.cards[&far].y);
        cards.entry(card).or_default().entry(pin).or_default().push((index, next));
    }
    let mut heights = HashMap::new();
    for (card, mut pins) in cards {
        let mean =
            |wires: &[(usize, f64)]| wires.iter().map(|(_, y)| y).sum::<f64>() / wires.len() as f64;
        pins.sort_by(|_, a, _, b| mean(a).total_cmp(&mean(b)));
        let middle = placed.cards[&card].y;
        let reach = graph.cards[card].height / 2.0 - 8.0;
        let last = (pins.len() - 1) as f64;
        let step = BETWEEN_PINS.min(2.0 * reach / last.max(1.0));
        // A wire that can be straight stays so, if the other pins still fit.
        let straight = pins.values().position(|wires| (mean(wires) - middle).abs() < 1.0);
        let fits = |&place: &f64| place.max(last - place) * step <= reach;
        let centre = straight.map(|place| place as f64).filter(fits).unwrap_or(last / 2.0);
        for (place, wires) in pins.values().enumerate() {
            let y = middle + (place as f64 - centre) * step;
            heights.extend(wires.iter().map(|&(index, _)| (index, y)));
        }
    }
    heights
}

struct Pen {
    path: String,
    y: f64,
}

impl Pen {
    fn at(x: f64, y: f64) -> Self {
        Self { path: format!("M{x:.1} {y:.1}"), y }
    }

    fn curve(&mut self, from: f64, pull: f64, to: f64, y: f64) {
        self.path += &format!("H{from:.1}C{pull:.1} {:.1} {pull:.1} {y:.1} {to:.1} {y:.1}", self.y);
        self.y = y;
    }

    /// Reaches a new height between two places.
    fn climb(&mut self, from: f64, to: f64, y: f64) {
        if (y - self.y).abs() > 0.05 {
            self.curve(from, (from + to) / 2.0, to, y);
        }
    }

    /// Comes back to `x` at a new height, having gone `reach` beyond it.
    fn turn(&mut self, x: f64, reach: f64, y: f64) {
        self.curve(x, x + reach * 4.0 / 3.0, x, y);
    }
}
