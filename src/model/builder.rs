//! Builds the flat list of blocks, going down into composites.
//!
//! A composite stays in the list as two blocks that take no time: an entry, which has its name,
//! and an exit. Inside its diagram the exit is called `self`.

use std::path::Path;
use std::sync::Arc;

use jiff::civil::DateTime;

use super::library::Library;
use super::names::Names;
use super::settings::Reader;
use super::shorthand::{self, MOST_BLOCKS, Origin};
use super::symbols::Symbols;
use super::{Block, Element, Role, Setting, wiring};
use crate::deck::{self, Entry, Problem, Problems, Value, Word};
use crate::expr::Scope;

const DEEPEST: usize = 32;

pub struct Builder<'a> {
    pub library: &'a Library,
    /// The classes and attributes of the deck, which its own elements see too.
    pub common: &'a Scope<'a>,
    pub symbols: Symbols,
    pub start: Option<DateTime>,
    /// A block is missing where its type has an error.
    pub blocks: Vec<Option<Block>>,
    /// The composites that are being written out, from the outermost.
    pub within: Vec<String>,
}

/// What the blocks of one diagram share.
pub struct Surroundings<'a> {
    pub scope: &'a Scope<'a>,
    /// The folder from which it names files.
    pub folder: &'a Path,
    /// The composite that it is the inside of, and that block's place.
    pub owner: Option<(usize, &'a Block)>,
}

impl Builder<'_> {
    pub fn add_diagram(
        &mut self,
        written: &[deck::Block],
        around: &Surroundings,
        problems: &mut Problems,
    ) {
        let first = self.blocks.len();
        let (mut written, mut origins) = shorthand::write_out(
            written,
            around.scope,
            MOST_BLOCKS.saturating_sub(first),
            problems,
        );
        let only_built_in = Library::default();
        let is_built_in = around.owner.is_some_and(|(_, owner)| owner.element.folder.is_none());
        let library = if is_built_in { &only_built_in } else { self.library };
        let mut types: Vec<_> =
            written.iter().map(|block| super::names::type_of(block, library, problems)).collect();
        if let Some((_, owner)) = around.owner.filter(|_| !written.is_empty()) {
            written.push(exit_of(&owner.element));
            types.push(Some((Arc::new(owner.element.inside_out()), "1".to_owned())));
            origins.push(Origin::default());
        }
        let names = Names::of(&written, types, first, problems);
        let mut reader = Reader::new(&names, around, self.start, &self.symbols);
        let mut drafts: Vec<_> = origins
            .iter()
            .enumerate()
            .map(|(index, origin)| reader.block(index, origin, problems))
            .collect();
        wiring::connect(&mut drafts, &names, problems);
        self.blocks.extend(drafts);
        for (index, origin) in (first..).zip(&origins) {
            self.place(index, origin, around.owner, origins.len() == 2);
        }
        for index in first..first + origins.len() {
            self.go_into(index, problems);
        }
    }

    /// Gives a block its path. The only block of a composite takes the composite's own name.
    fn place(
        &mut self,
        index: usize,
        origin: &Origin,
        owner: Option<(usize, &Block)>,
        is_alone: bool,
    ) {
        let Some(block) = &mut self.blocks[index] else { return };
        block.array =
            origin.copy.as_ref().map(|(array, _)| array.clone()).filter(|array| !array.is_empty());
        block.role = match block.mechanism() {
            "exit" => Role::Exit,
            _ if origin.is_bypassed => Role::Bypassed,
            _ => Role::Plain,
        };
        let Some((place, owner)) = owner else { return };
        let is_whole = block.role == Role::Exit || (is_alone && block.array.is_none());
        block.name =
            if is_whole { owner.name.clone() } else { format!("{}.{}", owner.name, block.name) };
        block.array.iter_mut().for_each(|array| *array = format!("{}.{array}", owner.name));
        (block.owner, block.depth) = (Some(place), owner.depth + 1);
        if owner.element.folder.is_none() {
            block.span = owner.span.clone();
            block.places.clear();
        }
        if block.role == Role::Exit {
            // The entry passes on to the inner blocks, and the exit to the outer ones.
            let inner = std::mem::replace(&mut block.outputs, owner.outputs.clone());
            self.blocks[place].iter_mut().for_each(|entry| {
                (entry.outputs, entry.role) = (inner.clone(), Role::Entry { exit: index })
            });
        }
    }

    fn go_into(&mut self, index: usize, problems: &mut Problems) {
        let is_sound = |block: &&Block| {
            block.element.is_composite()
                && !block.settings.iter().any(|setting| matches!(setting, Setting::Broken))
        };
        let Some(owner) = self.blocks[index].as_ref().filter(is_sound).cloned() else { return };
        let element = &owner.element;
        // The user's `link` may well be made of the built-in one's parts, which have the same names.
        let identity = format!(
            "{}{}",
            element.name,
            if element.folder.is_some() { "" } else { " (built in)" }
        );
        if let Some(again) = self.within.iter().position(|name| *name == identity) {
            let circle = [&self.within[again..], &[identity]].concat().join(", which contains ");
            return problems.error(
                &owner.span,
                format!("an element cannot contain itself: {circle}"),
                "break the circle",
            );
        } else if self.within.len() == DEEPEST {
            return problems.error(
                &owner.span,
                format!("elements are nested more than {DEEPEST} deep here"),
                "use fewer levels",
            );
        } else if self.blocks.len() + element.diagram.len() >= MOST_BLOCKS {
            return problems.add(shorthand::too_many_blocks(&Word::new("", self.outermost(index))));
        }
        let (nothing, inner_problems) = (Scope::default(), &mut Problems::default());
        let mut scope = if element.folder.is_some() { self.common } else { &nothing }.inner();
        owner.define_settings(&mut scope);
        let prefix =
            if element.folder.is_some() { String::new() } else { format!("{}.", element.name) };
        let is_parameter = |word: &Word| element.parameters.keys().any(|name| word.is(name));
        self.symbols.declare(
            (&[], &element.diagram),
            &prefix,
            is_parameter,
            &mut scope,
            inner_problems,
        );
        let around = Surroundings {
            scope: &scope,
            folder: element.folder.as_deref().unwrap_or(Path::new("")),
            owner: Some((index, &owner)),
        };
        self.within.push(identity);
        self.add_diagram(&element.diagram, &around, inner_problems);
        self.within.pop();
        problems.adopt(std::mem::take(inner_problems), |problem| match element.folder {
            // The user cannot see a built-in file, so the error goes on the block that uses it.
            None => Problem {
                span: Some(owner.span.clone()),
                first: None,
                cause: format!("inside `{}`, {}", owner.name, problem.cause),
                ..problem
            },
            Some(_) if problem.fix.contains(" (in block `") => problem,
            Some(_) => {
                Problem { fix: format!("{} (in block `{}`)", problem.fix, owner.name), ..problem }
            }
        });
    }

    fn outermost(&self, index: usize) -> deck::Span {
        let chain = std::iter::successors(self.blocks[index].as_ref(), |block| {
            self.blocks[block.owner?].as_ref()
        });
        chain.last().map_or(0..0, |block| block.span.clone())
    }
}

/// The block `self`, whose outputs are the composite's inputs.
fn exit_of(element: &Element) -> deck::Block {
    let place = element.start..element.start;
    let target = |to: &toml::Spanned<String>| {
        Value::Text(Word::new(
            to.get_ref(),
            element.start + to.span().start + 1..element.start + to.span().end - 1,
        ))
    };
    let targets = element.inputs.iter().filter_map(|pin| pin.to.as_ref()).map(target).collect();
    let out = Entry::new(Word::new("out", place.clone()), Value::List(targets, place.clone()));
    deck::Block { name: Word::new("self", place), kind: None, entries: vec![out], damaged: false }
}
