//! Puts together a list that is given in parts, such as `X(2)=`, `X(2:4)=` or `X(1:5:2)=`.

use std::collections::HashMap;

use super::LONGEST_LIST;
use super::tokens::Scanner;
use crate::deck::{Entry, Value, Word};
use crate::text::Objection;
use crate::text::spelling::fold;

/// Leaves one entry for each name that has a subscript anywhere. The parts may come in any order,
/// and one with no subscript begins at item 1: `X(3)=7 X=5,6` is the list 5, 6, 7.
pub fn merge(entries: Vec<Entry>, scanner: &mut Scanner) -> Vec<Entry> {
    let names = entries.iter().filter_map(|entry| entry.key.text.split_once('('));
    let mut positions: HashMap<_, _> = names.map(|(name, _)| (fold(name), None)).collect();
    if positions.is_empty() {
        return entries;
    }
    let mut merged = Vec::new();
    for part in entries {
        let key = &part.key;
        let (name, subscript) = key.text.split_at(key.text.find('(').unwrap_or(key.text.len()));
        let Some(position) = positions.get_mut(&fold(name)) else {
            merged.push(part);
            continue;
        };
        if name.is_empty() {
            let fix = "write `NAME(2)=`, with no space before the bracket";
            scanner.problems.error(&key.span, "this subscript has no name", fix);
            continue;
        }
        let position = *position.get_or_insert(merged.len());
        if position == merged.len() {
            let name = Word::new(name, key.place(0..name.len()));
            merged.push(Entry::new(name, Value::Null(key.span.clone())));
        }
        let list = &mut merged[position].value;
        let before = std::mem::replace(list, Value::Broken(key.span.clone()));
        if let Some(after) = insert(before, &part, subscript, scanner) {
            *list = after;
        }
    }
    merged
}

/// `list` with the values of `part` put in at the subscript.
fn insert(list: Value, part: &Entry, subscript: &str, scanner: &mut Scanner) -> Option<Value> {
    let span = &part.key.span;
    let values = part.value.items();
    let places = scanner.problems.accept(span, places(subscript, values.len()))?;
    let mut items = match list {
        Value::Broken(_) => return None,
        Value::List(items, _) => items,
        single => vec![single],
    };
    for (place, value) in places.zip(values).filter(|(_, value)| !matches!(value, Value::Null(_))) {
        if place >= items.len() {
            scanner.spend("", place - items.len(), span)?;
            items.resize(place + 1, Value::Null(span.clone()));
        }
        match &items[place] {
            Value::Null(_) => items[place] = value.clone(),
            item => scanner.problems.repeated(&value.span(), &item.span(), "this item"),
        }
    }
    Some(Value::gather(items, span.clone()))
}

/// The places for `count` values, from 0. As Fortran compilers allow, the values after a single
/// subscript go on to the items that follow it.
fn places(subscript: &str, count: usize) -> Result<impl Iterator<Item = usize>, Objection> {
    let Some((first, last, step)) = bounds(subscript) else {
        let fix = "write `NAME(2)`, `NAME(2:4)` or `NAME(1:5:2)`";
        return Err(Objection::new("this subscript cannot be read", fix));
    };
    let end = first + step * (count as i64 - 1);
    if last.is_some_and(|last| (last - end) * step.signum() < 0) {
        let cause = "there are more values than this range has places";
        return Err(Objection::new(cause, "widen the range"));
    }
    if [first, end].iter().any(|place| !(1..=LONGEST_LIST as i64).contains(place)) {
        return Err(super::out_of_range());
    }
    Ok((0..count as i64).map(move |index| (first + step * index - 1) as usize))
}

/// The first item, the last if one is named, and the step.
fn bounds(subscript: &str) -> Option<(i64, Option<i64>, i64)> {
    if subscript.is_empty() {
        return Some((1, None, 1));
    }
    let mut parts = subscript.strip_prefix('(')?.strip_suffix(')')?.split(':').map(str::trim);
    let number = |text: &str| text.parse::<i32>().ok().map(i64::from);
    let optional = |text: &str| if text.is_empty() { Some(None) } else { number(text).map(Some) };
    match [(); 4].map(|()| parts.next()) {
        [Some(only), None, ..] => Some((number(only)?, None, 1)),
        [Some(first), Some(last), step, None] => {
            let step = step.map_or(Some(1), number).filter(|&step| step != 0)?;
            Some((optional(first)?.unwrap_or(1), optional(last)?, step))
        }
        _ => None,
    }
}
