//! A deck back to text, in either syntax, with its comments.

use std::collections::{HashMap, HashSet};

use super::{Block, Deck, Entry, Value, Word};
use crate::expr;

const WIDTH: usize = 100;

pub fn to_toml(deck: &Deck) -> String {
    let mut page = Page::new(deck, '#');
    if let Some(title) = &deck.title {
        page.line(&format!("title = {}", toml_string(title)));
    }
    for (name, entries) in [("parameters", &deck.parameters), ("run", &deck.run)] {
        if !entries.is_empty() {
            page.gap();
            page.line(&format!("[{name}]"));
            entries.iter().for_each(|entry| page.toml_entry(entry));
        }
    }
    for block in &deck.blocks {
        page.gap();
        page.comments_on(&block.name);
        page.line(&format!("[blocks.{}]", toml_key(&block.name.text)));
        page.line(&format!("type = {}", toml_string(kind(block))));
        block.entries.iter().for_each(|entry| page.toml_entry(entry));
    }
    page.finish()
}

pub fn to_namelist(deck: &Deck) -> String {
    let mut page = Page::new(deck, '!');
    let title = deck.title.iter().map(|title| format!("TITLE={}", namelist_string(title)));
    page.group("RUN", title.collect(), &deck.run);
    if !deck.parameters.is_empty() {
        page.line("&PARAMETERS");
        for Entry { key, value, .. } in &deck.parameters {
            page.comments_on(key);
            page.line(&format!("  {}={}", key.text, namelist_value(value, false)));
        }
        page.line("&END");
    }
    let number = |block: &Block| match block.get("number") {
        Some(Value::Text(number)) => number.text.clone(),
        _ => block.name.text.clone(),
    };
    let taken: HashSet<_> =
        deck.blocks.iter().flat_map(|b| [number(b), b.name.text.clone()]).collect();
    let mut spare = (1u64..).map(|n| (10 * n).to_string()).filter(|n| !taken.contains(n));
    for block in &deck.blocks {
        let mut number = number(block);
        if !number.bytes().all(|byte| byte.is_ascii_digit()) {
            number = spare.next().unwrap_or_default();
        }
        let mut opening = vec![format!("{}={number}", kind(block).to_uppercase())];
        if number != block.name.text {
            opening.push(format!("NAME={}", namelist_string(&block.name.text)));
        }
        page.comments_on(&block.name);
        page.group("BLOCK", opening, &block.entries);
    }
    page.finish()
}

fn kind(block: &Block) -> &str {
    block.kind.as_ref().map_or("", |kind| &kind.text)
}

struct Page {
    text: String,
    mark: char,
    /// The comments that belong to the name at each offset.
    comments: HashMap<usize, Vec<String>>,
}

impl Page {
    /// Begins with the comments that open the deck.
    fn new(deck: &Deck, mark: char) -> Self {
        let entries = deck.blocks.iter().flat_map(|block| &block.entries);
        let keys = entries.chain(&deck.parameters).chain(&deck.run).map(|entry| &entry.key);
        let names =
            keys.filter(|key| !key.is("number")).chain(deck.blocks.iter().map(|block| &block.name));
        let mut anchors: Vec<_> = names.map(|name| name.span.start).collect();
        anchors.sort_unstable();
        let mut page = Self { text: String::new(), mark, comments: HashMap::new() };
        for comment in &deck.comments {
            let next = anchors.partition_point(|&anchor| anchor < comment.at);
            let anchor = match next {
                0 => Some(&usize::MAX),
                _ => anchors.get(next - usize::from(comment.trailing)),
            };
            let owner = anchor.copied().unwrap_or(usize::MAX - 1);
            page.comments.entry(owner).or_default().push(comment.text.clone());
        }
        page.comments_at(usize::MAX);
        page
    }

    fn finish(mut self) -> String {
        self.comments_at(usize::MAX - 1);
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
            self.line(&format!("{}{}", self.mark, comment.replace(char::is_control, " ")));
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
            parts.push(format!("{}={}", key.text.to_uppercase(), namelist_value(value, true)));
        }
        if parts.is_empty() {
            return;
        }
        let mut line = format!("&{name}");
        for part in parts.iter().map(String::as_str).chain(["&END"]) {
            if line.len() + part.len() >= WIDTH && line.contains('=') {
                self.line(&std::mem::replace(&mut line, " ".repeat(name.len() + 1)));
            }
            line = line + " " + part;
        }
        self.line(&line);
    }
}

fn toml_string(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn toml_key(text: &str) -> String {
    let is_bare = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare { text.to_owned() } else { toml_string(text) }
}

fn toml_value(value: &Value, numbers_are_bare: bool) -> String {
    match value {
        Value::Text(Word { text, .. }) => {
            let is_plain = text == "true" || text == "false" || expr::is_number(text);
            let is_bare = numbers_are_bare && is_plain && text.parse::<toml::Value>().is_ok();
            if is_bare { text.clone() } else { toml_string(text) }
        }
        Value::List(items, _) => {
            let items: Vec<_> =
                items.iter().map(|item| toml_value(item, numbers_are_bare)).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Null(_) | Value::Broken(_) => toml_string(""),
    }
}

fn namelist_string(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''").replace('\n', " "))
}

/// NAMELIST has no lists in lists: they are flattened, or else written as an expression.
fn namelist_value(value: &Value, flatten: bool) -> String {
    let is_nested = value.items().iter().any(|item| matches!(item, Value::List(..)));
    if !flatten && (is_nested || value.items().is_empty()) {
        return namelist_string(&as_expression(value));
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

fn as_expression(value: &Value) -> String {
    match value {
        Value::Text(word) => word.text.clone(),
        Value::List(items, _) => {
            format!("[{}]", items.iter().map(as_expression).collect::<Vec<_>>().join(", "))
        }
        Value::Null(_) | Value::Broken(_) => String::new(),
    }
}
