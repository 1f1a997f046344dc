//! A deck back to text, in either syntax, with its comments. Every name and text is written
//! so that the readers give it back unchanged, whatever characters it has.

use std::collections::{HashMap, HashSet};

use super::{Deck, Entry, Value, Word};
use crate::expr;
use crate::text::spelling::{bracketed, is_digits, same};

const WIDTH: usize = 100;

pub fn to_toml(deck: &Deck) -> String {
    let mut page = Page::new(deck, '#');
    if let Some(title) = &deck.title {
        page.line(&format!("title = {}", toml_string(title)));
    }
    for (name, entries) in
        [("parameters", &deck.parameters), ("variables", &deck.variables), ("run", &deck.run)]
    {
        if !entries.is_empty() {
            page.gap();
            page.line(&format!("[{name}]"));
            for entry in entries {
                page.toml_entry(entry);
            }
        }
    }
    for block in &deck.blocks {
        page.gap();
        page.comments_on(&block.name);
        page.line(&format!("[blocks.{}]", toml_key(&block.name.text)));
        page.line(&format!("type = {}", toml_string(block.type_name())));
        for entry in &block.entries {
            page.toml_entry(entry);
        }
    }
    page.finish()
}

pub fn to_namelist(deck: &Deck) -> String {
    let mut page = Page::new(deck, '!');
    let title = deck.title.iter().map(|title| format!("TITLE={}", namelist_string(title)));
    page.group("RUN", title.collect(), &deck.run);
    let lists = [("&PARAMETERS", &deck.parameters), ("&VARIABLES", &deck.variables)];
    for (opening, entries) in lists.into_iter().filter(|(_, entries)| !entries.is_empty()) {
        page.line(opening);
        for Entry { key, value, .. } in entries {
            page.comments_on(key);
            page.line(&format!("  {}={}", namelist_key(&key.text), namelist_value(value, false)));
        }
        page.line("&END");
    }
    let names =
        deck.blocks.iter().flat_map(|block| block.number().into_iter().chain([&block.name]));
    // They are compared as numbers, since block 010 is block 10.
    let taken: HashSet<u64> = names.filter_map(|name| name.text.parse().ok()).collect();
    let mut spare = (10..).step_by(10).filter(|number| !taken.contains(number));
    for block in &deck.blocks {
        let number = match block.number() {
            Some(number) => number.text.clone(),
            None if is_digits(&block.name.text) => block.name.text.clone(),
            None => spare.next().unwrap_or_default().to_string(),
        };
        let written = if is_digits(&number) { number.clone() } else { namelist_string(&number) };
        let mut opening = vec![format!("{}={written}", namelist_key(&capitals(block.type_name())))];
        if number != block.name.text {
            opening.push(format!("NAME={}", namelist_string(&block.name.text)));
        }
        page.comments_on(&block.name);
        page.group("BLOCK", opening, &block.entries);
    }
    page.finish()
}

/// These stand in place of an offset, for the comments before the first name and after the last.
const OPENING: usize = usize::MAX;
const CLOSING: usize = usize::MAX - 1;

/// The text so far. Each comment is written above the name that it stood above or beside.
struct Page {
    text: String,
    comment_mark: char,
    /// The comments that belong to the name at each offset.
    comments: HashMap<usize, Vec<String>>,
}

impl Page {
    /// Begins with the comments that open the deck.
    fn new(deck: &Deck, comment_mark: char) -> Self {
        let keys = deck.entries().map(|entry| &entry.key);
        let names =
            keys.filter(|key| !key.is("number")).chain(deck.blocks.iter().map(|block| &block.name));
        let mut anchors: Vec<_> = names.map(|name| name.span.start).collect();
        anchors.sort_unstable();
        let mut page = Self { text: String::new(), comment_mark, comments: HashMap::new() };
        for comment in &deck.comments {
            let next = anchors.partition_point(|&anchor| anchor < comment.at);
            let owner = match next {
                0 => OPENING,
                _ if comment.trailing => anchors[next - 1],
                _ => anchors.get(next).copied().unwrap_or(CLOSING),
            };
            page.comments.entry(owner).or_default().push(comment.text.clone());
        }
        page.comments_at(OPENING);
        page
    }

    fn finish(mut self) -> String {
        self.comments_at(CLOSING);
        self.text
    }

    fn line(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    fn gap(&mut self) {
        if !self.text.is_empty() {
            self.line("");
        }
    }

    fn comments_on(&mut self, name: &Word) {
        self.comments_at(name.span.start);
    }

    fn comments_at(&mut self, anchor: usize) {
        for comment in self.comments.remove(&anchor).unwrap_or_default() {
            self.line(&format!("{}{}", self.comment_mark, comment.replace(char::is_control, " ")));
        }
    }

    fn toml_entry(&mut self, Entry { key, value, .. }: &Entry) {
        self.comments_on(key);
        if !matches!(value, Value::Null(_)) {
            self.line(&format!("{} = {}", toml_key(&key.text), toml_value(value, !key.is("out"))));
        }
    }

    fn group(&mut self, name: &str, mut parts: Vec<String>, entries: &[Entry]) {
        for Entry { key, value, .. } in entries.iter().filter(|entry| !entry.key.is("number")) {
            self.comments_on(key);
            // A bare `NAME=` would name the block.
            let write = if key.is("name") { namelist_string } else { namelist_key };
            let key = write(&capitals(&key.text));
            parts.push(format!("{key}={}", namelist_value(value, true)));
        }
        if parts.is_empty() {
            return;
        }
        let mut line = format!("&{name}");
        for part in parts.iter().map(String::as_str).chain(["&END"]) {
            if line.len() + part.len() >= WIDTH && line.contains('=') {
                self.line(&line);
                line = " ".repeat(name.len() + 1);
            }
            line = line + " " + part;
        }
        self.line(&line);
    }
}

/// A text with a line end is quoted as a key is, on one line, since files lose some characters at
/// the start of a line as they are decoded.
fn toml_string(text: &str) -> String {
    if text.contains('\n') { toml_key(text) } else { toml::Value::from(text).to_string() }
}

/// A key may not have the triple quotes that a value may, so the crate must know it for a key.
fn toml_key(text: &str) -> String {
    let line = toml::Table::from_iter([(text.to_owned(), 0.into())]).to_string();
    line.trim_end_matches(" = 0\n").to_owned()
}

fn toml_value(value: &Value, numbers_are_bare: bool) -> String {
    match value {
        Value::Text(Word { text, .. }) => {
            let is_plain = text == "true" || text == "false" || expr::is_number(text);
            // A bare `+5` would come back as `5`, which is another label.
            let is_kept = |read: toml::Value| !read.is_integer() || read.to_string() == *text;
            let is_bare = numbers_are_bare && is_plain && text.parse().is_ok_and(is_kept);
            if is_bare { text.clone() } else { toml_string(text) }
        }
        Value::List(items, _) => bracketed(items.iter().map(|it| toml_value(it, numbers_are_bare))),
        Value::Null(_) | Value::Broken(_) => toml_string(""),
    }
}

/// A name keeps its case where capitals would make it another, as `ß` becomes `SS`.
fn capitals(name: &str) -> String {
    let capitals = name.to_uppercase();
    if same(&capitals, name) { capitals } else { name.to_owned() }
}

fn namelist_key(key: &str) -> String {
    if expr::is_name(&key.replace(['-', '.'], "_")) { key.to_owned() } else { namelist_string(key) }
}

/// NAMELIST has no escapes, and drops line ends and closing blanks. Such a character is joined in
/// by its code: `'two'//CHAR(10)//'lines'`.
fn namelist_string(text: &str) -> String {
    let written = |(at, character): (usize, char)| {
        let is_closing_blank = &text[at..] == " ";
        if is_closing_blank || (character.is_control() && character != '\t') {
            format!("'//CHAR({})//'", u32::from(character))
        } else {
            character.to_string().replace('\'', "''")
        }
    };
    format!("'{}'", text.char_indices().map(written).collect::<String>())
}

/// NAMELIST has no lists in lists: they are flattened, or else written as an expression.
fn namelist_value(value: &Value, flatten: bool) -> String {
    let is_nested = value.items().iter().any(|item| matches!(item, Value::List(..)));
    if !flatten && (is_nested || value.items().is_empty()) {
        return namelist_string(&value.to_expression());
    }
    let single = |value: &Value| match value {
        Value::Text(word) if word.text == "true" => ".TRUE.".to_owned(),
        Value::Text(word) if word.text == "false" => ".FALSE.".to_owned(),
        Value::Text(word) if expr::is_number(&word.text) => word.text.clone(),
        Value::Text(word) => namelist_string(&word.text),
        _ => String::new(),
    };
    value.leaves().into_iter().map(single).collect::<Vec<_>>().join(",")
}
