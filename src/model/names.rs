//! Finds blocks by name or number, and the element of each.

use std::collections::HashMap;
use std::sync::Arc;

use super::Element;
use super::library::Library;
use crate::deck::{self, Problems, Span, Value, Word};
use crate::spelling::fold;

/// An element and its level, where they are known.
pub type Type = Option<(Arc<Element>, String)>;

/// The blocks of one diagram.
pub struct Names<'a> {
    pub blocks: &'a [deck::Block],
    pub types: Vec<Type>,
    /// The place of its first block in the model.
    pub first: usize,
    places: HashMap<String, (usize, Span)>,
}

impl<'a> Names<'a> {
    pub fn of(
        blocks: &'a [deck::Block],
        types: Vec<Type>,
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
    pub fn require_a(&self, wanted: &str, name: &Word, problems: &mut Problems) -> Option<usize> {
        let index = self.require(name, problems)?;
        let (element, _) = self.types[index].as_ref()?;
        if element.mechanism != wanted {
            let fits = |index: &usize| {
                self.types[*index].as_ref().is_some_and(|(e, _)| e.mechanism == wanted)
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
    name.parse::<u64>().map_or_else(|_| fold(name), |number| number.to_string())
}

/// The level is three digits after the type, as in `MUX002`, or a `level` of its own.
pub fn type_of(block: &deck::Block, library: &Library, problems: &mut Problems) -> Type {
    let kind = block.kind.as_ref()?;
    let find = |name: &str| library.find(name);
    let stem = kind.text.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = Word::new(&kind.text[stem.len()..], kind.place(stem.len()..kind.text.len()));
    let (element, suffix) = match (find(&kind.text), find(stem)) {
        (Some(element), _) => (element, None),
        (None, Some(element)) if digits.text.len() == 3 => (element, Some(&digits)),
        (None, Some(_)) => {
            let fix = format!("write `{stem}{:0>3}`", digits.text.trim_start_matches('0'));
            problems.error(&digits.span, "a level has three digits", fix);
            return None;
        }
        (None, None) => {
            let known = library.names();
            let fix = match crate::spelling::nearest(stem, known) {
                Some(name) => format!("did you mean `{name}`?"),
                None => "`dsds elements` lists the types".to_owned(),
            };
            problems.error(&kind.span, format!("there is no element type `{}`", kind.text), fix);
            return None;
        }
    };
    let given = block.get("level").filter(|level| !matches!(level, Value::Null(_)));
    let word = given.and_then(|level| level.word(problems)).or(suffix);
    let level = word.map_or("1", |word| word.text.trim_start_matches('0'));
    if let Some(word) = word
        && level != "1"
        && !element.levels.contains_key(level)
    {
        let known: Vec<_> =
            ["1"].into_iter().chain(element.levels.keys().map(String::as_str)).collect();
        let cause = format!("`{}` has no level {}", element.name, word.text);
        problems.error(&word.span, cause, format!("use level {}", known.join(" or ")));
    }
    (element.mechanism != "broken").then(|| (element, level.to_owned()))
}
