//! The blocks that expressions read, as in `queue(db)`. They are found once all blocks are there.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexSet;
use itertools::Itertools;

use super::expand::names::key;
use crate::deck::{self, Allowance, Deck, Problems, Span};
use crate::expr::{Aspect, BlockSource, Dimension, Variable};
use crate::model::{Block, Kind, Mechanism, Reading, Role};
use crate::text::{Objection, spelling};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Reference {
    aspect: Aspect,
    name: String,
    /// The composite in whose diagram it stands.
    owner: Option<usize>,
}

/// The references of one model, in the order of its readings. Clones share them.
#[derive(Debug, Clone, Default)]
pub struct References {
    all: Arc<Mutex<IndexSet<Reference>>>,
    units: Arc<LevelUnits>,
}

/// The units of the levels that are read. Only a whole model tells them.
#[derive(Debug, Clone, Default)]
pub struct LevelUnits(HashMap<Reference, Dimension>);

impl LevelUnits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[derive(Debug)]
struct Inside(References, Option<usize>);

impl BlockSource for Inside {
    fn refer_to(&self, aspect: Aspect, block: &str) -> (usize, Option<Dimension>) {
        let reference = Reference { aspect, name: block.to_owned(), owner: self.1 };
        let unit = self.0.units.0.get(&reference).copied();
        (self.0.all.lock().unwrap_or_else(PoisonError::into_inner).insert_full(reference).0, unit)
    }
}

impl References {
    pub fn knowing(units: LevelUnits) -> Self {
        Self { units: Arc::new(units), ..Self::default() }
    }

    pub fn units_of(&self, readings: &[Reading], blocks: &[Block]) -> LevelUnits {
        let all = self.all.lock().unwrap_or_else(PoisonError::into_inner);
        let levels = all.iter().zip(readings).filter(|(it, _)| it.aspect == Aspect::Level);
        let unit = |reading: &Reading| blocks[*reading.blocks.first()?].level_dimension();
        LevelUnits(levels.filter_map(|(it, reading)| Some((it.clone(), unit(reading)?))).collect())
    }

    /// The source for the expressions inside a composite, or else for those of the deck.
    pub fn inside(&self, owner: Option<usize>) -> Arc<dyn BlockSource> {
        Arc::new(Inside(self.clone(), owner))
    }

    /// Gives each reference its blocks, and marks those as read.
    pub fn resolve(
        &self,
        deck: &Deck,
        blocks: &mut [Block],
        allowance: &Allowance,
        problems: &mut Problems,
    ) -> Option<Vec<Reading>> {
        let all = self.all.lock().unwrap_or_else(PoisonError::into_inner);
        let mut readings: Vec<_> =
            all.iter().map(|it| Reading { aspect: it.aspect, blocks: Vec::new() }).collect();
        if all.is_empty() {
            return Some(readings);
        }
        let directory = Directory::of(blocks);
        let errors = problems.errors();
        for (index, span) in places(blocks) {
            let found = directory.find(&all[index], deck);
            readings[index].blocks = problems.accept(span, found).unwrap_or_default();
            allowance.spend(readings[index].blocks.len(), span, problems)?;
        }
        for &block in readings.iter().flat_map(|reading| &reading.blocks) {
            blocks[block].is_read = true;
        }
        (problems.errors() == errors).then_some(readings)
    }
}

/// Each reading that some block uses, with the first setting that does.
fn places(blocks: &[Block]) -> Vec<(usize, &Span)> {
    let settings =
        blocks.iter().flat_map(Block::varying).unique_by(|(_, it, _)| Arc::as_ptr(&it.formula));
    let mut places = Vec::new();
    for (_, scalar, span) in settings {
        for variable in scalar.formula.variables() {
            if let Variable::Block(_, index) = variable {
                places.push((index, span));
            }
        }
    }
    places.into_iter().unique_by(|&(index, _)| index).collect()
}

struct Directory<'a> {
    blocks: &'a [Block],
    /// The block, or the copies of the array, at each path.
    paths: HashMap<String, Vec<usize>>,
    parts: Vec<Vec<usize>>,
}

impl<'a> Directory<'a> {
    fn of(blocks: &'a [Block]) -> Self {
        let mut paths: HashMap<_, Vec<_>> = HashMap::new();
        let mut parts = vec![Vec::new(); blocks.len()];
        for (index, block) in blocks.iter().enumerate().filter(|(_, it)| it.role != Role::Exit) {
            // The only block of a composite has the composite's path, which comes first.
            paths.entry(key(&block.name)).or_insert_with(|| vec![index]);
            if let Some(array) = &block.array {
                paths.entry(key(array)).or_default().push(index);
            }
            if let Some(owner) = block.owner {
                parts[owner].push(index);
            }
        }
        Self { blocks, paths, parts }
    }

    fn find(&self, reference: &Reference, deck: &Deck) -> Result<Vec<usize>, Objection> {
        let Reference { aspect, name, owner } = reference;
        let owner = owner.map(|owner| (owner, &self.blocks[owner]));
        let diagram = owner.map_or(&deck.blocks, |(_, owner)| &owner.element.diagram);
        let Some(named) = self.named(name, owner, diagram) else {
            let advice =
                spelling::advice(name, diagram.iter().map(|block| block.name.text.as_str()));
            let fix = match owner {
                Some(_) => format!(
                    "{advice}; a block outside the element must be given in a parameter of kind `block`"
                ),
                None => advice,
            };
            return Err(Objection::new(
                format!("`{}` reads `{name}`, and there is no such block", aspect.name()),
                fix,
            ));
        };
        let mut found = Vec::new();
        for index in named.into_iter().filter(|&it| self.blocks[it].role != Role::Bypassed) {
            found.extend(self.figures_in(index, *aspect)?);
        }
        Ok(found)
    }

    fn named(
        &self,
        name: &str,
        owner: Option<(usize, &Block)>,
        diagram: &[deck::Block],
    ) -> Option<Vec<usize>> {
        let parameter = spelling::fold(name);
        let given = owner.map(|(_, owner)| owner).filter(|owner| {
            owner.element.parameters.get(&parameter).is_some_and(|it| it.kind == Kind::Block)
        });
        if let Some(owner) = given {
            return Some(owner.references(&parameter).to_vec());
        }
        let at = |name: &str| match owner {
            Some((_, owner)) => self.paths.get(&key(&format!("{}.{name}", owner.name))).cloned(),
            None => self.paths.get(&key(name)).cloned(),
        };
        let is_it = |word: &deck::Word| key(&word.text) == key(name);
        at(name).or_else(|| {
            let written =
                diagram.iter().find(|it| is_it(&it.name) || it.number().is_some_and(is_it))?;
            at(&written.name.text).or_else(|| Some(self.parts[owner?.0].clone()))
        })
    }

    /// The blocks whose figures add up to that of this one, which may be a composite.
    fn figures_in(&self, index: usize, aspect: Aspect) -> Result<Vec<usize>, Objection> {
        let mut found = Vec::new();
        let mut pending = vec![index];
        while let Some(part) = pending.pop() {
            pending.extend(&self.parts[part]);
            found.extend(self.blocks[part].has(aspect).then_some(part));
        }
        let is_foremost = |&part: &usize| {
            let mechanism = self.blocks[part].mechanism();
            match aspect {
                // The claims that wait for a resource are counted in their activities.
                Aspect::Queue => mechanism != Mechanism::Resource,
                Aspect::Busy | Aspect::Stored => mechanism.has_units(),
                Aspect::Level => mechanism == Mechanism::Stock,
            }
        };
        if found.iter().any(is_foremost) {
            found.retain(is_foremost);
        }
        let block = &self.blocks[index];
        let name = block.array.as_ref().unwrap_or(&block.name);
        let function = aspect.name();
        match found[..] {
            [] => {
                let cause =
                    format!("`{function}` cannot read `{name}`, which is a {}", block.element.name);
                Err(Objection::new(cause, format!("name {}", bearers(aspect))))
            }
            [first, _, ..] if aspect == Aspect::Level => {
                let fix = format!("name one of them, as in `level({})`", self.blocks[first].name);
                Err(Objection::new(format!("several blocks in `{name}` have a level"), fix))
            }
            _ => Ok(found),
        }
    }
}

fn bearers(aspect: Aspect) -> &'static str {
    match aspect {
        Aspect::Queue => "a block in which messages wait, such as a server, a resource or a gate",
        Aspect::Busy => "a block that works, such as a server, a resource, a delay or a sensor",
        Aspect::Stored => "a recorder or a `ram`; for a stock, write `level`",
        Aspect::Level => "a stock or a block that makes a signal; for a recorder, write `stored`",
    }
}
