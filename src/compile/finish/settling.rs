//! Finds circles of monitors and logic that have no state of rest, whatever the model does.
//!
//! A circle that settles only in some states is found by the run, when it meets the others.

use indexmap::IndexSet;
use itertools::Itertools;

use crate::compile::in_order_of_need;
use crate::deck::Problems;
use crate::expr::{Aspect, Bounds, Variable};
use crate::model::{Block, Mechanism, Reading};

/// Every state of so many signals is tried, for so many circles.
const MOST_SIGNALS: usize = 10;
const MOST_CIRCLES: usize = 100;

struct Signals<'a> {
    blocks: &'a [Block],
    readings: &'a [Reading],
}

pub fn check(blocks: &[Block], readings: &[Reading], problems: &mut Problems) {
    if !blocks.iter().any(|block| block.mechanism() == Mechanism::Monitor) {
        return;
    }
    let signals = Signals { blocks, readings };
    let needs: Vec<_> = blocks.iter().map(|block| signals.needed_by(block)).collect();
    let mut starts = IndexSet::new();
    in_order_of_need(needs.clone(), |_, needed| starts.extend([needed]));
    for &start in starts.iter().take(MOST_CIRCLES) {
        let Some(group) = behind(start, &needs) else { continue };
        if (0..1 << group.len()).any(|state| signals.may_rest(&group, state)) {
            continue;
        }
        let is_in_it =
            |&&block: &&usize| behind(block, &needs).is_some_and(|it| it.contains(&start));
        let circle: Vec<_> = group.iter().filter(is_in_it).map(|&block| &blocks[block]).collect();
        let Some(monitor) = circle.iter().find(|it| it.mechanism() == Mechanism::Monitor) else {
            continue;
        };
        let names = circle.iter().chain(&circle[..1]).map(|it| format!("`{}`", it.name));
        let cause = format!("this circle would never settle: {}", { names }.join(" follows "));
        let fix = "break the circle, or put something that takes time in it";
        return problems.error(monitor.place("condition"), cause, fix);
    }
}

/// A block and all that it needs, unless those are too many.
fn behind(start: usize, needs: &[Vec<usize>]) -> Option<IndexSet<usize>> {
    let mut group = IndexSet::from([start]);
    for next in 0..=MOST_SIGNALS {
        let Some(&block) = group.get_index(next) else { return Some(group) };
        group.extend(&needs[block]);
    }
    None
}

fn is_instant(block: &Block) -> bool {
    use Mechanism::{And, Monitor, Not, Or};
    matches!(block.mechanism(), Monitor | And | Or | Not)
}

impl Signals<'_> {
    fn needed_by(&self, block: &Block) -> Vec<usize> {
        if !is_instant(block) {
            return Vec::new();
        }
        let mut needed: Vec<_> =
            block.inputs.iter().flat_map(|pin| &pin.wires).map(|it| it.block).collect();
        for variable in block.varying().iter().flat_map(|(_, it, _)| it.formula.variables()) {
            if let Variable::Block(Aspect::Level, index) = variable {
                needed.extend(&self.readings[index].blocks);
            }
        }
        needed.retain(|&other| is_instant(&self.blocks[other]));
        needed
    }

    /// Whether each block of the group may stay as its bit in `state` says.
    fn may_rest(&self, group: &IndexSet<usize>, state: u32) -> bool {
        let sum = |blocks: &mut dyn Iterator<Item = usize>| {
            let bit = |block| Some(f64::from(state >> group.get_index_of(&block)? & 1));
            blocks.map(bit).sum::<Option<f64>>().map_or(Bounds::NOT_NEGATIVE, Bounds::exactly)
        };
        let facts = |variable| match variable {
            Variable::Block(Aspect::Level, index)
                if self.readings[index].blocks.iter().all(|it| group.contains(it)) =>
            {
                sum(&mut self.readings[index].blocks.iter().copied())
            }
            _ => Bounds::of_variable(variable),
        };
        let may_be =
            |bounds: Bounds, is_on: bool| if is_on { !bounds.is_zero() } else { bounds.holds(0.0) };
        group.iter().enumerate().all(|(place, &index)| {
            let block = &self.blocks[index];
            let is_on = state >> place & 1 == 1;
            let mut inputs =
                block.inputs.iter().map(|pin| sum(&mut pin.wires.iter().map(|it| it.block)));
            let of = |name| block.quantity(name).map(|(it, _)| Bounds::given(&it.formula, &facts));
            match (block.mechanism(), is_on) {
                (Mechanism::And, true) | (Mechanism::Or, false) => {
                    inputs.all(|it| may_be(it, is_on))
                }
                (Mechanism::And | Mechanism::Or, _) => inputs.any(|it| may_be(it, is_on)),
                (Mechanism::Not, _) => inputs.all(|it| may_be(it, !is_on)),
                _ => {
                    of("condition").is_none_or(|it| may_be(it, is_on))
                        || (is_on && of("until").is_some_and(|it| may_be(it, false)))
                }
            }
        })
    }
}
