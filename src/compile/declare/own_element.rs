//! Checks the declaration of an element that a user has written.

use std::sync::Arc;

use crate::expr;
use crate::model::{Element, PinGroup, catalogue};
use crate::text::Objection;
use crate::text::spelling::fold;

/// Each block of the element has to go through all of them.
const MOST_DECLARED: usize = 1000;

/// The parameters that built-in elements have gained since format 1.
const ADDED_LATER: [&str; 3] = ["columns", "where", "speed"];

pub fn checked(element: Element, name: &str) -> Result<Element, Objection> {
    let refuse = |cause: String, fix: &str| Err(Objection::new(cause, fix));
    if !expr::is_name(name) {
        return refuse(
            format!("`{name}` cannot be an element's name"),
            "name the file with letters, digits and `_`",
        );
    }
    let pins = element.inputs.len() + element.outputs.len();
    let choices: usize = element.parameters.values().map(|parameter| parameter.choices.len()).sum();
    if pins + element.parameters.len() + choices + element.checks.len() > MOST_DECLARED {
        return refuse(
            format!(
                "this element has more than {MOST_DECLARED} pins, parameters, choices and checks"
            ),
            "split it into several",
        );
    }
    if let Some(key) = element.parameters.keys().find(|key| {
        !expr::is_name(key)
            || crate::compile::expand::arguments::is_common(key)
            || **key != fold(key)
    }) {
        return refuse(
            format!("`{key}` cannot be the name of an element's parameter"),
            "use small letters, digits and `_`, and no key that every block has",
        );
    }
    if element.is_composite() {
        return match (
            element.inputs.iter().find(|pin| pin.to.is_none()),
            element.inputs.iter().chain(&element.outputs).find(|pin| pin.count.is_some()),
        ) {
            _ if element.diagram.is_empty() => {
                refuse("this element has no blocks".to_owned(), "add `[blocks.NAME]` tables")
            }
            (Some(PinGroup { name, .. }), _) => refuse(
                format!("input `{name}` leads nowhere"),
                "name an inner block for it with `to`",
            ),
            (_, Some(PinGroup { name, .. })) => {
                refuse(format!("pin `{name}` has a `count`"), "list the pins one by one")
            }
            _ => Ok(element),
        };
    }
    // A mechanism relies on the pins and limits that its built-in element declares.
    // A copy that was made before a release added parameters at the end is still a twin.
    let is_twin = |other: &&Arc<Element>| {
        let is_as_new = |name: &&String| {
            element.parameters.contains_key(*name) || !ADDED_LATER.contains(&name.as_str())
        };
        other.mechanism == element.mechanism
            && other.parameters.keys().filter(is_as_new).eq(element.parameters.keys())
    };
    let Some(twin) = catalogue().find(is_twin) else {
        let cause = "no built-in element has this `mechanism` with these parameters".to_owned();
        return refuse(
            cause,
            "put a built-in element in `[blocks.NAME]`, and set its parameters from yours",
        );
    };
    let mut twin = Element { about: element.about, levels: element.levels, ..Element::clone(twin) };
    for (name, given) in element.parameters {
        let own = &mut twin.parameters[&name];
        (own.default, own.help) = (given.default.or(own.default.take()), given.help);
    }
    Ok(twin)
}
