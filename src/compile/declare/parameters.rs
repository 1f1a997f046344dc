//! Evaluates a deck's parameters and the first values of its variables, which may use each other in
//! any order.

use std::collections::HashMap;

use indexmap::IndexMap;

use crate::compile::circles::in_order_of_need;
use crate::compile::values::{self, Wanted};
use crate::deck::{Entry, Problems, Value};
use crate::expr::{self, Scalar, Scope, Variable};
use crate::model::{Kind, Limits, SharedVariable, Symbols, Varies};
use crate::text::spelling::fold;

/// The scope for the expressions of a diagram, and the parameters that are single fixed numbers.
/// The variables join the `symbols`, each with `prefix` before its name.
pub fn evaluate<'a>(
    [parameters, variables]: [&[Entry]; 2],
    prefix: &str,
    outer: &'a Scope,
    symbols: &mut Symbols,
    problems: &mut Problems,
) -> (Scope<'a>, IndexMap<String, f64>) {
    let entries: Vec<_> = parameters.iter().chain(variables).collect();
    let noun = |index| if index < parameters.len() { "parameter" } else { "variable" };
    let first_variable = symbols.variables.len();
    symbols.variables.extend(variables.iter().map(|entry| SharedVariable {
        name: format!("{prefix}{}", entry.key.text),
        first: 0.0,
        dimension: None,
    }));
    let mut scope = outer.inner();
    let mut places = HashMap::new();
    for (index, Entry { key, .. }) in entries.iter().enumerate() {
        if !expr::is_name(&key.text) {
            let fix = "begin with a letter, and go on with letters, digits and `_`";
            problems.error(
                &key.span,
                format!("`{}` cannot be a {}'s name", key.text, noun(index)),
                fix,
            );
        } else if expr::is_reserved(&key.text) {
            let cause = format!("`{}` has a meaning of its own in expressions", key.text);
            let fix = format!("choose another name, such as `my_{}`", key.text);
            problems.error(&key.span, cause, fix);
        } else if let Some(first) = places.insert(fold(&key.text), index) {
            let what = format!("{} `{}`", noun(index), key.text);
            problems.repeated(&key.span, &entries[first].key.span, &what);
        } else {
            scope.define(&key.text, None);
        }
    }
    let needs = entries.iter().map(|entry| used_by(&entry.value, &scope, &places)).collect();
    let order = in_order_of_need(needs, |index, needed| {
        let Entry { key, value, .. } = entries[index];
        let other = &entries[needed].key.text;
        let through = if needed == index { String::new() } else { format!(", through `{other}`") };
        let cause = format!("{} `{}` depends on itself{through}", noun(index), key.text);
        problems.error(&value.span(), cause, "give it a value that does not use it");
    });
    let mut numbers = vec![None; entries.len()];
    for index in order {
        if problems.has_stopped() {
            break;
        }
        let Entry { key, value, .. } = entries[index];
        let value = match index.checked_sub(parameters.len()) {
            Some(own) => variable(entries[index], first_variable + own, &scope, symbols, problems),
            None => values::evaluate(value, &scope, problems),
        };
        numbers[index] = value.as_ref().and_then(|value| value.scalar().ok()?.constant());
        if places.contains_key(&fold(&key.text)) {
            scope.define(&key.text, value);
        }
    }
    let named = |(entry, number): (&Entry, Option<f64>)| {
        Some((entry.key.text.clone(), number.filter(|n| n.is_finite())?))
    };
    (scope, parameters.iter().zip(numbers).filter_map(named).collect())
}

/// Gives the variable at `index` its first value. Expressions then know it by that value's unit.
fn variable(
    entry: &Entry,
    index: usize,
    scope: &Scope,
    symbols: &mut Symbols,
    problems: &mut Problems,
) -> Option<expr::Value> {
    let name = &entry.key.text;
    let wanted = Wanted { name, limits: Limits::of(Kind::Any), varies: Varies::ByMessage };
    let value = wanted.one(&entry.value, scope, problems)?;
    let Some(first) = value.constant() else {
        let cause = format!("the first value of `{name}` is no fixed number");
        let fix =
            "give it a number, and set it later with an `assign`; a formula can be a parameter";
        problems.error(&entry.value.span(), cause, fix);
        return None;
    };
    let dimension = value.dimension();
    symbols.variables[index].first = first;
    symbols.variables[index].dimension = dimension;
    let read = Scalar::variable(Variable::Shared(index));
    Some(expr::Value::Scalar(dimension.map_or(read.clone(), |it| read.as_a(it))))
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
