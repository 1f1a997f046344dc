//! Builds the flat list of blocks, going down into composites.
//!
//! A composite stays in the list as two blocks that take no time: an entry, which has its name,
//! and an exit. Inside its diagram the exit is called `self`.

use std::borrow::Cow;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::names::Names;
use super::settings::{Reader, Shared, Surroundings};
use super::shorthand::{self, Origin};
use super::types::{Type, Types};
use super::wiring;
use crate::compile::declare::library::Library;
use crate::compile::declare::parameters;
use crate::deck::{self, Allowance, Entry, Problem, Problems, Value, Word};
use crate::expr::Scope;
use crate::model::{Block, Element, Mechanism, Role, Setting, Symbols};

const DEEPEST: usize = 32;

/// Holds the blocks that have been written out so far. A block keeps its index for good.
pub struct Builder<'a> {
    shared: &'a Shared<'a>,
    pub symbols: Symbols,
    /// A block is missing where its type has an error.
    pub blocks: Vec<Option<Block>>,
    types: Types,
    /// The composites that are being written out, from the outermost.
    within: Vec<Rc<Type>>,
}

impl<'a> Builder<'a> {
    pub fn new(shared: &'a Shared, symbols: Symbols) -> Self {
        Self { shared, symbols, blocks: Vec::new(), types: Types::default(), within: Vec::new() }
    }

    /// Adds a diagram's blocks, and those inside them. It gives nothing if it had to stop short.
    pub fn add_diagram(
        &mut self,
        written: &[deck::Block],
        around: &Surroundings,
        problems: &mut Problems,
    ) -> Option<()> {
        let first = self.blocks.len();
        let allowance = self.shared.allowance;
        let only_built_in = Library::default();
        let is_built_in = around.owner.is_some_and(|(_, owner)| owner.element.folder.is_none());
        let library = if is_built_in { &only_built_in } else { self.shared.library };
        let (mut written, mut origins) =
            shorthand::write_out(written, around.scope, library, first, allowance, problems)?;
        let mut types: Vec<_> =
            written.iter().map(|block| self.types.of(block, library, problems)).collect();
        let is_only_block = written.len() == 1;
        if let Some(owner) = self.within.last() {
            written.push(Cow::Owned(exit_of(&owner.element)));
            types.push(Some(owner.exit()));
            origins.push(Origin::default());
        }
        let names = Names::of(&written, types, first, problems);
        let mut reader = Reader::new(&names, around, self.shared, &self.symbols);
        for (index, origin) in origins.iter().enumerate() {
            self.blocks.push(reader.block(index, origin, problems));
        }
        wiring::connect(&mut self.blocks[first..], &names, problems);
        let types = names.types;
        drop(written);
        for (index, origin) in (first..).zip(&origins) {
            self.place(index, origin, around, is_only_block);
            if let Some(block) = self.blocks[index].as_ref().filter(|_| around.owner.is_some()) {
                allowance.spend(Allowance::weight(&block.name) - 1, &block.span, problems)?;
            }
        }
        for (index, of) in (first..).zip(types) {
            if problems.has_stopped() {
                return None;
            }
            if let Some(of) = of {
                self.go_into(index, of, problems);
            }
        }
        Some(())
    }

    /// Gives a block its path. The only block of a composite takes the composite's own name.
    fn place(&mut self, index: usize, origin: &Origin, around: &Surroundings, is_only_block: bool) {
        let Some(block) = &mut self.blocks[index] else { return };
        block.array =
            origin.copy.as_ref().map(|(array, _)| array.clone()).filter(|array| !array.is_empty());
        block.role = match block.mechanism() {
            Mechanism::Exit => Role::Exit,
            _ if origin.is_bypassed => Role::Bypassed,
            _ => Role::Plain,
        };
        let Some((place, owner)) = around.owner else { return };
        let is_whole = block.role == Role::Exit || (is_only_block && block.array.is_none());
        block.name =
            if is_whole { owner.name.clone() } else { format!("{}.{}", owner.name, block.name) };
        block.array = block.array.take().map(|array| format!("{}.{array}", owner.name));
        block.owner = Some(place);
        block.depth = owner.depth + 1;
        if owner.element.folder.is_none() {
            block.span = owner.span.clone();
            block.places.clear();
        }
        if block.role == Role::Exit {
            // The entry passes on to the inner blocks, and the exit to the outer ones.
            let inner = std::mem::replace(&mut block.outputs, owner.outputs.clone());
            if let Some(entry) = &mut self.blocks[place] {
                entry.outputs = inner;
                entry.role = Role::Entry { exit: index };
            }
        }
    }

    fn go_into(&mut self, index: usize, of: Rc<Type>, problems: &mut Problems) {
        let is_sound = |block: &&Block| {
            block.element.is_composite()
                && !block.settings.iter().any(|setting| matches!(setting, Setting::Broken))
        };
        let Some(owner) = self.blocks[index].as_ref().filter(is_sound).cloned() else { return };
        let element = &owner.element;
        if self.check_room(index, &owner, problems).is_none() {
            return;
        }
        // A built-in element sees none of the deck's names, and keeps its own apart.
        let nothing = Scope::default();
        let mut scope = nothing.inner();
        let mut prefix = format!("{}.", element.name);
        if let Some(folder) = &element.folder {
            scope = self.shared.common.inner();
            scope.read_columns_from(self.shared.empiricals.in_folder(folder));
            prefix.clear();
        }
        for (name, fact) in &of.facts {
            if let Some(value) = fact.about(&owner) {
                scope.define(name, Some(value));
            }
        }
        scope.read_blocks_from(self.shared.references.inside(Some(index)));
        let mut inner = Problems::default();
        let variables = element.variables.iter().map(|entry| &entry.key.text);
        let own_names = element.parameters.keys().chain(variables);
        let is_parameter = |word: &Word| own_names.clone().any(|name| word.is(name));
        self.symbols.declare(&element.diagram, &prefix, true, is_parameter, &mut scope, &mut inner);
        let path = format!("{}.", owner.name);
        let (scope, _) = parameters::evaluate(
            [&[], &element.variables],
            &path,
            &scope,
            &mut self.symbols,
            &mut inner,
        );
        let folder = element.folder.as_deref().unwrap_or(Path::new(""));
        let around = Surroundings { scope: &scope, folder, owner: Some((index, &owner)) };
        self.within.push(of);
        self.add_diagram(&element.diagram, &around, &mut inner);
        self.within.pop();
        problems.adopt(inner, |problem| match element.folder {
            // The user cannot see a built-in file, so the error goes on the block that uses it.
            None => Problem {
                span: Some(owner.span.clone()),
                first: None,
                cause: format!("inside `{}`, {}", owner.name, problem.cause),
                ..problem
            },
            Some(_) => problem.in_block(&owner.name),
        });
    }

    /// Whether the composite at `index` can be written out.
    fn check_room(&self, index: usize, owner: &Block, problems: &mut Problems) -> Option<()> {
        let is_same = |outer: &Rc<Type>| Arc::ptr_eq(&outer.element, &owner.element);
        let (cause, fix) = if let Some(again) = self.within.iter().position(is_same) {
            let outer = self.within[again..].iter().map(|outer| &outer.element.name);
            let circle = outer.chain([&owner.element.name]).join(", which contains ");
            (format!("an element cannot contain itself: {circle}"), "break the circle")
        } else if self.within.len() == DEEPEST {
            (format!("elements are nested more than {DEEPEST} deep here"), "use fewer levels")
        } else {
            let chain = std::iter::successors(self.blocks[index].as_ref(), |block| {
                self.blocks[block.owner?].as_ref()
            });
            let count = self.blocks.len() + owner.element.diagram.len() + 1;
            return shorthand::check_count(count, &chain.last()?.span, problems);
        };
        problems.error(&owner.span, cause, fix);
        None
    }
}

/// The block `self`, whose outputs are the composite's inputs.
fn exit_of(element: &Element) -> deck::Block {
    let place = element.start..element.start;
    let target = |to: &toml::Spanned<String>| {
        let within_quotes = element.start + to.span().start + 1..element.start + to.span().end - 1;
        Value::Text(Word::new(to.get_ref(), within_quotes))
    };
    let targets = element.inputs.iter().filter_map(|pin| pin.to.as_ref()).map(target).collect();
    let out = Entry::new(Word::new("out", place.clone()), Value::List(targets, place.clone()));
    deck::Block { name: Word::new("self", place), kind: None, entries: vec![out], damaged: false }
}
