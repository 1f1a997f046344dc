//! Fills the gaps in a list: the nulls of `WEIGHTS=2,,3`, and the items that `WEIGHTS(2)=5` skips.

use crate::deck::{Problems, Value};
use crate::expr::Scalar;
use crate::model::{Block, Mechanism, Setting};

/// TOML has no null, so `dsds convert` writes an empty text for one.
fn is_gap(item: &Value) -> bool {
    matches!(item, Value::Null(_)) || matches!(item, Value::Text(word) if word.text.is_empty())
}

pub fn has_gaps(value: &Value) -> bool {
    matches!(value, Value::List(items, _) if items.iter().any(is_gap))
}

/// Each gap keeps the default of its place, and so do the places after the last item: with the
/// default `[1, 2, 1]`, `STAFF(2)=4` gives 1, 4, 1. `read` gives the setting of any other item.
pub fn fill(
    block: &Block,
    name: &str,
    value: &Value,
    outputs: usize,
    read: impl Fn(&Value, &mut Problems) -> Setting,
    problems: &mut Problems,
) -> Setting {
    let ones = |count: usize| vec![Scalar::number(1.0); count.max(value.items().len())];
    let mut defaults = match (block.mechanism(), name) {
        (Mechanism::Mux, "weights") => ones(block.number("inputs") as usize),
        (Mechanism::Source, "factors") => ones(block.scalars("durations").len()),
        (Mechanism::Branch, "probabilities") => ones(outputs),
        _ => block.scalars(name).to_vec(),
    };
    let mut items = Vec::new();
    for item in value.items() {
        if is_gap(item) && items.len() >= defaults.len() {
            let cause = format!("a value is missing, and `{name}` has no default for this place");
            problems.error(&item.span(), cause, "write every item of the list");
            return Setting::Broken;
        } else if is_gap(item) {
            items.push(None);
        } else if !defaults.is_empty() {
            match read(item, problems) {
                Setting::Quantities(scalars) => items.extend(scalars.into_iter().map(Some)),
                Setting::Unset => {}
                _ => return Setting::Broken,
            }
        }
    }
    items.resize(items.len().max(defaults.len()), None);
    if block.mechanism() == Mechanism::Branch {
        // The default is equal chances, so the gaps share what is left: `.5,,,.1` gives each 0.2.
        let given: f64 = items.iter().flatten().filter_map(Scalar::constant).sum();
        let gaps = items.iter().filter(|item| item.is_none()).count();
        defaults = vec![Scalar::number((1.0 - given).max(0.0) / gaps as f64); items.len()];
    }
    let filled = |(place, item): (usize, Option<_>)| item.or_else(|| defaults.get(place).cloned());
    Setting::Quantities(items.into_iter().enumerate().filter_map(filled).collect())
}
