//! Reads the TOML syntax.

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::lexer::TokenKind;

use super::{Block, Comment, Deck, Entry, Problems, Span, Value, Word};

const SECTIONS: [&str; 5] = ["title", "include", "parameters", "run", "blocks"];

/// With `only_blocks`, the other sections belong to an element's declaration, and are passed over.
pub fn read(text: &str, start: usize, only_blocks: bool, problems: &mut Problems) -> Deck {
    let (document, errors) = DeTable::parse_recoverable(text);
    let mut reader = Reader { text, start, problems, damaged: Vec::new() };
    errors.iter().for_each(|error| reader.report(error));

    let mut deck = Deck { comments: comments(text, start), ..Deck::default() };
    for (key, value) in document.get_ref() {
        let key = reader.key(key);
        match key.text.to_lowercase().as_str() {
            "include" => deck.run.push(Entry::new(key, reader.value(value))),
            section if only_blocks && section != "blocks" => {}
            "title" => {
                let value = reader.value(value);
                deck.title = value.word(reader.problems).map(|word| word.text.clone());
            }
            "parameters" => deck.parameters.extend(reader.entries(&key, value)),
            "run" => deck.run.extend(reader.entries(&key, value)),
            "blocks" => {
                for (name, value) in
                    reader.table(&key, value, "[blocks.NAME]").into_iter().flatten()
                {
                    deck.blocks.extend(reader.block(reader.key(name), value));
                }
            }
            _ if reader.is_damaged(&key.span) => {}
            _ => reader.stranger(&key, value.get_ref()),
        }
    }
    deck
}

fn comments(text: &str, start: usize) -> Vec<Comment> {
    let tokens = toml_parser::Source::new(text).lex();
    let comment = |span: toml_parser::Span| Comment {
        at: start + span.start(),
        text: text[span.start() + 1..span.end()].to_owned(),
        trailing: !text[..span.start()].trim_end_matches([' ', '\t']).ends_with('\n')
            && span.start() > 0,
    };
    tokens
        .filter(|token| token.kind() == TokenKind::Comment)
        .map(|token| comment(token.span()))
        .collect()
}

struct Reader<'a> {
    text: &'a str,
    start: usize,
    problems: &'a mut Problems,
    /// The lines that have a syntax error.
    damaged: Vec<Span>,
}

impl Reader<'_> {
    fn place(&self, span: Span) -> Span {
        self.start + span.start..self.start + span.end
    }

    fn is_damaged(&self, span: &Span) -> bool {
        self.damaged.iter().any(|line| span.start <= line.end && line.start <= span.end)
    }

    /// Reports only the first error of a line, since the rest follow from it.
    fn report(&mut self, error: &toml::de::Error) {
        /// Beyond this the file is not TOML at all, and the search of damaged lines gets slow.
        const MOST_DAMAGED: usize = 200;
        let span = error.span().unwrap_or(0..0);
        let at = self.text.floor_char_boundary(span.start);
        let first = self.text[..at].rfind('\n').map_or(0, |end| end + 1);
        let line = self.text[first..].lines().next().unwrap_or_default();
        let place = self.place(span.clone());
        if self.damaged.len() == MOST_DAMAGED || self.is_damaged(&(place.start..place.start)) {
            return;
        }
        let is_repeat = error.message().contains("duplicate key");
        // A repeated table repeats its keys too.
        let length = match is_repeat && line.trim_start().starts_with('[') {
            true => self.text[first..].find("\n[").unwrap_or(self.text.len() - first),
            false => line.len(),
        };
        self.damaged.push(self.place(first..first + length));
        if is_repeat {
            let name = self.text.get(span).unwrap_or_default();
            let is_block = line.trim_start().to_lowercase().starts_with("[blocks.");
            let cause = format!("{}`{name}` is given twice", if is_block { "block " } else { "" });
            return self.problems.error(&place, cause, "remove or rename one of them");
        }
        let cause = format!("this is not valid TOML: {}", error.message());
        self.problems.error(&place, cause, syntax_advice(line));
    }

    fn stranger(&mut self, key: &Word, value: &DeValue) {
        let cause = format!("a deck has no section `{}`", key.text);
        let fix = match (crate::spelling::nearest(&key.text, SECTIONS), value) {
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

    fn entries(&mut self, key: &Word, value: &Spanned<DeValue>) -> Vec<Entry> {
        let table = self.table(key, value, &format!("[{}]", key.text));
        table.map_or_else(Vec::new, |table| self.entries_of(table))
    }

    fn entries_of(&mut self, table: &DeTable) -> Vec<Entry> {
        table.iter().map(|(key, value)| Entry::new(self.key(key), self.value(value))).collect()
    }

    fn block(&mut self, name: Word, value: &Spanned<DeValue>) -> Option<Block> {
        let table = self.table(&name, value, "[blocks.NAME]")?;
        let mut entries = self.entries_of(table);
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
        Some(Block { name, kind, entries, damaged })
    }

    fn value(&mut self, value: &Spanned<DeValue>) -> Value {
        let mut span = self.place(value.span());
        if self.is_damaged(&span) {
            return Value::Broken(span);
        }
        let text = match value.get_ref() {
            DeValue::String(text) => {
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

fn syntax_advice(line: &str) -> String {
    let code = line.split('#').next().unwrap_or_default().trim();
    if code.contains(['“', '”', '‘', '’']) {
        return "replace the curly quotes with straight ones".to_owned();
    }
    if code.contains('\u{a0}') {
        return "replace the non-breaking space with an ordinary one".to_owned();
    }
    match code.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
        Some((_, "")) => "write a value after the `=`".to_owned(),
        Some((_, value)) if value.chars().all(|c| c.is_ascii_digit() || c == ',' || c == '.') => {
            "write decimals as in `0.5`, and lists as in `[1, 2]`".to_owned()
        }
        Some((key, value)) if key.is_ascii() && !value.contains(['"', '\'', '[']) => {
            format!("words, units and expressions need quotes: {key} = \"{value}\"")
        }
        _ if !code.is_ascii() => "a name with letters beyond A to Z needs quotes".to_owned(),
        _ => "write each line as `[blocks.NAME]` or as `name = \"value\"`, and close every quote and bracket".to_owned(),
    }
}

/// A value of an element or experiment file, spelt as an expression.
pub fn expression_text(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Array(items) => {
            format!("[{}]", items.iter().map(expression_text).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}
