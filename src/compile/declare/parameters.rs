//! Evaluates a deck's parameters, which may use each other in any order.

use std::collections::HashMap;

use indexmap::IndexMap;

use crate::compile::circles::in_order_of_need;
use crate::compile::values;
use crate::deck::{Entry, Problems, Value};
use crate::expr::{self, Scope};
use crate::text::spelling::fold;

/// The scope for the deck's expressions, and the parameters that are single fixed numbers.
pub fn evaluate<'a>(
    entries: &[Entry],
    outer: &'a Scope,
    problems: &mut Problems,
) -> (Scope<'a>, IndexMap<String, f64>) {
    let mut scope = outer.inner();
    let mut places = HashMap::new();
    for (index, Entry { key, .. }) in entries.iter().enumerate() {
        if !expr::is_name(&key.text) {
            let fix = "begin with a letter, and go on with letters, digits and `_`";
            problems.error(&key.span, format!("`{}` cannot be a parameter's name", key.text), fix);
        } else if expr::is_reserved(&key.text) {
            let cause = format!("`{}` has a meaning of its own in expressions", key.text);
            let fix = format!("choose another name, such as `my_{}`", key.text);
            problems.error(&key.span, cause, fix);
        } else if let Some(first) = places.insert(fold(&key.text), index) {
            let what = format!("parameter `{}`", key.text);
            problems.repeated(&key.span, &entries[first].key.span, &what);
        } else {
            scope.define(&key.text, None);
        }
    }
    let needs = entries.iter().map(|entry| used_by(&entry.value, &scope, &places)).collect();
    let order = in_order_of_need(needs, |index, needed| {
        let Entry { key, value, .. } = &entries[index];
        let other = &entries[needed].key.text;
        let through = if needed == index { String::new() } else { format!(", through `{other}`") };
        let cause = format!("parameter `{}` depends on itself{through}", key.text);
        problems.error(&value.span(), cause, "give it a value that does not use it");
    });
    let mut numbers = vec![None; entries.len()];
    for index in order {
        if problems.has_stopped() {
            break;
        }
        let Entry { key, value, .. } = &entries[index];
        let value = values::evaluate(value, &scope, problems);
        numbers[index] = value.as_ref().and_then(|value| value.scalar().ok()?.constant());
        if places.contains_key(&fold(&key.text)) {
            scope.define(&key.text, value);
        }
    }
    let named = |(entry, number): (&Entry, Option<f64>)| {
        Some((entry.key.text.clone(), number.filter(|n| n.is_finite())?))
    };
    (scope, entries.iter().zip(numbers).filter_map(named).collect())
}

/// The parameters that `value` reads.
fn used_by(value: &Value, scope: &Scope, places: &HashMap<String, usize>) -> Vec<usize> {
    let mut used = Vec::new();
    for leaf in value.leaves() {
        if let Value::Text(word) = leaf
            && let Ok(expression) = scope.parse(&word.text)
        {
            used.extend(expression.names().into_iter().filter_map(|name| places.get(&fold(name))));
        }
    }
    used
}
