//! What cannot be known at each block, and which block is to blame.

use indexmap::IndexMap;

use crate::model::{Mechanism, Model, Use};

/// Each takes away more than the one before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    /// Arrivals are not Poisson, so waits are not known. Rates are.
    Irregular,
    /// Rates are those that are offered, which hold only if every block before keeps up.
    Nominal,
    Unknown,
}

/// A block, and what it does.
pub type Blame = (usize, &'static str);

/// The worst doubt at each block. A doubt only grows, and it spreads to all that its block affects.
pub struct Doubts {
    /// The blocks whose arrivals or waits each block affects.
    affected: Vec<Vec<usize>>,
    worst: Vec<Option<(Doubt, Blame)>>,
    /// For each block that prevents an exact answer, how, and the first other block that it spoils.
    pub obstacles: IndexMap<usize, (&'static str, Option<usize>)>,
}

impl Doubts {
    pub fn new(model: &Model) -> Self {
        let mut affected: Vec<Vec<_>> =
            model.blocks.iter().map(|block| block.successors().collect()).collect();
        for (index, block) in model.blocks.iter().enumerate() {
            for resource in block.uses.iter().flat_map(Use::resources) {
                affected[index].push(resource);
                affected[resource].push(index);
            }
        }
        Self { worst: vec![None; affected.len()], affected, obstacles: IndexMap::new() }
    }

    pub fn at(&self, block: usize) -> Option<Doubt> {
        self.worst[block].map(|(doubt, _)| doubt)
    }

    /// Whether the rates at this block are exact, even if its waits are not.
    pub fn knows_rates_at(&self, block: usize) -> bool {
        self.at(block) <= Some(Doubt::Irregular)
    }

    /// Who is to blame, if the doubt at this block is at least so great.
    pub fn blame_from(&self, least: Doubt, block: usize) -> Option<Blame> {
        self.worst[block].filter(|&(doubt, _)| doubt >= least).map(|(_, blame)| blame)
    }

    /// Casts doubt on these blocks, and on all that follow them.
    pub fn cast(&mut self, doubt: Doubt, blame: Blame, blocks: impl IntoIterator<Item = usize>) {
        let mut pending: Vec<_> = blocks.into_iter().collect();
        while let Some(block) = pending.pop() {
            if self.at(block) < Some(doubt) {
                self.worst[block] = Some((doubt, blame));
                pending.extend(&self.affected[block]);
            }
        }
    }

    /// Casts doubt on what follows a block, which includes that block only if it is in a loop.
    pub fn cast_after(&mut self, doubt: Doubt, blame @ (block, _): Blame, model: &Model) {
        let next = match model.blocks[block].mechanism() {
            Mechanism::Resource => {
                let activities = self.affected[block].iter();
                activities.flat_map(|&activity| model.blocks[activity].successors()).collect()
            }
            _ => self.affected[block].clone(),
        };
        self.cast(doubt, blame, next);
    }

    pub fn object(&mut self, (block, cause): Blame) {
        self.obstacles.entry(block).or_insert((cause, None));
    }

    /// Names whichever block has cast doubt on this one.
    pub fn blame_for(&mut self, spoiled: usize) {
        if let Some((_, (block, cause))) = self.worst[spoiled] {
            self.obstacles.entry(block).or_insert((cause, Some(spoiled)));
        }
    }
}
