//! Follows a source's bundles through the diagram.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use super::fitness;
use crate::expr::{Formula, Variable};
use crate::model::{Block, Mechanism, Model, Role, Traffic, sampled};

/// A deeper nest is taken to be a loop that packs again and again.
const MOST_WRAPPINGS: usize = 8;

/// What packets may travel in. Frames have the block that made them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Wrapping {
    Frames(usize),
    Pieces,
    /// An ordinary batch, which any block can take.
    Single,
}

/// What has happened to packets on their way. It only ever grows, so following a loop comes to an end.
#[derive(Debug, Clone, Default, PartialEq)]
struct Past {
    variability: f64,
    has_merged: bool,
    /// The size and the attributes in which they differ from each other.
    uneven: Vec<Variable>,
}

/// A block that cannot take the bundles.
pub struct Obstacle {
    pub block: usize,
    pub reason: &'static str,
    /// The blocks whose frames they are in by then, from the outermost.
    pub framers: Vec<usize>,
}

/// The blocks to which a source's bundles come as bundles.
pub type Way = IndexMap<usize, Traffic>;

fn variability_of(formula: &Formula, size: f64) -> f64 {
    let values = sampled(formula, size);
    Some(values.variance() / values.mean().powi(2)).filter(|it| it.is_finite()).unwrap_or(0.0)
}

impl Past {
    fn include(&mut self, other: &Self) {
        self.variability = self.variability.max(other.variability);
        self.has_merged |= other.has_merged;
        for &variable in &other.uneven {
            self.add_uneven(variable);
        }
    }

    fn add_uneven(&mut self, variable: Variable) {
        if !self.uneven.contains(&variable) {
            self.uneven.push(variable);
        }
    }

    /// Adds what a block does to packets of about this size.
    fn pass(&mut self, block: &Block, size: f64) {
        let wires = block.inputs.iter().filter(|pin| !pin.control).map(|pin| pin.wires.len());
        self.has_merged |= wires.sum::<usize>() > 1;
        if block.role != Role::Plain {
            return;
        }
        let formula = |name| block.quantity(name).map(|(it, _)| &*it.formula);
        for formula in
            ["interval", "size", "time", "delay", "access"].into_iter().filter_map(formula)
        {
            // Their spread against their own mean says nothing of a delay's effect on the gaps.
            let own = variability_of(formula, size);
            let is_jitter = own > 0.0 && block.mechanism() == Mechanism::Delay;
            self.variability = self.variability.max(if is_jitter { 1.0 } else { own });
        }
        // A stream that is thinned at random has gaps that vary by the share which is taken out.
        let thinning = match block.mechanism() {
            Mechanism::Branch if block.outputs.len() > 1 => 1.0,
            Mechanism::Filter => formula("reject").map_or(0.0, |it| sampled(it, size).mean()),
            _ => 0.0,
        };
        if thinning > 0.01 && (thinning < 1.0 || block.mechanism() == Mechanism::Branch) {
            self.variability = self.variability.max(thinning);
        }
        let attribute = block.reference("attribute").map(Variable::Attribute);
        for (name, variable) in [("size", Some(Variable::Size)), ("value", attribute)] {
            if let Some((formula, variable)) = formula(name).zip(variable)
                && (formula.is_random() || fitness::reads_any(formula, &self.uneven))
            {
                self.add_uneven(variable);
            }
        }
    }
}

/// `singly` are the blocks that send their frames as ordinary batches. Each block on the way has 1 stream, or 2
/// if wires have met before it.
pub fn follow(
    model: &Model,
    source: usize,
    size: f64,
    singly: &HashSet<usize>,
) -> Result<Way, Obstacle> {
    let mut pasts = IndexMap::from([((source, Vec::new()), Past::default())]);
    let mut pending = IndexSet::from([0]);
    let mut way = Way::new();
    while let Some(state) = pending.pop() {
        let Some(((index, wrappings), past)) = pasts.get_index(state) else { break };
        let index = *index;
        let block = &model.blocks[index];
        let mut wrappings: Vec<Wrapping> = wrappings.clone();
        let mut past = past.clone();
        let is_a_bundle = wrappings.last() != Some(&Wrapping::Single);
        let reason = if index == source {
            fitness::of_source(block)
        } else if wrappings.len() > MOST_WRAPPINGS {
            Some("is in a loop that packs or cuts messages again and again")
        } else {
            let of_bundles =
                || fitness::of_block(block, &past.uneven, model).filter(|_| is_a_bundle);
            fitness::of_any_block_on_the_way(block).or_else(of_bundles)
        };
        if let Some(reason) = reason {
            let framer =
                |it: &Wrapping| if let Wrapping::Frames(block) = it { Some(*block) } else { None };
            let framers = wrappings.iter().rev().filter_map(framer).collect();
            return Err(Obstacle { block: index, reason, framers });
        }
        past.pass(block, size);
        if is_a_bundle {
            let traffic = way.entry(index).or_default();
            traffic.variability = traffic.variability.max(past.variability);
            traffic.streams = traffic.streams.max(if past.has_merged { 2.0 } else { 1.0 });
            traffic.sends_singly = singly.contains(&index);
        }
        let has_pieces = wrappings.last() == Some(&Wrapping::Pieces);
        match block.mechanism() {
            _ if block.role != Role::Plain => {}
            Mechanism::Batch if is_a_bundle && !singly.contains(&index) => {
                wrappings.push(Wrapping::Frames(index))
            }
            Mechanism::Batch => wrappings.push(Wrapping::Single),
            Mechanism::Split if is_a_bundle => wrappings.push(Wrapping::Pieces),
            Mechanism::Unbatch if !has_pieces => drop(wrappings.pop()),
            Mechanism::Join if has_pieces => drop(wrappings.pop()),
            _ => {}
        }
        for next in block.successors() {
            let entry = pasts.entry((next, wrappings.clone()));
            let state = entry.index();
            let mut is_new = false;
            let known = entry.or_insert_with(|| {
                is_new = true;
                Past::default()
            });
            let before = known.clone();
            known.include(&past);
            if is_new || *known != before {
                pending.insert(state);
            }
        }
    }
    Ok(way)
}
