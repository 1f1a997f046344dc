//! Sequence numbers in columns 73 to 80, as on punched cards.
//!
//! A deck in free form may have values there, so the columns are passed over only in a deck that
//! shows itself to be numbered.

use std::borrow::Cow;

use crate::deck::Problems;

const LAST_COLUMN: usize = 72;
const FIELD: usize = 8;

/// A line that has something like a sequence number.
struct Card<'a> {
    /// The offset of the field.
    at: usize,
    body: &'a str,
    field: &'a str,
}

/// Each field becomes as many line ends. So offsets stay true, and a text in quotes that runs on to
/// the next card gains nothing.
pub fn without_numbers<'a>(text: &'a str, start: usize, problems: &mut Problems) -> Cow<'a, str> {
    if !cards(text).any(|card| card.is_surely_numbered()) {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    let mut before = None;
    for card in cards(text) {
        plain += &text[plain.len()..card.at];
        plain.extend(std::iter::repeat_n('\n', card.field.len()));
        let (label, number) = card.label_and_number();
        if before.is_some_and(|(same, earlier)| same == label && number < earlier) {
            let cause = "this sequence number is lower than the one above";
            let fix = "check the order of the lines; if it is a value, move it left of column 73";
            problems.warn(&(start + card.at..start + plain.len()), cause, fix);
        }
        before = Some((label, number));
    }
    plain += &text[plain.len()..];
    Cow::Owned(plain)
}

fn cards(text: &str) -> impl Iterator<Item = Card<'_>> {
    let mut next = 0;
    text.split('\n').filter_map(move |line| {
        let start = next;
        next += line.len() + 1;
        let line = line.trim_end();
        if !line.ends_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        // An editor shows a tab as up to eight columns, and a program counts it as one.
        [1, 8].into_iter().find_map(|tab| {
            let (body, field) = line.split_at(field_start(line, tab)?);
            let stands_apart = body.ends_with(char::is_whitespace) || field.starts_with(' ');
            let fits = field.len() == FIELD || (field.len() < FIELD && stands_apart);
            (fits && field.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b' '))
                .then_some(Card { at: start + body.len(), body, field })
        })
    })
}

fn field_start(line: &str, tab: usize) -> Option<usize> {
    let mut column = 0;
    for (at, character) in line.char_indices() {
        if column == LAST_COLUMN {
            return Some(at);
        }
        column += if character == '\t' { tab - column % tab } else { 1 };
    }
    None
}

impl<'a> Card<'a> {
    /// No value follows the end of a group, and none is written as `00000010`.
    fn is_surely_numbered(&self) -> bool {
        let code = self.body.split(['!', '#']).next().unwrap_or_default();
        let last = code.trim_end().to_ascii_uppercase();
        let is_in_quotes = ['\'', '"'].iter().any(|&quote| code.matches(quote).count() % 2 == 1);
        let ends_a_group = ["/", "$", "&END", "$END"].iter().any(|end| last.ends_with(end));
        let is_padded = self.field.len() == FIELD
            && self.field.starts_with("00")
            && self.field.bytes().all(|byte| byte.is_ascii_digit())
            && self.body.ends_with(char::is_whitespace);
        is_padded || (ends_a_group && !is_in_quotes && self.is_apart_from_any_remark(code))
    }

    /// A remark may itself end in a number, which then does not fill the field.
    fn is_apart_from_any_remark(&self, code: &str) -> bool {
        code.len() == self.body.len() || (self.body.ends_with("  ") && self.field.len() == FIELD)
    }

    fn label_and_number(&self) -> (&'a str, u32) {
        let label = self.field.trim_end_matches(|c: char| c.is_ascii_digit());
        (label.trim(), self.field[label.len()..].parse().unwrap_or_default())
    }
}
