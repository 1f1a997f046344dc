//! Matches a block's values, by position and by name, to its element's parameters.

use std::borrow::Cow;

use itertools::Itertools;

use crate::deck::{Block, Entry, Problems, Value, Word};
use crate::model::Element;
use crate::text::spelling::{nearest, same};
use crate::text::thousands::counted;

/// What any block may have. The two names for its reports mean the same.
const COMMON_KEYS: [&str; 11] = [
    "out", "label", "reports", "pardum", "partrm", "level", "number", "copies", "when", "mtbf",
    "mttr",
];

pub fn is_common(key: &str) -> bool {
    COMMON_KEYS.iter().any(|name| same(key, name))
}

/// For each of an element's parameters, the entry that gives it.
type Bound<'a> = Vec<Option<Cow<'a, Entry>>>;

pub fn bind<'a>(block: &'a Block, element: &Element, problems: &mut Problems) -> Bound<'a> {
    let mut bound = match block.get("partrm") {
        Some(positions) => by_position(positions, element, problems),
        None => vec![None; element.parameters.len()],
    };
    let mut common: Vec<&Word> = Vec::new();
    for entry @ Entry { key, value, overrides } in &block.entries {
        if let Some(index) = element.parameters.keys().position(|name| key.is(name)) {
            if let Some(first) = bound[index].as_ref().filter(|_| !overrides) {
                problems.repeated(&key.span, &first.key.span, &format!("`{}`", key.text));
            }
            if !matches!(value, Value::Null(_)) {
                bound[index] = Some(Cow::Borrowed(entry));
            }
        } else if is_common(&key.text)
            || (key.is("crew") && takes_a_crew(block, element))
            || element.outputs.iter().any(|pin| pin.count.is_none() && key.is(&pin.name))
        {
            let is_reports = |key: &Word| key.is("pardum") || key.is("reports");
            let clashes =
                |first: &&&Word| first.is(&key.text) || (is_reports(first) && is_reports(key));
            match common.iter().find(clashes) {
                Some(first) if !overrides => {
                    problems.repeated(&key.span, &first.span, &format!("`{}`", key.text))
                }
                _ => common.push(key),
            }
        } else if !(problems.has_stopped() || block.damaged && matches!(value, Value::Broken(_))) {
            let known = keys_that_work(element);
            let cause = format!("`{}` has no parameter `{}`", element.name, key.text);
            match nearest(&key.text, ["partrm", "pardum"]) {
                Some(name) => problems.error(&key.span, cause, format!("did you mean `{name}`?")),
                None if key.is("crew") && can_fail(element) => {
                    problems.error(
                        &key.span,
                        cause,
                        "a crew makes repairs, so give `mtbf` and `mttr` too",
                    );
                }
                None => problems.unknown(key, cause, known),
            }
        }
    }
    bound
}

/// The keys to offer in place of one that is unknown.
fn keys_that_work(element: &Element) -> Vec<&str> {
    let mut keys: Vec<_> = element.parameters.keys().map(String::as_str).collect();
    keys.extend(element.outputs.iter().filter(|pin| pin.optional).map(|pin| pin.name.as_str()));
    if element.outputs.iter().any(|pin| !pin.optional) {
        keys.push("out");
    }
    keys.extend(["label", "reports", "copies"]);
    if can_fail(element) {
        keys.extend(["mtbf", "mttr"]);
    }
    keys
}

/// `mtbf` and `mttr` stand for an `outage` block that is wired to the input `down`.
pub fn can_fail(element: &Element) -> bool {
    element.inputs.iter().any(|pin| pin.control && same(&pin.name, "down"))
}

/// Whether a `crew` on this block is for the repairs that its `mttr` stands for. An element's own
/// parameter or pin of that name comes first.
pub fn takes_a_crew(block: &Block, element: &Element) -> bool {
    block.get("mttr").is_some()
        && !element.parameters.contains_key("crew")
        && !element.outputs.iter().any(|pin| same(&pin.name, "crew"))
}

fn by_position(positions: &Value, element: &Element, problems: &mut Problems) -> Bound<'static> {
    let mut bound = vec![None; element.parameters.len()];
    let mut rest = positions.items();
    for ((name, parameter), slot) in element.parameters.iter().zip(&mut bound) {
        let (taken, left) =
            rest.split_at(if parameter.list { rest.len() } else { rest.len().min(1) });
        rest = left;
        let value = Value::gather(taken.to_vec(), positions.span());
        if !matches!(value, Value::Null(_)) {
            *slot = Some(Cow::Owned(Entry::new(Word::new(name, value.span()), value)));
        }
    }
    let is_given = |value: &&Value| !matches!(value, Value::Null(_) | Value::Broken(_));
    if let Some(extra) = rest.iter().find(is_given) {
        let mut names = element.parameters.keys();
        let has = counted(names.len() as u64, "parameter");
        let cause = format!("`{}` has {has}, and this is one more", element.name);
        let order = format!("the order is {}", names.join(", "));
        let fix = if element.parameters.is_empty() { "remove it" } else { &order };
        problems.error(&extra.span(), cause, fix);
    }
    bound
}
