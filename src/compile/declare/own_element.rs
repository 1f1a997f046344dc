//! Checks the declaration of an element that a user has written.

use std::sync::Arc;

use crate::compile::expand::arguments::is_common;
use crate::expr;
use crate::model::{Element, catalogue};
use crate::text::Objection;
use crate::text::spelling::fold;

/// Pins, parameters, choices and checks are limited, since each block goes through all of them.
const MOST_DECLARED: usize = 1000;

pub fn checked(element: Element, name: &str) -> Result<Element, Objection> {
    if !expr::is_name(name) {
        let cause = format!("`{name}` cannot be an element's name");
        return Err(Objection::new(cause, "name the file with letters, digits and `_`"));
    }
    let pins = element.inputs.len() + element.outputs.len();
    let choices: usize = element.parameters.values().map(|parameter| parameter.choices.len()).sum();
    if pins + element.parameters.len() + choices + element.checks.len() > MOST_DECLARED {
        let cause = format!(
            "this element has more than {MOST_DECLARED} pins, parameters, choices and checks"
        );
        return Err(Objection::new(cause, "split it into several"));
    }
    let is_unfit = |key: &&String| !expr::is_name(key) || is_common(key) || **key != fold(key);
    if let Some(key) = element.parameters.keys().find(is_unfit) {
        let cause = format!("`{key}` cannot be the name of an element's parameter");
        let fix = "use small letters, digits and `_`, and no key that every block has";
        return Err(Objection::new(cause, fix));
    }
    if element.is_composite() { checked_composite(element) } else { as_built_in(element) }
}

fn checked_composite(element: Element) -> Result<Element, Objection> {
    if element.diagram.is_empty() {
        return Err(Objection::new("this element has no blocks", "add `[blocks.NAME]` tables"));
    }
    if let Some(pin) = element.inputs.iter().find(|pin| pin.to.is_none()) {
        let cause = format!("input `{}` leads nowhere", pin.name);
        return Err(Objection::new(cause, "name an inner block for it with `to`"));
    }
    if let Some(pin) = element.inputs.iter().chain(&element.outputs).find(|it| it.count.is_some()) {
        let cause = format!("pin `{}` has a `count`", pin.name);
        return Err(Objection::new(cause, "list the pins one by one"));
    }
    Ok(element)
}

/// The built-in twin of an element that names a mechanism, with the user's defaults and help.
/// A mechanism relies on the pins and limits that its built-in element declares.
fn as_built_in(element: Element) -> Result<Element, Objection> {
    // A copy that was made before a release added parameters at the end is still a twin.
    let is_twin = |other: &&Arc<Element>| {
        let first = other.parameters.keys().take(element.parameters.len());
        other.mechanism == element.mechanism && first.eq(element.parameters.keys())
    };
    let Some(twin) = catalogue().filter(is_twin).min_by_key(|twin| twin.parameters.len()) else {
        let cause = "no built-in element has this `mechanism` with these parameters";
        let fix = "put a built-in element in `[blocks.NAME]`, and set its parameters from yours";
        return Err(Objection::new(cause, fix));
    };
    let mut twin = Element { about: element.about, levels: element.levels, ..Element::clone(twin) };
    for (name, given) in element.parameters {
        let own = &mut twin.parameters[&name];
        own.default = given.default.or(own.default.take());
        own.help = given.help;
    }
    Ok(twin)
}
