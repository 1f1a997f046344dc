//! Reads the TOML syntax.

mod survey;
mod syntax;

use serde::de::{DeserializeOwned, Error as _};
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer, Error};

use super::{Block, Deck, Entry, Problems, Span, Value, Word, commas};
use crate::text::spelling::{bracketed, nearest};

const SECTIONS: [&str; 6] = ["title", "include", "parameters", "variables", "run", "blocks"];

/// The file of an element or an experiment is parsed whole, so it must be smaller than a deck.
pub const LARGEST_FILE: usize = 2 << 20;

/// Reads an element's or an experiment's file, as freely as a deck.
pub fn from_str<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    let too_large =
        || Error::custom(format!("this file is larger than {} MiB", LARGEST_FILE >> 20));
    if text.len() > LARGEST_FILE {
        return Err(too_large());
    }
    let survey = survey::survey(text, 0, &mut Problems::default()).ok_or_else(too_large)?;
    let (document, errors) = syntax::parse(&survey.text);
    errors.into_iter().next().map_or_else(|| T::deserialize(Deserializer::from(document)), Err)
}

/// With `only_blocks`, the other sections belong to an element's declaration, and are passed over.
pub(super) fn read(text: &str, start: usize, only_blocks: bool, problems: &mut Problems) -> Deck {
    let Some(survey) = survey::survey(text, start, problems) else { return Deck::default() };
    let mut deck = Deck { comments: survey.comments, ..Deck::default() };
    for part in survey.parts {
        if problems.has_stopped() {
            break;
        }
        let text = &survey.text[part.clone()];
        let start = start + part.start;
        Reader { text, start, problems, damaged: Vec::new() }.add_to(&mut deck, only_blocks);
    }
    commas::warn_of_decimal_commas(&deck, text, start, problems);
    deck
}

struct Reader<'a> {
    text: &'a str,
    start: usize,
    problems: &'a mut Problems,
    /// The lines that have a syntax error.
    damaged: Vec<Span>,
}

impl Reader<'_> {
    fn add_to(&mut self, deck: &mut Deck, only_blocks: bool) {
        let (document, errors) = syntax::parse(self.text);
        for error in &errors {
            self.report(error);
        }
        for (key, value) in document.get_ref() {
            if self.problems.has_stopped() {
                return;
            }
            let key = self.key(key);
            match key.text.to_lowercase().as_str() {
                "include" => deck.run.push(Entry::new(key, self.value(value))),
                "variables" => deck.variables.extend(self.section(&key, value)),
                section if only_blocks && section != "blocks" => {}
                "title" => {
                    deck.title = self.value(value).word(self.problems).map(|it| it.text.clone())
                }
                "parameters" => deck.parameters.extend(self.section(&key, value)),
                "run" => deck.run.extend(self.section(&key, value)),
                "blocks" => {
                    let Some(blocks) = self.table(&key, value, "[blocks.NAME]") else { continue };
                    for (name, value) in blocks {
                        deck.blocks.extend(self.block(self.key(name), value));
                    }
                }
                _ if self.is_damaged(&key.span) => {}
                _ => self.unknown_section(&key, value.get_ref()),
            }
        }
    }

    fn place(&self, span: Span) -> Span {
        self.start + span.start..self.start + span.end
    }

    fn is_damaged(&self, span: &Span) -> bool {
        self.damaged.iter().any(|line| span.start <= line.end && line.start <= span.end)
    }

    /// Reports only the first error of a line, since the rest follow from it.
    fn report(&mut self, error: &Error) {
        let span = error.span().unwrap_or(0..0);
        let place = self.place(span.clone());
        if self.problems.has_stopped() || self.is_damaged(&(place.start..place.start)) {
            return;
        }
        let at = self.text.floor_char_boundary(span.start);
        let first = self.text[..at].rfind('\n').map_or(0, |end| end + 1);
        let line = self.text[first..].lines().next().unwrap_or_default();
        let is_repeat = error.message().contains("duplicate key");
        // A repeated table repeats its keys too.
        let length = if is_repeat && line.trim_start().starts_with('[') {
            self.text[first..].find("\n[").unwrap_or(self.text.len() - first)
        } else {
            line.len()
        };
        self.damaged.push(self.place(first..first + length));
        if is_repeat {
            let name = self.text.get(span).unwrap_or_default();
            let is_block = line.trim_start().to_lowercase().starts_with("[blocks.");
            let cause = format!("{}`{name}` is given twice", if is_block { "block " } else { "" });
            return self.problems.error(&place, cause, "remove or rename one of them");
        }
        let cause = format!("this is not valid TOML: {}", cause_of(error));
        self.problems.error(&place, cause, syntax::advice(line));
    }

    fn unknown_section(&mut self, key: &Word, value: &DeValue) {
        let cause = format!("a deck has no section `{}`", key.text);
        let fix = match (nearest(&key.text, SECTIONS), value) {
            (Some(section), _) => format!("did you mean `{section}`?"),
            (None, DeValue::Table(_)) => format!("for a block, write `[blocks.{}]`", key.text),
            (None, _) => "put it under `[parameters]`, `[run]` or `[blocks.NAME]`".to_owned(),
        };
        self.problems.error(&key.span, cause, fix);
    }

    fn key(&self, key: &Spanned<impl AsRef<str>>) -> Word {
        Word::new(key.get_ref().as_ref(), self.place(key.span()))
    }

    fn table<'v, 'i>(
        &mut self,
        key: &Word,
        value: &'v Spanned<DeValue<'i>>,
        form: &str,
    ) -> Option<&'v DeTable<'i>> {
        let table = value.get_ref().as_table();
        if table.is_none() && !self.is_damaged(&key.span) {
            let fix = format!("write `{form}` on a line of its own, with its values below");
            self.problems.error(&key.span, format!("`{}` must be a table", key.text), fix);
        }
        table
    }

    fn entries(&mut self, key: &Word, value: &Spanned<DeValue>, form: &str) -> Option<Vec<Entry>> {
        let table = self.table(key, value, form)?;
        Some(table.iter().map(|(key, it)| Entry::new(self.key(key), self.value(it))).collect())
    }

    fn section(&mut self, key: &Word, value: &Spanned<DeValue>) -> Vec<Entry> {
        self.entries(key, value, &format!("[{}]", key.text)).unwrap_or_default()
    }

    fn block(&mut self, name: Word, value: &Spanned<DeValue>) -> Option<Block> {
        let mut entries = self.entries(&name, value, "[blocks.NAME]")?;
        let end = entries.last().map_or(name.span.end, |entry| entry.value.span().end);
        let damaged = self.is_damaged(&(name.span.start..end + 1));
        let kind = match entries.iter().position(|entry| entry.key.is("type")) {
            Some(index) => entries.remove(index).value.word(self.problems).cloned(),
            None if damaged => None,
            None => {
                let cause = format!("block `{}` has no type", name.text);
                let fix = "add a line such as `type = \"server\"`; `dsds elements` lists the types";
                self.problems.error(&name.span, cause, fix);
                None
            }
        };
        if let Some(again) = entries.extract_if(.., |entry| entry.key.is("type")).next() {
            self.problems.error(&again.key.span, "`type` is given twice", "remove one of them");
        }
        Some(Block { name, kind, entries, damaged })
    }

    fn value(&mut self, value: &Spanned<DeValue>) -> Value {
        let mut span = self.place(value.span());
        if self.is_damaged(&span) {
            return Value::Broken(span);
        }
        let text = match value.get_ref() {
            DeValue::String(text) => {
                // Without escapes, an error in the text can point between the quotes.
                if span.len() == text.len() + 2 {
                    span = span.start + 1..span.end - 1;
                }
                text.to_string()
            }
            DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
                .map_or_else(|_| integer.to_string(), |value| value.to_string()),
            DeValue::Float(float) => float.as_str().to_owned(),
            DeValue::Boolean(flag) => flag.to_string(),
            DeValue::Datetime(moment) => moment.to_string(),
            DeValue::Array(items) => {
                return Value::List(items.iter().map(|item| self.value(item)).collect(), span);
            }
            DeValue::Table(_) => {
                let fix = "write a number, a text or a list; a name with a dot in it needs quotes";
                self.problems.error(&span, "a table cannot stand here", fix);
                return Value::Broken(span);
            }
        };
        Value::Text(Word::new(text, span))
    }
}

/// A value of an element or experiment file, spelt as an expression.
pub fn expression_text(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Array(items) => bracketed(items.iter().map(expression_text)),
        other => other.to_string(),
    }
}

/// The parser does not say what its limit on nesting is.
pub fn cause_of(error: &Error) -> &str {
    let is_too_deep = error.message().contains("recursion");
    if is_too_deep { "values may be nested at most 80 deep" } else { error.message() }
}
