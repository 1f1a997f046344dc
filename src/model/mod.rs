//! The checked, flat [`Model`] and the catalogue of elements. This is data only: `compile` makes it.
//!
//! A finished model has no name left to resolve. Blocks, pins and resources are indices, every
//! table is read, and every setting is within its limits.

mod block;
mod bundling;
mod catalogue;
mod choices;
mod element;
mod limits;
mod losing;
mod mechanism;
mod pace;
mod reacting;
mod run;
mod symbols;

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

pub use block::{Block, Pin, Role, Setting, TableFile, Target, Term, Use};
pub use bundling::{Bundle, Bundling, Largest, Traffic};
pub use catalogue::{EXAMPLES, built_in, catalogue, names as catalogue_names};
pub use choices::{Discipline, Interrupted, Policy, Routing, WhenFull};
pub use element::{Check, Element, Parameter, PinGroup, Varies};
pub use limits::{Kind, Limits};
pub use mechanism::Mechanism;
pub use pace::{Pace, sampled};
pub use reacting::Reading;
pub use run::Run;
pub use symbols::{SharedVariable, Symbols};

use crate::deck::Problem;
use crate::expr::Scalar;
use crate::results::TableRead;

#[derive(Debug, Clone)]
pub struct Model {
    pub title: Option<String>,
    /// The deck's parameters that are single fixed numbers, in base units.
    pub parameters: IndexMap<String, f64>,
    pub run: Run,
    pub symbols: Symbols,
    /// Percentiles that every THRUOT must report, besides its own.
    pub percentiles: Vec<f64>,
    pub blocks: Vec<Block>,
    pub bundling: Bundling,
    /// The figures of blocks that its expressions read.
    pub readings: Vec<Reading>,
    /// What was read from each of its tables.
    pub inputs: Vec<TableRead>,
    /// The columns that `empirical` draws from.
    pub measured: Vec<Arc<[f64]>>,
    /// Those of the deck's warnings that its results repeat, since they cast doubt on the figures.
    pub warnings: Vec<String>,
}

impl Model {
    /// Asks this relative precision of every THRUOT that asks any.
    pub fn ask_for(&mut self, fraction: f64) {
        for block in self.blocks.iter_mut().filter(|block| block.asks_precision()) {
            for (name, value) in [("fraction", fraction), ("absolute", 0.0)] {
                block.set(name, Setting::Quantity(Scalar::number(value)));
            }
        }
    }

    /// A block, and all to which its messages can come.
    pub fn reached_from(&self, origin: usize) -> IndexSet<usize> {
        let mut reached = IndexSet::from([origin]);
        let mut next = 0;
        while let Some(&block) = reached.get_index(next) {
            reached.extend(self.blocks[block].successors());
            next += 1;
        }
        reached
    }

    /// The THRUOTs with their indices, in the order of the measures in the results.
    pub fn thruots(&self) -> impl Iterator<Item = (usize, &Block)> {
        let measures =
            |block: &Block| block.mechanism() == Mechanism::Thruot && block.role != Role::Bypassed;
        self.blocks.iter().enumerate().filter(move |(_, block)| measures(block))
    }

    /// A block that makes messages for ever, in a run with no `duration` and no `deliveries`.
    pub fn endless_block(&self) -> Option<&Block> {
        self.blocks
            .iter()
            .find(|block| block.is_endless())
            .filter(|_| self.run.duration.is_infinite() && self.run.deliveries.is_none())
    }

    /// The error of a model whose run would never end by itself.
    pub fn lack_of_an_end(&self) -> Option<Problem> {
        let endless =
            self.endless_block().filter(|_| !self.blocks.iter().any(Block::asks_precision))?;
        let cause =
            format!("`{}` makes messages for ever, and nothing would stop the run", endless.name);
        let fix = "give the run a `duration` (or `--set duration=1h`), or measure a path with a `thrust` and a `thruot`";
        Some(Problem::at(&endless.span, cause, fix))
    }
}
