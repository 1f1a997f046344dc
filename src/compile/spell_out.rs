//! Rewrites a sound deck with every value by name, so that either syntax can print it.

use std::borrow::Cow;

use super::declare::library::Library;
use super::expand::names::Names;
use super::expand::types::{Type, Types};
use super::expand::{arguments, wiring};
use crate::deck::{Deck, Entry, Problems, Value, Word};
use crate::model::Kind;

pub fn spell_out(deck: &Deck, library: &Library) -> Deck {
    let problems = &mut Problems::default();
    let (blocks, mut types): (Vec<_>, _) =
        (deck.blocks.iter().map(Cow::Borrowed).collect(), Types::default());
    let types = deck.blocks.iter().map(|block| types.of(block, library, problems)).collect();
    let names = Names::of(&blocks, types, 0, problems);
    let mut plain = deck.clone();
    plain.run.iter_mut().for_each(|entry| entry.key.text.make_ascii_lowercase());
    for (block, kind) in plain.blocks.iter_mut().zip(&names.types) {
        let Some(Type { element, level, .. }) = kind.as_deref() else { continue };
        let renamed = |name: &str, entry: &Entry| Entry {
            key: Word::new(name, entry.key.span.clone()),
            ..entry.clone()
        };
        let common = |name: &str, written: &str| {
            block
                .entries
                .iter()
                .rfind(|entry| entry.key.is(name) || entry.key.is(written))
                .map(|entry| renamed(name, entry))
        };
        let mut entries: Vec<_> = ["number", "label", "copies", "when", "mtbf", "mttr"]
            .iter()
            .filter_map(|name| common(name, name))
            .collect();
        for ((name, parameter), entry) in
            element.parameters.iter().zip(arguments::bind(block, element, problems))
        {
            let Some(mut entry) = entry.map(|entry| renamed(name, &entry)) else { continue };
            if parameter.kind == Kind::Uses && entry.value.leaves().len() > 1 {
                let triplet =
                    |parts: &[&Value]| Value::List(parts.iter().copied().cloned().collect(), 0..0);
                entry.value =
                    Value::List(entry.value.leaves().chunks(3).map(triplet).collect(), 0..0);
            }
            entries.push(entry);
        }
        entries.extend(common("reports", "pardum").map(|entry| match entry.value.items() {
            [] => Entry { value: Value::Text(Word::new("none", 0..0)), ..entry },
            _ => entry,
        }));
        entries.extend(
            common("out", "out")
                .map(|entry| Entry { value: one_text_per_pin(&entry.value, &names), ..entry }),
        );
        let named_pins = element
            .outputs
            .iter()
            .filter(|pin| pin.name != "out" && !element.parameters.contains_key(&pin.name))
            .filter_map(|pin| common(&pin.name, &pin.name));
        entries.extend(
            named_pins
                .map(|entry| Entry { value: one_text_per_pin(&entry.value, &names), ..entry }),
        );
        let suffix = if level == "1" { String::new() } else { format!("{level:0>3}") };
        block.kind = Some(Word::new(format!("{}{suffix}", element.name), 0..0));
        block.entries = entries;
    }
    if let Some(entry) =
        plain.run.iter_mut().find(|entry| entry.key.is("reports") && entry.value.items().is_empty())
    {
        entry.value = Value::Text(Word::new("none", 0..0));
    }
    plain.run.retain(|entry| !entry.value.items().is_empty());
    plain
}

fn one_text_per_pin(out: &Value, names: &Names) -> Value {
    let joined = |listed: &Value| {
        let targets: Vec<_> =
            wiring::words(listed, names).into_iter().map(|word| word.text.clone()).collect();
        Value::Text(Word::new(targets.join(", "), 0..0))
    };
    Value::gather(out.items().iter().map(joined).collect(), 0..0)
}
