//! Reads GPSS: text to cards, each with its label, its operation and its operands.
//!
//! It takes fixed columns, free form, listings and saved models. Every word keeps its place in the
//! file, so that an error can point at it.

mod lines;
mod listing;
mod operands;
mod reader;
mod saved;
mod vocabulary;

use indexmap::IndexMap;

pub use reader::Card;
pub use vocabulary::Operation;

use crate::deck::{Deck, Entry, Problems, Value, Word};
use crate::text::spelling::{self, fold};
use lines::{Field, Line};

/// The name by which `--set` chooses among GPSS V, GPSS/H and GPSS World.
pub const DIALECT: &str = "dialect";

const MOST_LINES: usize = 100_000;

/// The deck in a file that GPSS World saved, closed by a comment that names its dialect.
pub fn text_of_saved_model(bytes: &[u8]) -> Option<String> {
    let start = saved::start_of_text(bytes)?;
    let text = Some(saved::plain(&bytes[start + 1..])).filter(|text| is_gpss(text))?;
    Some(if start == 0 { text } else { format!("{text}\n* {DIALECT}=world\n") })
}

/// GPSS has blocks, and none of the marks of the other syntaxes outside a listing's report.
pub fn is_gpss(text: &str) -> bool {
    use Operation::{Advance, Generate, Seize, Simulate, Terminate};
    let code = || lines_of(text, 0).take(MOST_LINES).filter(|line| line.comment().is_none());
    let is_foreign = |line: Line| {
        let key = line.text.split_once('=').map(|(key, _)| key.trim());
        line.text.trim_start().starts_with(['[', '&', '$'])
            || key.is_some_and(|key| !key.contains(char::is_whitespace))
    };
    let has_block = |line: Line| {
        let mut operations = line
            .fields()
            .skip_while(Field::is_number)
            .take(3)
            .filter_map(|field| Operation::called(field.text));
        operations.any(|one| matches!(one, Advance | Generate | Seize | Simulate | Terminate))
    };
    (!code().any(is_foreign) || code().any(|line| listing::is_heading(&line)))
        && code().any(has_block)
}

/// The deck has only a title, and the parameters that `--set` may change.
pub fn read(text: &str, start: usize, problems: &mut Problems) -> (Deck, Vec<Card>) {
    let mut lines: Vec<_> = lines_of(text, start).take(MOST_LINES + 1).collect();
    if let Some(line) = lines.get(MOST_LINES) {
        let cause = format!("a GPSS deck may have at most {MOST_LINES} lines");
        problems.error(&(line.start..line.start), cause, "check that this is the right file");
    }
    let mut dialect = lines.iter().find_map(dialect_named);
    if let Some(rows) = listing::rows_of_gpss_h(&lines) {
        lines = rows;
        dialect.get_or_insert_with(|| Word::new("h", start..start));
    }
    let is_table = lines.iter().any(listing::is_telltale);
    if let Some(heading) = lines.iter().position(listing::is_heading) {
        // A listing has a heading on each page, and a caption before the first.
        let is_code = |line: &Line| line.head(None).is_some_and(|head| head.operation.is_some());
        if !lines[..heading].iter().any(is_code) {
            lines.drain(..heading);
        }
        lines.retain(|line| !listing::is_heading(line));
    }
    let free_forms: Vec<_>;
    if is_table {
        free_forms = lines.iter().map(|line| listing::as_free_form(line.text)).collect();
        for (line, text) in lines.iter_mut().zip(&free_forms) {
            line.text = text;
        }
    }
    let cards = reader::read(&lines, problems);
    let deck = Deck {
        title: title(&lines),
        parameters: settable(&cards, dialect),
        extension: Some("gps"),
        ..Deck::default()
    };
    (deck, cards)
}

fn lines_of(text: &str, mut start: usize) -> impl Iterator<Item = Line<'_>> {
    text.split_inclusive(['\n', '\r']).enumerate().filter_map(move |(index, whole)| {
        let line = Line { text: whole.trim_end_matches(['\n', '\r']), start, index };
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
    let others = lines.iter().filter(|line| !is_simulate(line) && dialect_named(line).is_none());
    let opening = others.map_while(Line::comment).filter(|text| !text.starts_with('/'));
    let is_decoration = |c: char| c.is_whitespace() || "*;#!=-".contains(c);
    let mut texts = opening.map(|text| text.trim_matches(is_decoration));
    texts.find(|text| text.contains(char::is_alphabetic)).map(str::to_owned)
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
        // The cell of a matrix has a comma in its brackets.
        for Word { text, span } in words.into_iter().filter(|word| !word.text.contains(',')) {
            let name = short_name(&text);
            names.entry(fold(name)).or_insert_with(|| Word::new(name, span));
        }
    }
    let mut entries: Vec<_> =
        names.into_values().map(|name| Entry::new(name, Value::Null(0..0))).collect();
    entries[0].value = dialect.map_or(Value::Null(0..0), Value::Text);
    entries
}
