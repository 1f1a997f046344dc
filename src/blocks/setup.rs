//! What mechanisms share while a simulation is built.

use std::cell::Cell;

use indexmap::IndexSet;

use super::draw::{Chance, Draw};
use crate::engine::{Notes, Seed, Stream};
use crate::expr::{Formula, Scalar, Variable};
use crate::model::{Block, Limits, Mechanism, Model};

pub struct Setup<'a> {
    pub model: &'a Model,
    seed: Seed,
    /// The THRUSTs that a THRUOT names. Each has a note on every message, for its stamp.
    pub named_thrusts: IndexSet<usize>,
    pub thrusts: usize,
    pub is_terminating: bool,
    is_random: Cell<bool>,
    pub depends_on_time: Cell<bool>,
}

impl<'a> Setup<'a> {
    pub fn new(model: &'a Model, seed: Seed, is_terminating: bool) -> Self {
        let named_thrusts =
            model.blocks.iter().filter_map(|block| block.reference("from")).collect();
        Self {
            model,
            seed,
            named_thrusts,
            thrusts: model
                .blocks
                .iter()
                .filter(|block| block.mechanism() == Mechanism::Thrust)
                .count(),
            is_terminating,
            is_random: Cell::new(false),
            depends_on_time: Cell::new(false),
        }
    }

    /// The note for the time of entry to a composite at this depth.
    pub fn entry_note(&self, depth: usize) -> usize {
        self.named_thrusts.len() + depth
    }

    pub fn notes(&self) -> Notes {
        let depth = self.model.blocks.iter().map(|block| block.depth).max().unwrap_or(0);
        Notes { attributes: self.model.symbols.attributes.len(), times: self.entry_note(depth) }
    }

    pub fn draw_if_set(&self, block: &Block, parameter: &str) -> Option<Draw> {
        block.is_set(parameter).then(|| self.draw(block, parameter))
    }

    pub fn chance(&self, block: &Block, parameter: &str) -> Chance {
        let draw = self.draw(block, parameter);
        let name = format!("toss of {parameter}");
        let is_certain = matches!(draw, Draw::Constant(0.0 | 1.0));
        Chance(
            draw,
            if is_certain {
                self.seed.stream(&block.name, &name)
            } else {
                self.stream(block, &name)
            },
        )
    }

    pub fn stream(&self, block: &Block, parameter: &str) -> Stream {
        self.is_random.set(true);
        self.seed.stream(&block.name, parameter)
    }

    /// Whether any block built so far draws random numbers.
    pub fn is_random(&self) -> bool {
        self.is_random.get()
    }

    /// The values of a parameter, or `absent` if the block's element lacks it.
    pub fn draw_or(&self, block: &Block, parameter: &str, absent: f64) -> Draw {
        match block.quantity(parameter) {
            Some((scalar, limits)) => self.draw_from(block, parameter, scalar, limits),
            None => Draw::Constant(absent),
        }
    }

    pub fn draw(&self, block: &Block, parameter: &str) -> Draw {
        self.draw_or(block, parameter, 0.0)
    }

    pub fn draw_from(&self, block: &Block, name: &str, scalar: &Scalar, limits: Limits) -> Draw {
        let has = |test: fn(&Formula) -> bool| scalar.formula.contains(test);
        self.is_random.update(|so_far| {
            so_far || has(|part| matches!(part, Formula::Draw(_) | Formula::DrawWith(..)))
        });
        self.depends_on_time.update(|so_far| {
            so_far || has(|part| matches!(part, Formula::Variable(Variable::Now)))
        });
        Draw::new(name, &scalar.formula, limits, || self.seed.stream(&block.name, name))
    }
}
