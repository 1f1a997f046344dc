//! Reads the Fortran NAMELIST syntax: text to tokens, tokens to groups, groups to a deck.

mod cards;
mod groups;
mod subscript;
mod tokens;

use super::{Block, Deck, Entry, Problems, Value, Word, commas};
use crate::text::{Objection, spelling, thousands};
use groups::Group;

const GROUPS: [&str; 4] = ["BLOCK", "RUN", "PARAMETERS", "VARIABLES"];
const LONGEST_LIST: usize = 1_000_000;

fn longest_list() -> String {
    thousands::count(LONGEST_LIST as u64)
}

fn out_of_range() -> Objection {
    let fix = format!("use one count, from 1 to at most {}", longest_list());
    Objection::new("this repeat count or subscript is out of range", fix)
}

/// No line of TOML begins with `&` or `$`, outside a string of several lines.
pub fn is_namelist(text: &str) -> bool {
    let is_in_a_comment = |at: usize| {
        let before = text[..at].rsplit('\n').next().unwrap_or_default();
        before.trim_start().starts_with(['!', '#'])
    };
    let first =
        |quotes| text.match_indices(quotes).map(|(at, _)| at).find(|&at| !is_in_a_comment(at));
    let long_string = ["\"\"\"", "'''"].into_iter().filter_map(first).min();
    let lines = || text[..long_string.unwrap_or(text.len())].lines().map(str::trim_start);
    // Groups may all lack their `&`, or follow something on their line.
    let is_a_card = |line: &str| {
        let line = line.to_uppercase();
        !line.starts_with('#')
            && (line.contains("&END") || line.contains("&BLOCK") || line.starts_with("BLOCK "))
    };
    lines().any(|line| line.starts_with(['&', '$']))
        || (!text.lines().any(|line| line.trim_start().starts_with('[')) && lines().any(is_a_card))
}

pub fn read(text: &str, start: usize, problems: &mut Problems) -> Deck {
    let text = cards::without_numbers(text, start, problems);
    let mut reader = groups::Reader::new(tokens::Scanner::new(&text, start, problems));
    let mut deck = Deck::default();
    // In quotes, `'NAME'=` is a parameter or a pin that happens to be called so.
    let is_name =
        |key: &Word| key.is("name") && !text[key.span.end - start..].starts_with(['\'', '"']);
    while let Some(group) = reader.next_group() {
        let problems = reader.problems();
        match group.name.text.to_uppercase().as_str() {
            "PARAMETERS" => deck.parameters.extend(group.entries),
            "VARIABLES" => deck.variables.extend(group.entries),
            "RUN" => deck.run.extend(group.entries),
            "BLOCK" => deck.blocks.extend(block(group, is_name, problems)),
            _ => {
                let cause = format!("there is no group `&{}`", group.name.text);
                problems.unknown(&group.name, cause, GROUPS);
                // Read as meant, so that the wires to it do not all seem broken too.
                if spelling::nearest(&group.name.text, GROUPS) == Some("BLOCK") {
                    deck.blocks.extend(block(group, is_name, problems));
                }
            }
        }
    }
    deck.parameters = subscript::merge(deck.parameters, &mut reader.scanner);
    deck.run = subscript::merge(deck.run, &mut reader.scanner);
    deck.comments = reader.scanner.comments;
    let first_line = reader.scanner.title;
    let title = remove(|key| key.is("title"), &mut deck.run, problems);
    deck.title = title.map(|word| word.text).or(first_line);
    commas::warn_of_decimal_commas(&deck, &text, start, problems);
    deck
}

/// Takes out the one entry whose key `is_wanted`, and gives its value.
fn remove(
    is_wanted: impl Fn(&Word) -> bool,
    entries: &mut Vec<Entry>,
    problems: &mut Problems,
) -> Option<Word> {
    let mut found = entries.extract_if(.., |entry| is_wanted(&entry.key));
    let first = found.next()?;
    for again in found {
        problems.repeated(&again.key.span, &first.key.span, &format!("`{}`", again.key.text));
    }
    first.value.word(problems).cloned()
}

/// `TYPE=number` comes first, and `NAME=` then makes the number a second name.
fn block(group: Group, is_name: impl Fn(&Word) -> bool, problems: &mut Problems) -> Option<Block> {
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
    let name = remove(is_name, &mut entries, problems);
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
