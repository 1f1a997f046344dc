//! Gathers what the executive must know of the state that a model's blocks share.

use super::setup::Setup;
use crate::engine::{Followed, Layout, Notes, ticks};
use crate::expr::{Aspect, Variable};
use crate::model::{Block, Mechanism, Model};

/// The timeline keeps the transit times of so many THRUOTs, since each needs up to a megabyte.
const MOST_MEASURED: usize = 64;

impl Setup<'_> {
    /// Whether other blocks read its figures, so that it must keep all of them up to date.
    pub fn is_observed(&self, block: &Block) -> bool {
        block.is_read || self.overseen.contains(&self.index_of(block))
    }

    /// Has the block look again whenever this changes.
    pub fn follow(&self, block: &Block, followed: Followed) {
        self.followers.borrow_mut().insert((self.index_of(block), followed));
    }

    pub fn follow_variable(&self, block: &Block, variable: Variable) {
        match variable {
            Variable::Now => self.depends_on_time.set(true),
            Variable::Shared(index) => self.follow(block, Followed::Variable(index)),
            Variable::Block(aspect, index) => {
                let part =
                    if aspect == Aspect::Level { Followed::Level } else { Followed::Figures };
                for &other in &self.model.readings[index].blocks {
                    self.follow(block, part(other));
                }
            }
            _ => {}
        }
    }

    /// An attribute that no deck can name.
    pub fn new_attribute(&self) -> usize {
        self.model.symbols.attributes.len()
            + self.own_attributes.replace(self.own_attributes.get() + 1)
    }

    /// It is complete once all the devices are built.
    pub fn layout(&self, shows_its_timeline: bool) -> Layout {
        let model = self.model;
        let has_calls = model.has_a(Mechanism::Call);
        let tries = has_calls.then(|| self.new_attribute());
        let depth = model.blocks.iter().map(|block| block.depth).max().unwrap_or(0);
        let attributes = model.symbols.attributes.len() + self.own_attributes.get();
        let has_a_count =
            |block: &Block| block.mechanism() == Mechanism::Join && block.is_set("count");
        let measured = model.thruots().map(|(index, _)| index);
        Layout {
            notes: Notes { attributes, times: self.entry_note(depth) },
            tries,
            variables: model.symbols.variables.iter().map(|variable| variable.first).collect(),
            levels: (0..model.blocks.len())
                .filter(|&it| model.blocks[it].keeps_a_level())
                .collect(),
            readings: model.readings.iter().map(|it| (it.aspect, it.blocks.clone())).collect(),
            followers: self.followers.take().into_iter().collect(),
            families: if has_calls { families(model) } else { Vec::new() },
            cancels: self.cancels,
            outruns: model.blocks.iter().any(has_a_count),
            measured: measured.take(if shows_its_timeline { MOST_MEASURED } else { 0 }).collect(),
            zoom: model.run.zoom.filter(|_| shows_its_timeline).map(|ends| ends.map(ticks)),
        }
    }
}

/// A composite comes before its parts.
fn families(model: &Model) -> Vec<usize> {
    let mut families = Vec::new();
    for (index, block) in model.blocks.iter().enumerate() {
        families.push(block.owner.map_or(index, |owner| families[owner]));
    }
    families
}
