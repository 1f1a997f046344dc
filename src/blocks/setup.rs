//! What mechanisms share while a simulation is built.

use std::cell::Cell;

use indexmap::IndexSet;

use super::draw::Draw;
use super::resources::Pools;
use crate::engine::{Seed, Stream};
use crate::expr::Scalar;
use crate::model::{Block, Limits, Model};

pub struct Setup {
    seed: Seed,
    /// The THRUSTs that a THRUOT names. Each has a note on every message, for its stamp.
    pub named_thrusts: IndexSet<usize>,
    pub pools: Pools,
    pub is_terminating: bool,
    is_random: Cell<bool>,
}

impl Setup {
    pub fn new(model: &Model, seed: Seed, is_terminating: bool) -> Self {
        let named_thrusts =
            model.blocks.iter().filter_map(|block| block.reference("from")).collect();
        Self {
            seed,
            named_thrusts,
            is_terminating,
            pools: Pools::of(model),
            is_random: Cell::new(false),
        }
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
        self.is_random.set(self.is_random.get() || scalar.formula.is_random());
        Draw::new(name, &scalar.formula, limits, || self.seed.stream(&block.name, name))
    }
}
