//! Rewrites a sound deck with every value by name, so that either syntax can print it.

use std::borrow::Cow;

use super::declare::library::Library;
use super::expand::names::Names;
use super::expand::types::{Type, Types};
use super::expand::{arguments, uses, wiring};
use crate::deck::{Deck, Entry, Problems, Value, Word};
use crate::model::Kind;

pub fn spell_out(deck: &Deck, library: &Library) -> Deck {
    let problems = &mut Problems::default();
    let blocks: Vec<_> = deck.blocks.iter().map(Cow::Borrowed).collect();
    let mut types = Types::default();
    let types = deck.blocks.iter().map(|block| types.of(block, library, problems)).collect();
    let names = Names::of(&blocks, types, 0, problems);
    let mut plain = deck.clone();
    for (block, kind) in plain.blocks.iter_mut().zip(&names.types) {
        let Some(Type { element, level, .. }) = kind.as_deref() else { continue };
        let common = |name: &str, alias: &str| {
            let entry = block.entries.iter().rfind(|it| it.key.is(name) || it.key.is(alias))?;
            Some(renamed(name, entry))
        };
        let first = ["number", "label", "copies", "when", "mtbf", "mttr"];
        let mut entries: Vec<_> = first.iter().filter_map(|name| common(name, name)).collect();
        if arguments::takes_a_crew(block, element) {
            entries.extend(common("crew", "crew"));
        }
        let bound = arguments::bind(block, element, problems);
        for ((name, parameter), entry) in element.parameters.iter().zip(bound) {
            let Some(mut entry) = entry.map(|entry| renamed(name, &entry)) else { continue };
            if parameter.kind == Kind::Uses && entry.value.leaves().len() > 1 {
                let triplet = |parts: &[Value]| Value::List(parts.to_vec(), 0..0);
                let triplets = uses::flattened(&entry.value).chunks(3).map(triplet).collect();
                entry.value = Value::List(triplets, 0..0);
            }
            entries.push(entry);
        }
        if let Some(mut entry) = common("reports", "pardum") {
            name_no_reports(&mut entry);
            entries.push(entry);
        }
        let pins = element.outputs.iter().map(|pin| pin.name.as_str());
        let named = pins.filter(|&pin| pin != "out" && !element.parameters.contains_key(pin));
        for entry in ["out"].into_iter().chain(named).filter_map(|key| common(key, key)) {
            entries.push(Entry { value: one_text_per_pin(&entry.value, &names), ..entry });
        }
        let suffix = if level == "1" { String::new() } else { format!("{level:0>3}") };
        block.kind = Some(Word::new(format!("{}{suffix}", element.name), 0..0));
        block.entries = entries;
    }
    for entry in &mut plain.run {
        entry.key.text.make_ascii_lowercase();
        if entry.key.is("reports") {
            name_no_reports(entry);
        }
    }
    plain.run.retain(|entry| !entry.value.items().is_empty());
    plain
}

fn renamed(name: &str, entry: &Entry) -> Entry {
    Entry { key: Word::new(name, entry.key.span.clone()), ..entry.clone() }
}

/// NAMELIST has no empty list, so an empty list of reports is written `none`.
fn name_no_reports(entry: &mut Entry) {
    if entry.value.items().is_empty() {
        entry.value = Value::Text(Word::new("none", 0..0));
    }
}

fn one_text_per_pin(out: &Value, names: &Names) -> Value {
    let joined = |listed: &Value| {
        let targets: Vec<_> =
            wiring::words(listed, names).into_iter().map(|word| word.text.clone()).collect();
        Value::Text(Word::new(targets.join(", "), 0..0))
    };
    Value::gather(out.items().iter().map(joined).collect(), 0..0)
}
