//! Finds the blocks of a diagram by name or number.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

use super::types::Type;
use crate::compile::values;
use crate::deck::{self, Problems, Span, Word};
use crate::model::Mechanism;
use crate::text::spelling::{fold, is_digits};

/// The blocks of one diagram.
pub struct Names<'a> {
    pub blocks: &'a [Cow<'a, deck::Block>],
    /// A block's type is missing where it has an error.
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
        let text = &name.text;
        if text.is_empty() || text.trim() != text || text.contains(char::is_control) {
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
            let fits = |of: &Option<Rc<Type>>| {
                of.as_ref().is_some_and(|of| of.element.mechanism == wanted)
            };
            let fitting = self.blocks.iter().zip(&self.types).filter(|(_, of)| fits(of));
            let cause = format!("block `{}` is a {}, not a {wanted}", name.text, element.name);
            problems.unknown(name, cause, fitting.map(|(block, _)| block.name.text.as_str()));
            return None;
        }
        Some(self.first + index)
    }

    /// The blocks of a text such as `day | night`, of which any one will do.
    pub fn require_any(
        &self,
        wanted: Mechanism,
        names: &Word,
        problems: &mut Problems,
    ) -> Option<Vec<usize>> {
        if self.find(&names.text).is_some() || !names.text.contains('|') {
            return Some(vec![self.require_a(wanted, names, problems)?]);
        }
        let word = |name: &str| Word::new(name.trim(), names.span.clone());
        values::all(names.text.split('|').map(|name| self.require_a(wanted, &word(name), problems)))
    }
}

/// Block 040 is block 40.
pub fn key(name: &str) -> String {
    if !is_digits(name) {
        return fold(name);
    }
    let number = name.trim_start_matches('0');
    if number.is_empty() { "0" } else { number }.to_owned()
}
