//! Finds the element and level of a block, and keeps what all blocks of that type share.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::element_checks::Condition;
use super::facts::{self, Fact};
use crate::compile::Library;
use crate::deck::{self, Problems, Value, Word};
use crate::model::{Element, Mechanism, Setting};

/// An element at one level, with all that is worked out once for its blocks.
pub struct Type {
    pub element: Arc<Element>,
    pub level: String,
    pub facts: Vec<(String, Fact)>,
    pub conditions: Vec<Condition>,
    /// The settings of a block that gives none. The first block works them out.
    pub defaults: OnceCell<Vec<Setting>>,
    exit: OnceCell<Rc<Type>>,
}

impl Type {
    fn new(element: Arc<Element>, level: &str) -> Rc<Self> {
        let facts = facts::of(&element);
        let conditions = Condition::all(&element, &facts);
        let level = level.to_owned();
        let defaults = OnceCell::new();
        Rc::new(Self { element, level, facts, conditions, defaults, exit: OnceCell::new() })
    }

    /// The type of a composite's block `self`.
    pub fn exit(&self) -> Rc<Self> {
        self.exit.get_or_init(|| Self::new(Arc::new(self.element.inside_out()), "1")).clone()
    }
}

/// The types that have been met, by the address of their element.
#[derive(Default)]
pub struct Types(HashMap<*const Element, Vec<Rc<Type>>>);

impl Types {
    /// A block whose type has an error has none.
    pub fn of(
        &mut self,
        block: &deck::Block,
        library: &Library,
        problems: &mut Problems,
    ) -> Option<Rc<Type>> {
        let kind = block.kind.as_ref().filter(|_| !problems.has_stopped())?;
        let (element, suffix) = element_of(kind, library, problems)?;
        let given = block.get("level").filter(|level| !matches!(level, Value::Null(_)));
        let word = given.and_then(|level| level.word(problems)).or(suffix.as_ref());
        let level = word.and_then(|word| level_of(word, &element, problems)).unwrap_or("1");
        if element.mechanism == Mechanism::Unknown {
            return None;
        }
        let levels = self.0.entry(Arc::as_ptr(&element)).or_default();
        if !levels.iter().any(|known| known.level == level) {
            levels.push(Type::new(element, level));
        }
        levels.iter().find(|known| known.level == level).cloned()
    }
}

/// The element that a block's type names, and the level if three digits follow the name, as in
/// `MUX002`.
pub fn element_of(
    kind: &Word,
    library: &Library,
    problems: &mut Problems,
) -> Option<(Arc<Element>, Option<Word>)> {
    if let Some(element) = library.find(&kind.text) {
        return Some((element, None));
    }
    let stem = kind.text.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = Word::new(&kind.text[stem.len()..], kind.place(stem.len()..kind.text.len()));
    match library.find(stem) {
        Some(element) if digits.text.len() == 3 => return Some((element, Some(digits))),
        Some(_) => {
            let fix = format!("write `{stem}{:0>3}`", digits.text.trim_start_matches('0'));
            problems.error(&digits.span, "a level has three digits", fix);
        }
        None if problems.has_error_within(&kind.span) => {}
        None => {
            let fix = match crate::text::spelling::nearest(stem, library.names()) {
                Some(name) => format!("did you mean `{name}`?"),
                None => "`dsds elements` lists the types".to_owned(),
            };
            problems.error(&kind.span, format!("there is no element type `{}`", kind.text), fix);
        }
    }
    None
}

fn level_of<'a>(word: &'a Word, element: &Element, problems: &mut Problems) -> Option<&'a str> {
    let level = word.text.trim_start_matches('0');
    if level == "1" || element.levels.contains_key(level) {
        return Some(level);
    }
    let known: Vec<_> =
        ["1"].into_iter().chain(element.levels.keys().map(String::as_str)).collect();
    let cause = format!("`{}` has no level {}", element.name, word.text);
    problems.error(&word.span, cause, format!("use level {}", known.join(" or ")));
    None
}
