//! Bytes to a [`Deck`]: what the user wrote, with its place in the source and no meaning yet.
//! TOML and NAMELIST give the same `Deck`. Reading never fails: what cannot be read becomes a
//! [`Problem`], and the rest is kept, so that one pass finds every error.

mod allowance;
mod commas;
mod namelist;
mod overrides;
mod problem;
mod source;
pub mod toml;
mod write;

pub use allowance::Allowance;
pub use overrides::apply_override;
pub use problem::{Problem, Problems};
pub use source::{Sources, Span};
pub use toml::expression_text;
pub use write::{to_namelist, to_toml};

use crate::text::encoding;
use crate::text::spelling::{bracketed, same};

/// A deck as it was written, in order. Nothing in it is checked against the catalogue.
#[derive(Debug, Clone, Default)]
pub struct Deck {
    pub title: Option<String>,
    pub parameters: Vec<Entry>,
    /// Each shared variable, with its first value.
    pub variables: Vec<Entry>,
    pub run: Vec<Entry>,
    pub blocks: Vec<Block>,
    pub comments: Vec<Comment>,
    /// The ending of its file, where that cannot be told from its marks.
    pub extension: Option<&'static str>,
}

#[derive(Debug, Clone)]
pub struct Block {
    pub name: Word,
    /// The type is missing only where an error has said so.
    pub kind: Option<Word>,
    pub entries: Vec<Entry>,
    /// Part of the block could not be read, so nothing in it should be reported as missing.
    pub damaged: bool,
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub key: Word,
    pub value: Value,
    /// The entry was set from the command line, and so outranks anything that the deck says.
    pub overrides: bool,
}

/// A name or a value, with its place among the sources so that an error can point at it.
#[derive(Debug, Clone, PartialEq)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum Value {
    /// Numbers stay text too, since `400.10` is pin 10 and not pin 1.
    Text(Word),
    List(Vec<Value>, Span),
    /// A NAMELIST null, which leaves the default.
    Null(Span),
    /// A value that could not be read. Its error has been reported already.
    Broken(Span),
}

#[derive(Debug, Clone)]
pub struct Comment {
    pub at: usize,
    pub text: String,
    /// Something stands before it on its line.
    pub trailing: bool,
}

/// The text of the file called `name`, or else a problem.
pub fn decode(name: &str, bytes: &[u8], problems: &mut Problems) -> Option<String> {
    let text = encoding::decode(bytes);
    match &text {
        Ok(_) if encoding::is_guessed(bytes) => {
            let warning = encoding::guess_warning(name);
            problems.add(Problem::unplaced(warning.cause, warning.fix).into_warning());
        }
        Ok(_) => {}
        Err(it) => problems.add(Problem::unplaced(format!("{name}: {}", it.cause), &it.fix)),
    }
    text.ok()
}

impl Deck {
    /// Reads as much as it can, so that every error is found in one pass. The text begins at
    /// offset `start` among the sources.
    pub fn read(text: &str, start: usize, problems: &mut Problems) -> Self {
        if namelist::is_namelist(text) {
            namelist::read(text, start, problems)
        } else {
            toml::read(text, start, false, problems)
        }
    }

    /// The entries of the blocks, the parameters, the variables and the run.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        let of_blocks = self.blocks.iter().flat_map(|block| &block.entries);
        of_blocks.chain(&self.parameters).chain(&self.variables).chain(&self.run)
    }

    /// The blocks, the variables and the `include` of an element's file, whose text begins at offset `start`.
    pub fn read_diagram(text: &str, start: usize, problems: &mut Problems) -> Self {
        toml::read(text, start, true, problems)
    }
}

impl Block {
    /// The value of the last entry called `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.entries.iter().rfind(|entry| entry.key.is(key)).map(|entry| &entry.value)
    }

    /// The type as it was written. It is empty where the type is missing.
    pub fn type_name(&self) -> &str {
        self.kind.as_ref().map_or("", |kind| &kind.text)
    }

    /// The second name by which wires may know the block.
    pub fn number(&self) -> Option<&Word> {
        self.get("number")?.leaves().first()?.as_word()
    }
}

impl Entry {
    pub fn new(key: Word, value: Value) -> Self {
        Self { key, value, overrides: false }
    }
}

impl Word {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self { text: text.into(), span }
    }

    pub fn is(&self, name: &str) -> bool {
        same(&self.text, name)
    }

    /// The place of `part` of the text, or of it all if escapes make the two differ.
    pub fn place(&self, part: Span) -> Span {
        if self.span.len() == self.text.len() {
            self.span.start + part.start..self.span.start + part.end
        } else {
            self.span.clone()
        }
    }
}

impl Value {
    pub fn span(&self) -> Span {
        match self {
            Self::Text(word) => word.span.clone(),
            Self::List(_, span) | Self::Null(span) | Self::Broken(span) => span.clone(),
        }
    }

    pub fn as_word(&self) -> Option<&Word> {
        if let Self::Text(word) = self { Some(word) } else { None }
    }

    /// The value in the expression language, as in `[1, [2 s, 3 s]]`.
    pub fn to_expression(&self) -> String {
        match self {
            Self::Text(word) => word.text.clone(),
            Self::List(items, _) => bracketed(items.iter().map(Self::to_expression)),
            Self::Null(_) | Self::Broken(_) => String::new(),
        }
    }

    /// One value counts as a list of one, because NAMELIST writes them alike.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items, _) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The values inside any depth of lists.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::List(items, _) => items.iter().flat_map(Self::leaves).collect(),
            _ => vec![self],
        }
    }

    /// One value as itself, and several as a list. `empty` is the place of none.
    pub fn gather(mut items: Vec<Self>, empty: Span) -> Self {
        match &items[..] {
            [] => Self::Null(empty),
            [_] => items.remove(0),
            [first, .., last] => {
                let [first, last] = [first, last].map(Self::span);
                Self::List(items, first.start.min(last.start)..last.end.max(first.end))
            }
        }
    }

    /// The text of a value that must be a single one.
    pub fn word(&self, problems: &mut Problems) -> Option<&Word> {
        match self {
            Self::Text(word) => return Some(word),
            Self::List(items, _) if items.len() == 1 => return items[0].word(problems),
            Self::List(items, span) => problems.error(
                span,
                format!("this is a list of {} values where one value belongs", items.len()),
                "give one value, in quotes if it has a space or a comma",
            ),
            Self::Null(span) => problems.error(span, "a value is missing", "write one here"),
            Self::Broken(_) => {}
        }
        None
    }
}
