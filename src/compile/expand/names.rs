//! Finds the blocks of a diagram by name or number.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

use super::types::Type;
use crate::deck::{self, Problems, Span, Word};
use crate::model::Mechanism;
use crate::text::spelling::fold;

/// The blocks of one diagram.
pub struct Names<'a> {
    pub blocks: &'a [Cow<'a, deck::Block>],
    /// Missing where a type has an error.
    pub types: Vec<Option<Rc<Type>>>,
    /// The place of its first block in the model.
    pub first: usize,
    places: HashMap<String, (usize, Span)>,
}

impl<'a> Names<'a> {
    pub fn of(
        blocks: &'a [Cow<'a, deck::Block>],
        types: Vec<Option<Rc<Type>>>,
        first: usize,
        problems: &mut Problems,
    ) -> Self {
        let mut names = Self { blocks, types, first, places: HashMap::with_capacity(blocks.len()) };
        for (index, block) in blocks.iter().enumerate() {
            names.add(&block.name, index, problems);
            if let Some(number) = block.get("number").and_then(|number| number.word(problems)) {
                names.add(number, index, problems);
            }
        }
        names
    }

    fn add(&mut self, name: &Word, index: usize, problems: &mut Problems) {
        if name.text.is_empty()
            || name.text.trim() != name.text
            || name.text.contains(char::is_control)
        {
            let fix = "use visible characters, with no space at either end";
            problems.error(&name.span, "this cannot be a block's name", fix);
        }
        let (owner, first) =
            self.places.entry(key(&name.text)).or_insert((index, name.span.clone()));
        if *owner != index {
            problems.repeated(&name.span, first, &format!("block `{}`", name.text));
        }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.places.get(&key(name)).map(|&(index, _)| index)
    }

    /// As [`Self::find`], with an error if there is no such block.
    pub fn require(&self, name: &Word, problems: &mut Problems) -> Option<usize> {
        let found = self.find(&name.text);
        if found.is_none() {
            let known = self.blocks.iter().map(|block| block.name.text.as_str());
            problems.unknown(name, format!("there is no block `{}`", name.text), known);
        }
        found
    }

    /// The place in the model of a block that has the `wanted` mechanism.
    pub fn require_a(
        &self,
        wanted: Mechanism,
        name: &Word,
        problems: &mut Problems,
    ) -> Option<usize> {
        let index = self.require(name, problems)?;
        let element = &self.types[index].as_ref()?.element;
        if element.mechanism != wanted {
            let fits = |index: &usize| {
                self.types[*index].as_ref().is_some_and(|other| other.element.mechanism == wanted)
            };
            let known = (0..self.blocks.len())
                .filter(fits)
                .map(|index| self.blocks[index].name.text.as_str());
            problems.unknown(
                name,
                format!("block `{}` is a {}, not a {wanted}", name.text, element.name),
                known,
            );
            return None;
        }
        Some(self.first + index)
    }
}

/// Block 040 is block 40.
fn key(name: &str) -> String {
    match name.bytes().all(|byte| byte.is_ascii_digit()) {
        true => {
            name[name.len().saturating_sub(name.trim_start_matches('0').len().max(1))..].to_owned()
        }
        false => fold(name),
    }
}
