//! Reads the Fortran NAMELIST syntax: text to tokens, tokens to groups, groups to a deck.

mod groups;
mod tokens;

use super::{Block, Deck, Entry, Problems, Value, Word};
use groups::Group;

const GROUPS: [&str; 3] = ["BLOCK", "RUN", "PARAMETERS"];

/// No line of TOML begins with `&` or `$`, outside a string of several lines.
pub fn is_namelist(text: &str) -> bool {
    let starting =
        |marks: &[char]| text.lines().position(|line| line.trim_start().starts_with(marks));
    match (starting(&['&', '$']), text.lines().position(|line| line.contains("\"\"\""))) {
        (Some(group), Some(string)) => group < string,
        (Some(_), None) => true,
        // Groups that all lack their `&`, or that follow something on their line.
        (None, _) => starting(&['[']).is_none() && text.to_uppercase().contains("&END"),
    }
}

pub fn read(text: &str, start: usize, problems: &mut Problems) -> Deck {
    let scan = tokens::scan(text, start, problems);
    let mut deck = Deck { title: scan.title, comments: scan.comments, ..Deck::default() };
    for group in groups::gather(scan.tokens, problems) {
        match group.name.text.to_uppercase().as_str() {
            "PARAMETERS" => deck.parameters.extend(group.entries),
            "RUN" => deck.run.extend(group.entries),
            "BLOCK" => deck.blocks.extend(block(group, problems)),
            _ => {
                let cause = format!("there is no group `&{}`", group.name.text);
                problems.unknown(&group.name, cause, GROUPS);
                // Read as meant, so that the wires to it do not all seem broken too.
                if crate::spelling::nearest(&group.name.text, GROUPS) == Some("BLOCK") {
                    deck.blocks.extend(block(group, problems));
                }
            }
        }
    }
    if let Some(index) = deck.run.iter().position(|entry| entry.key.is("title")) {
        deck.title = deck.run.remove(index).value.word(problems).map(|word| word.text.clone());
    }
    deck
}

/// `TYPE=number` comes first, and `NAME=` then makes the number a second name.
fn block(group: Group, problems: &mut Problems) -> Option<Block> {
    const FIX: &str = "begin with the type and the block's number, as in `&BLOCK SERVER=100`";
    let Group { name: opening, mut entries, damaged } = group;
    let is_typed =
        |entry: &Entry| !["out", "name", "partrm", "pardum"].iter().any(|key| entry.key.is(key));
    if !entries.first().is_some_and(is_typed) {
        problems.error(&opening.span, "this block does not begin with its type", FIX);
        return None;
    }
    let first = entries.remove(0);
    let given = first.value.word(problems)?.clone();
    let name = (entries.iter().position(|entry| entry.key.is("name")))
        .and_then(|index| entries.remove(index).value.word(problems).cloned());
    let (kind, name) = match (first.key.is("type"), name) {
        (true, Some(name)) => (given, name),
        (true, None) => {
            problems.error(&first.key.span, "this block has no number or name", FIX);
            return None;
        }
        (false, Some(name)) => {
            let key = Word::new("number", first.key.span.clone());
            entries.insert(0, Entry::new(key, Value::Text(given)));
            (first.key, name)
        }
        (false, None) => (first.key, given),
    };
    Some(Block { name, kind: Some(kind), entries, damaged })
}
