//! Reads GPSS: text to cards, each with its label, its operation and its operands.

mod lines;
mod listing;
mod operands;
mod reader;
mod saved;
mod vocabulary;

use std::borrow::Cow;

use indexmap::IndexMap;

pub use saved::text_of_saved_model;
pub use vocabulary::Operation;

use crate::deck::{Deck, Entry, Problems, Span, Value, Word};
use crate::text::spelling::{self, fold};
use lines::Line;

/// The name by which `--set` chooses among GPSS V, GPSS/H and GPSS World.
pub const DIALECT: &str = "dialect";

const MOST_LINES: usize = 100_000;

#[derive(Debug, Clone)]
pub struct Card {
    /// For a definition, this may be a number.
    pub label: Option<Word>,
    /// What stands before the label: a block's number, or a line number.
    pub number: Option<Word>,
    pub operation: Operation,
    /// From the operation to the last operand.
    pub span: Span,
    /// A TEST's `E`, `GE` and so on.
    pub relation: Option<Word>,
    /// One that is left out has no text.
    pub operands: Vec<Word>,
    /// The values on a FUNCTION's follower cards.
    pub followers: Vec<Word>,
}

/// GPSS has blocks, and none of the marks of the other syntaxes.
pub fn is_gpss(text: &str) -> bool {
    use Operation::{Advance, Generate, Seize, Simulate, Terminate};
    let code = || lines_of(text, 0).take(MOST_LINES).filter(|line| line.comment().is_none());
    let is_foreign = |line: Line| {
        let key = line.text.split_once('=').map(|(key, _)| key.trim());
        line.text.trim_start().starts_with(['[', '&', '$'])
            || key.is_some_and(|key| !key.contains(char::is_whitespace))
    };
    let has_block = |line: Line| {
        let mut operations =
            line.fields().take(3).filter_map(|field| Operation::called(field.text));
        operations.any(|one| matches!(one, Advance | Generate | Seize | Simulate | Terminate))
    };
    !code().any(is_foreign) && code().any(has_block)
}

/// The deck has only a title, and the parameters that `--set` may change.
pub fn read(text: &str, start: usize, problems: &mut Problems) -> (Deck, Vec<Card>) {
    let mut written: Vec<_> = lines_of(text, start).take(MOST_LINES + 1).collect();
    if let Some(line) = written.get(MOST_LINES) {
        let cause = format!("a GPSS deck may have at most {MOST_LINES} lines");
        problems.error(&(line.start..line.start), cause, "check that this is the right file");
    }
    let is_table = written.iter().any(listing::is_telltale);
    if let Some(heading) = written.iter().position(listing::is_heading) {
        // A listing has a heading on each page, and a caption before the first.
        let is_code = |line: &Line| line.head(None).is_some_and(|head| head.operation.is_some());
        written.drain(..if written[..heading].iter().any(is_code) { 0 } else { heading });
        written.retain(|line| !listing::is_heading(line));
    }
    let texts: Vec<Cow<str>> = (written.iter())
        .map(
            |line| {
                if is_table { listing::as_free_form(line.text).into() } else { line.text.into() }
            },
        )
        .collect();
    let lines: Vec<_> =
        written.iter().zip(&texts).map(|(line, text)| Line { text, start: line.start }).collect();
    let cards = reader::read(&lines, problems);
    let deck = Deck {
        title: title(&lines),
        parameters: settable(&cards, lines.iter().find_map(dialect_named)),
        extension: Some("gps"),
        ..Deck::default()
    };
    (deck, cards)
}

fn lines_of(text: &str, mut start: usize) -> impl Iterator<Item = Line<'_>> {
    text.split_inclusive(['\n', '\r']).filter_map(move |whole| {
        let line = Line { text: whole.trim_end_matches(['\n', '\r']), start };
        start += whole.len();
        (!line.text.is_empty()).then_some(line)
    })
}

/// The value in a comment such as `* dialect=world`.
fn dialect_named(line: &Line) -> Option<Word> {
    let (key, value) = line.comment()?.trim_start_matches(['*', ';']).split_once('=')?;
    let end = line.start + line.text.trim_end().len();
    spelling::same(key.trim(), DIALECT)
        .then(|| Word::new(value.trim(), end - value.trim().len()..end))
}

/// The first words of the comments that open the deck.
fn title(lines: &[Line]) -> Option<String> {
    let is_simulate = |line: &&Line| {
        line.head(None).is_some_and(|head| head.operation == Some(Operation::Simulate))
    };
    let opening = lines
        .iter()
        .filter(|line| !is_simulate(line) && dialect_named(line).is_none())
        .map_while(Line::comment);
    let mut texts = opening
        .filter(|text| !text.starts_with('/'))
        .map(|text| text.trim_matches(|c: char| c.is_whitespace() || "*;#!=-".contains(c)));
    texts.find(|text| text.contains(char::is_alphabetic)).map(str::to_owned)
}

impl Card {
    /// A START that the command line gives.
    pub fn start(operands: Vec<Word>, span: Span) -> Self {
        let (operation, followers) = (Operation::Start, Vec::new());
        Self { label: None, number: None, operation, span, relation: None, operands, followers }
    }

    /// The groups of `X1,5/X2,7`, which INITIAL and STORAGE take.
    pub fn groups(&self) -> Vec<Vec<Word>> {
        let mut groups = vec![Vec::new()];
        for word in &self.operands {
            let mut at = 0;
            for (index, text) in word.text.split('/').enumerate() {
                groups.extend((index > 0).then(Vec::new));
                let part = Word::new(text, word.place(at..at + text.len()));
                groups.last_mut().into_iter().for_each(|group| group.push(part.clone()));
                at += text.len() + 1;
            }
        }
        groups
    }
}

/// The name by which results and `--set` know the savevalue or storage in `X$NAME` or `X(NAME)`.
fn short_name(text: &str) -> &str {
    let (family, name) = text.split_once(['$', '(']).unwrap_or(("", text));
    let is_plain = ["X", "XF", "S"].iter().any(|plain| plain.eq_ignore_ascii_case(family));
    if is_plain { name.trim_end_matches(')') } else { text }
}

/// What `--set` may change. An entry has a value only once it is set.
fn settable(cards: &[Card], dialect: Option<Word>) -> Vec<Entry> {
    let mut names = IndexMap::from([(DIALECT.to_owned(), Word::new(DIALECT, 0..0))]);
    for card in cards {
        let words = match (card.operation, &card.label) {
            (Operation::Equ | Operation::Storage, Some(label)) => vec![label.clone()],
            (Operation::Initial | Operation::Storage, _) => {
                card.groups().into_iter().filter_map(|group| group.into_iter().next()).collect()
            }
            _ => continue,
        };
        for Word { text, span } in words {
            let name = short_name(&text);
            names.entry(fold(name)).or_insert_with(|| Word::new(name, span));
        }
    }
    let mut entries: Vec<_> =
        names.into_values().map(|name| Entry::new(name, Value::Null(0..0))).collect();
    entries[0].value = dialect.map_or(Value::Null(0..0), Value::Text);
    entries
}
