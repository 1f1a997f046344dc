//! Finds the wires that close loops, and cuts a long diagram into rows that are read like lines.

use indexmap::IndexMap;

use super::{Card, Graph, Link};

/// A diagram of more columns is cut, into rows of no more than the second number.
const MOST_COLUMNS: usize = 12;
const COLUMNS_IN_A_ROW: usize = 8;

/// Cards that are wired together, and their links.
#[derive(Debug, Clone, Default)]
pub struct Part {
    pub cards: Vec<usize>,
    pub links: Vec<usize>,
}

/// The parts come in the order of reading.
pub fn fold(graph: &mut Graph) -> Vec<Part> {
    mark_loops(graph);
    let columns = columns(graph);
    let mut rows = vec![(0, 0); graph.cards.len()];
    for (number, part) in parts(graph).iter().enumerate() {
        let length = part.cards.iter().map(|&card| columns[card] + 1).max().unwrap_or(1);
        let count = if length > MOST_COLUMNS { length.div_ceil(COLUMNS_IN_A_ROW) } else { 1 };
        for &card in &part.cards {
            rows[card] = (number, columns[card] * count / length);
        }
    }
    cut(graph, &rows);
    let mut parts = parts(graph);
    // Blocks with no wires, such as resources, go last.
    parts.sort_by_key(|part| (part.links.is_empty(), rows[part.cards[0]]));
    parts
}

/// Data wires have the first claim to run forwards, from the blocks that nothing feeds.
fn mark_loops(graph: &mut Graph) {
    let links = &mut graph.links;
    let size = graph.cards.len();
    let mut onward = vec![Vec::new(); size];
    let mut is_fed = vec![false; size];
    for (index, link) in links.iter().enumerate().filter(|(_, link)| !link.control) {
        onward[link.from].push(index);
        is_fed[link.to] = true;
    }
    let mut is_seen = vec![false; size];
    let mut is_open = vec![false; size];
    for first in (0..size).filter(|&card| !is_fed[card]).chain(0..size) {
        let mut way = if is_seen[first] { Vec::new() } else { vec![(first, 0)] };
        while let Some((card, taken)) = way.pop() {
            is_seen[card] = true;
            is_open[card] = taken < onward[card].len();
            let Some(&index) = onward[card].get(taken) else { continue };
            let to = links[index].to;
            links[index].is_back = is_open[to];
            way.push((card, taken + 1));
            if !is_seen[to] {
                way.push((to, 0));
            }
        }
    }
    for index in 0..links.len() {
        let Link { from, to, control: true, .. } = links[index] else { continue };
        let mut pending = vec![to];
        let mut is_reached = vec![false; size];
        while let Some(card) = pending.pop() {
            if !is_reached[card] {
                is_reached[card] = true;
                let ahead = onward[card].iter().map(|&index| &links[index]);
                pending.extend(ahead.filter(|link| !link.is_back).map(|link| link.to));
            }
        }
        links[index].is_back = is_reached[from];
        onward[from].push(index);
    }
}

/// Each card is as far left as it can be, unless it has less to the left of it than to the right.
fn columns(graph: &Graph) -> Vec<usize> {
    let size = graph.cards.len();
    let mut onward = vec![Vec::new(); size];
    let mut feeders = vec![0; size];
    for link in graph.links.iter().filter(|link| !link.is_back) {
        onward[link.from].push(link.to);
        feeders[link.to] += 1;
    }
    let mut waiting = feeders.clone();
    let mut columns = vec![0; size];
    let mut order: Vec<_> = (0..size).filter(|&card| feeders[card] == 0).collect();
    for place in 0..size {
        let Some(&card) = order.get(place) else { break };
        for &next in &onward[card] {
            columns[next] = columns[next].max(columns[card] + 1);
            waiting[next] -= 1;
            if waiting[next] == 0 {
                order.push(next);
            }
        }
    }
    for &card in order.iter().rev().filter(|&&card| feeders[card] < onward[card].len()) {
        columns[card] = onward[card].iter().map(|&next| columns[next] - 1).min().unwrap_or(0);
    }
    columns
}

/// A wire between rows ends in a tag at each side, which names the block at the other.
fn cut(graph: &mut Graph, rows: &[(usize, usize)]) {
    let mut crossings: IndexMap<_, Vec<Link>> = IndexMap::new();
    for link in graph.links.extract_if(.., |link| rows[link.from] != rows[link.to]) {
        crossings.entry((link.from, true, link.control)).or_default().push(link.clone());
        crossings.entry((link.to, false, link.control)).or_default().push(link);
    }
    for ((card, is_leaving, _), links) in crossings {
        let first = links[0].clone();
        let tag = graph.cards.len();
        let (word, far, (from, to)) = if is_leaving {
            ("to", &graph.cards[first.to], (card, tag))
        } else {
            ("from", &graph.cards[first.from], (tag, card))
        };
        let more = if links.len() > 1 { format!(" +{}", links.len() - 1) } else { String::new() };
        let leads_to = Some(far.node.map(|node| node.name.clone()).unwrap_or_default());
        graph.cards.push(Card::tag(&format!("{word} {}{more}", far.heading()), leads_to));
        graph.links.push(Link { from, to, is_back: false, ..first });
    }
}

fn parts(graph: &Graph) -> Vec<Part> {
    let mut neighbours = vec![Vec::new(); graph.cards.len()];
    for link in &graph.links {
        neighbours[link.from].push(link.to);
        neighbours[link.to].push(link.from);
    }
    let mut part_of = vec![None; graph.cards.len()];
    let mut parts = Vec::<Part>::new();
    for first in 0..graph.cards.len() {
        let number = part_of[first].unwrap_or(parts.len());
        parts.resize(parts.len().max(number + 1), Part::default());
        parts[number].cards.push(first);
        let mut pending = vec![first];
        while let Some(card) = pending.pop() {
            if part_of[card].is_none() {
                part_of[card] = Some(number);
                pending.extend(&neighbours[card]);
            }
        }
    }
    for (index, link) in graph.links.iter().enumerate() {
        parts[part_of[link.from].unwrap_or(0)].links.push(index);
    }
    parts
}
