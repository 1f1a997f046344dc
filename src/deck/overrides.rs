//! `--set name=value`: changes a deck without touching its file.

use super::{Block, Deck, Entry, Problems, Sources, Span, Value, Word};

/// `run_settings` are the names that the run accepts.
pub fn apply_override(
    deck: &mut Deck,
    setting: &str,
    run_settings: &[&str],
    sources: &mut Sources,
    problems: &mut Problems,
) {
    let (text, start) = sources.add("--set", setting.to_owned());
    let whole = Word::new(text, start..start + text.len());
    let Some(equals) = text.find('=') else {
        let fix = "write `--set name=value` or `--set block.parameter=value`";
        return problems.error(&whole.span, "this setting has no `=`", fix);
    };
    let name = part(&whole, 0..equals);
    let value = split(part(&whole, equals + 1..text.len()));

    let (entries, key) = if let Some(dot) = name.text.rfind('.') {
        let owner = part(&name, 0..dot);
        let key = part(&name, dot + 1..name.text.len());
        let named = |block: &Block| {
            block.name.is(&owner.text) || block.number().is_some_and(|it| it.is(&owner.text))
        };
        match deck.blocks.iter().position(named) {
            Some(index) => (&mut deck.blocks[index].entries, key),
            None if owner.is("run") => (&mut deck.run, key),
            None => {
                let known = deck.blocks.iter().map(|block| block.name.text.as_str());
                let cause = format!("there is no block `{}`", owner.text);
                return problems.unknown(&owner, cause, known);
            }
        }
    } else if deck.parameters.iter().any(|entry| entry.key.is(&name.text)) {
        (&mut deck.parameters, name)
    } else if deck.variables.iter().any(|entry| entry.key.is(&name.text)) {
        (&mut deck.variables, name)
    } else if run_settings.iter().any(|known| name.is(known)) {
        (&mut deck.run, name)
    } else {
        let known =
            deck.parameters.iter().chain(&deck.variables).map(|entry| entry.key.text.as_str());
        let cause = format!("the deck has no parameter `{}`", name.text);
        return problems.unknown(&name, cause, known);
    };
    match entries.iter_mut().find(|entry| entry.key.is(&key.text)) {
        Some(entry) => *entry = Entry { key: entry.key.clone(), value, overrides: true },
        None => entries.push(Entry { key, value, overrides: true }),
    }
}

/// Part of `word`, without the spaces and quotes around it. A pair of quotes at one end only, as in
/// `say "hi"`, belongs to the text.
fn part(word: &Word, range: Span) -> Word {
    let whole = word.text[range.clone()].trim();
    let is_inner = |quote| {
        whole.starts_with(quote) != whole.ends_with(quote) && whole.matches(quote).count() % 2 == 0
    };
    let quotes = ['"', '\''].map(|quote| (!is_inner(quote)).then_some(quote));
    let padding = |c: char| c.is_whitespace() || quotes.contains(&Some(c));
    let tail = word.text[range.clone()].trim_start_matches(padding);
    let start = range.end - tail.len();
    let text = tail.trim_end_matches(padding);
    Word::new(text, word.place(start..start + text.len()))
}

/// `a, b` and `[a, b]` are lists; anything else is one expression.
fn split(word: Word) -> Value {
    let length = word.text.len();
    let bracketed = word.text.starts_with('[') && word.text.find(']') == Some(length - 1);
    let inside = if bracketed { 1..length - 1 } else { 0..length };
    let mut items = Vec::new();
    let mut start = inside.start;
    let mut depth = 0;
    for (at, character) in word.text[..inside.end].char_indices().skip(inside.start) {
        match character {
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            ',' if depth == 0 => {
                items.push(Value::Text(part(&word, start..at)));
                start = at + 1;
            }
            _ => {}
        }
    }
    items.push(Value::Text(part(&word, start..inside.end)));
    if !bracketed {
        return Value::gather(items, word.span);
    }
    // A list in brackets may be empty, or end in a comma.
    items.pop_if(|last| last.as_word().is_some_and(|last| last.text.is_empty()));
    Value::List(items, word.span)
}
