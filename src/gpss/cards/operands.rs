//! Tells a line's operands from its comment, and splits them.

use std::collections::HashSet;

use super::lines::{Field, Line};
use super::vocabulary::Operation;
use crate::deck::{Problems, Word};
use crate::text::spelling::fold;

/// On a card, the operation is in column 8 and the operands are in column 19.
const CARD_OFFSET: usize = 11;
/// GPSS/H looks for operands up to column 25.
const CARD_COMMENT_OFFSET: usize = 18;
/// In any layout, this far from the operation is a comment or a statement number.
const COMMENT_OFFSET: usize = 40;

const OPERATORS: [char; 8] = ['+', '-', '*', '/', '@', '#', '^', '\\'];

/// How a deck is set out.
#[derive(Debug, Default)]
pub struct Layout {
    pub operation_column: Option<usize>,
    /// The usual distance from the start of an operation to the start of its operands.
    pub operand_offset: Option<usize>,
    /// The names that could be a whole operand: those of EQU, and those that follow `$` or `(`.
    pub names: HashSet<String>,
}

impl Layout {
    /// Whether `next` begins a comment, after an operation that needs no operands.
    pub fn begins_comment(
        &self,
        line: &Line,
        (operation, word): (Operation, Field),
        next: Field,
        problems: &mut Problems,
    ) -> bool {
        let offset = next.column - word.column;
        let span = line.word(next).span;
        let usual = self.operand_offset.unwrap_or(CARD_OFFSET);
        let mut warn = |fix: &str| {
            problems.warn(&span, format!("`{}` is read as the start of a comment", next.text), fix);
        };
        let is_set_apart = offset > usual.max(word.text.len()) + 2;
        let has_tabs = line.text[..next.at].contains('\t');
        if offset >= COMMENT_OFFSET && !has_tabs {
            return true;
        } else if usual == CARD_OFFSET && offset >= CARD_COMMENT_OFFSET && !has_tabs {
            if next.text.starts_with(|c: char| c.is_ascii_digit() || c == ',') {
                warn("move an operand under the others, or put `;` before a comment");
            }
            return true;
        } else if !self.is_prose(next.text) {
            return false;
        } else if is_set_apart || !next.text.contains(char::is_alphabetic) {
            return true;
        }
        // One unknown word where operands belong is more probably a slip.
        let is_phrase = line.code()[next.end()..].contains(char::is_alphabetic);
        if is_phrase && operation != Operation::Advance {
            warn("put `;` before a comment, or define the name with EQU");
        }
        is_phrase && operation != Operation::Advance
    }

    fn is_prose(&self, text: &str) -> bool {
        let word = fold(text.trim_end_matches([',', '.', ':', '?', '!']));
        let is_operand = word.contains(|c: char| c.is_ascii_digit() || "$(,".contains(c))
            || word.strip_prefix('&').is_some_and(|name| !name.is_empty())
            || word.contains('*') && word.contains(char::is_alphabetic)
            || ["pr", "on", "off"].contains(&word.as_str())
            || self.names.contains(&word);
        !is_operand
    }
}

impl Line<'_> {
    pub fn word(&self, field: Field) -> Word {
        self.part(field.at, field.end())
    }

    /// A page that was set in TeX or Markdown has `\$` for `$`.
    fn part(&self, from: usize, to: usize) -> Word {
        let text = self.text[from..to].trim_start();
        let from = to - text.len();
        let text = text.trim_end();
        Word::new(text.replace("\\$", "$"), self.start + from..self.start + from + text.len())
    }

    /// The operands that begin at `first`. A blank ends them, unless more must clearly follow.
    pub fn operands(&self, first: Field, signs: &str, problems: &mut Problems) -> Vec<Word> {
        let is_sign = |character| signs.contains(character);
        let mut last = first;
        let mut depth = nesting(first.text);
        for next in self.fields().filter(|field| field.at > first.at) {
            let is_close = next.column == last.column + last.text.chars().count() + 1;
            let is_figure = next.text.starts_with(|c: char| c.is_ascii_digit());
            let is_operator = next.text.starts_with(OPERATORS);
            let goes_on = depth > 0
                || next.text.starts_with(',')
                || (last.text.ends_with(',') && (is_close || is_figure))
                || last.text.ends_with(is_sign)
                || (next.text.starts_with(is_sign) && (is_close || !next.text.starts_with('*')))
                || (is_close
                    && last.text.ends_with(char::is_alphabetic)
                    && is_list_of_arguments(next.text))
                || (signs.contains('&') && [last, next].iter().any(is_conjunction));
            if !goes_on {
                if is_close && (is_figure || is_operator) && self.ends_soon_after(next) {
                    let cause =
                        format!("`{}` follows a blank, and so is read as a comment", next.text);
                    let fix = "join operands with commas, or put `;` before a comment";
                    problems.warn(&self.word(next).span, cause, fix);
                }
                break;
            }
            last = next;
            depth += nesting(next.text);
        }
        self.split(first.at, last.end(), &[','])
    }

    /// What follows is too short to be a sentence.
    fn ends_soon_after(&self, field: Field) -> bool {
        self.code()[field.end()..].split_whitespace().nth(1).is_none()
    }

    /// The values on a FUNCTION's follower card: `x,y/x,y`, or else figures in columns.
    pub fn follower_values(&self) -> Vec<Word> {
        let code = self.code();
        if !code.contains(',') {
            let figures = self.fields().take_while(|field| field.text.parse::<f64>().is_ok());
            return figures.map(|field| self.word(field)).collect();
        }
        let mut end = 0;
        let mut is_open = true;
        for field in self.fields() {
            let is_pair = field.text.contains(',') && field.text.starts_with(is_figure_start);
            if !is_open && !is_pair && !field.text.starts_with([',', '/']) {
                break;
            }
            end = field.end();
            is_open = field.text.ends_with([',', '/']);
        }
        let is_edge = |c: char| c == '/' || c.is_whitespace();
        let end = code[..end].trim_end_matches(is_edge).len();
        let start = end - code[..end].trim_start_matches(is_edge).len();
        let pairs = self.split(start, end, &['/']);
        let values_of = |pair: &Word| {
            let (from, to) = (pair.span.start - self.start, pair.span.end - self.start);
            self.split(from, to, &[',', ' ', '\t']).into_iter().enumerate()
        };
        // Only the first of a pair may be empty, as in a list function's `,5/,7`.
        let is_kept = |(at, word): &(usize, Word)| *at == 0 || !word.text.is_empty();
        pairs.iter().flat_map(values_of).filter(is_kept).map(|(_, word)| word).collect()
    }

    fn split(&self, from: usize, to: usize, separators: &[char]) -> Vec<Word> {
        let mut words = Vec::new();
        let mut start = from;
        let mut depth = 0_i64;
        for (at, character) in self.text[from..to].char_indices() {
            depth += i64::from(character == '(') - i64::from(character == ')');
            if depth <= 0 && separators.contains(&character) {
                words.push(self.part(start, from + at));
                start = from + at + 1;
            }
        }
        words.push(self.part(start, to));
        words
    }
}

pub fn is_figure_start(character: char) -> bool {
    character.is_ascii_digit() || ".-+,/".contains(character)
}

/// The `(1,0,4)` of `EXPONENTIAL (1,0,4)`.
fn is_list_of_arguments(text: &str) -> bool {
    let first = text.strip_prefix('(').and_then(|inside| inside.split_once(','));
    first.is_some_and(|(generator, _)| generator.parse::<u32>().is_ok())
}

fn is_conjunction(field: &Field) -> bool {
    ["AND", "OR"].contains(&field.text)
}

fn nesting(text: &str) -> i64 {
    text.matches('(').count() as i64 - text.matches(')').count() as i64
}
