//! A JSON Schema for TOML decks, from the catalogue, so that editors can complete them.
//!
//! Any value may be an expression, so it leaves units and wiring to `dsds check`.

use serde_json::{Map, Value, json};

use crate::compile::RUN_SETTINGS;
use crate::model::{Element, Kind, Limits, Parameter, catalogue};

const VALUE: [&str; 3] = ["string", "number", "boolean"];
const VALUES: [&str; 4] = ["string", "number", "boolean", "array"];

const COMMON_KEYS: [(&str, &str); 12] = [
    ("out", "A target for each output pin, in order: `block`, `block.pin_name` or `400.01`."),
    ("label", "Words that reports show beside the name."),
    ("reports", "The reports in which the block appears."),
    ("pardum", "The same as `reports`."),
    ("partrm", "Parameters by position, in the order of the catalogue."),
    ("level", "The element's level, which changes some of its defaults."),
    ("number", "A second name, by which wires may know the block."),
    ("copies", "Makes an array of so many blocks."),
    ("when", "A condition for the block to be there."),
    ("mtbf", "Mean time between failures."),
    ("mttr", "Mean time to repair."),
    ("crew", "The resource for which its repairs wait."),
];

pub fn of_decks() -> Value {
    let names: Vec<_> = catalogue().map(|element| &element.name).collect();
    let choose = |element: &Element| {
        json!({
            "if": { "properties": { "type": { "enum": spellings(element) } }, "required": ["type"] },
            "then": { "$ref": format!("#/definitions/{}", element.name) },
        })
    };
    let mut definitions: Map<_, _> =
        catalogue().map(|element| (element.name.clone(), of_element(element))).collect();
    let kinds = json!({ "description": "The element.", "anyOf": [{ "enum": names }, { "type": "string" }] });
    let block = json!({
        "type": "object",
        "required": ["type"],
        "properties": { "type": kinds },
        "allOf": catalogue().map(|element| choose(element)).collect::<Vec<_>>(),
    });
    definitions.insert("any-block".to_owned(), block);
    let run: Map<_, _> =
        RUN_SETTINGS.iter().map(|&name| (name.to_owned(), of_run_setting(name))).collect();
    let spelt: Vec<_> = catalogue().flat_map(|element| spellings(element)).collect();
    let built_in = json!({ "properties": { "type": { "enum": spelt } } });
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A dsds deck",
        "type": "object",
        "properties": {
            "title": { "type": VALUE },
            "include": run["include"],
            "parameters": { "type": "object", "additionalProperties": { "type": VALUES } },
            "variables": { "type": "object", "additionalProperties": { "type": VALUE } },
            "run": { "type": "object", "properties": run, "additionalProperties": false },
            "blocks": {
                "type": "object",
                "additionalProperties": { "$ref": "#/definitions/any-block" },
            },
        },
        "required": ["blocks"],
        "additionalProperties": false,
        // Only a deck that includes files can have elements of its own.
        "if": { "anyOf": [
            { "required": ["include"] },
            { "required": ["run"], "properties": { "run": { "required": ["include"] } } },
        ] },
        "else": { "properties": { "blocks": { "additionalProperties": built_in } } },
        "definitions": definitions,
    })
}

/// The name alone, and with each level: `mux`, `mux001`, `mux002`.
fn spellings(element: &Element) -> Vec<String> {
    let levels = ["1"].into_iter().chain(element.levels.keys().map(String::as_str));
    let numbered = levels.map(|level| format!("{}{level:0>3}", element.name));
    [element.name.clone()].into_iter().chain(numbered).collect()
}

fn of_run_setting(name: &str) -> Value {
    let (help, kinds) = match name {
        "seed" => ("The same deck, seed and version give the same results.", &VALUE[..2]),
        "duration" => ("An upper bound on simulated time, with the warm-up.", &VALUE[..2]),
        "warmup" => ("A first part to leave out of rates and means.", &VALUE[..2]),
        "drain" => ("At `duration` the sources stop, and the run goes on until empty.", &VALUE[..]),
        "deliveries" => ("The run stops when so many messages are delivered.", &VALUE[..2]),
        "zoom" => ("A moment, or two, around which the timeline has fine slices.", &VALUES[..]),
        "bundle" => ("The packets for which one event stands, or `auto`.", &VALUE[..2]),
        "start" => ("The date and time of time 0.", &VALUE[..1]),
        "reports" => ("The reports to print, by number or name.", &VALUES[..]),
        "highlight" => ("Blocks whose totals join the opening lines.", &VALUES[..]),
        "include" => ("Files of your own elements.", &["string", "array"][..]),
        "require" => ("Conditions such as `mean(response) < 2 s`.", &["string", "array"][..]),
        _ => ("Names for expressions to use.", &VALUES[..]),
    };
    json!({ "description": help, "type": kinds })
}

fn of_element(element: &Element) -> Value {
    let can_fail = element.inputs.iter().any(|pin| pin.name == "down");
    let common =
        COMMON_KEYS.iter().filter(|(key, _)| can_fail || !matches!(*key, "mtbf" | "mttr" | "crew"));
    let mut properties: Map<_, _> = common
        .map(|&(key, help)| (key.to_owned(), json!({ "description": help, "type": VALUES })))
        .collect();
    properties.insert("type".to_owned(), json!({ "description": element.about }));
    let mut numbered = Map::new();
    for pin in &element.outputs {
        let target = json!({ "description": "Where this output pin leads.", "type": VALUES });
        match pin.count {
            Some(_) => numbered.entry(format!("^{}[0-9]+$", pin.name)).or_insert(target),
            None => properties.entry(&pin.name).or_insert(target),
        };
    }
    let parameters = element.parameters.iter();
    properties.extend(parameters.map(|(name, parameter)| (name.clone(), of_parameter(parameter))));
    json!({ "properties": properties, "patternProperties": numbered, "additionalProperties": false })
}

fn of_parameter(parameter: &Parameter) -> Value {
    let mut schema = json!({ "description": parameter.help });
    match parameter.kind {
        Kind::Choice => schema["enum"] = json!(parameter.choices),
        _ if parameter.list || parameter.any_of => schema["type"] = json!(VALUES),
        _ => schema["type"] = json!(VALUE),
    }
    let Limits { least, most, .. } = parameter.limits();
    for (key, end) in [("minimum", least), ("maximum", most)] {
        if parameter.kind.is_quantity() && end.abs() < Limits::LARGEST {
            schema[key] = json!(end);
        }
    }
    if let Some(default) = &parameter.default {
        schema["default"] = json!(default);
    }
    schema
}
