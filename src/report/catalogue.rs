//! The catalogue, from the elements' own declarations.

use serde_json::{Value, json};

use super::layout::{self, wrap};
use super::tables::Table;
use crate::deck;
use crate::model::{Element, Kind, Parameter, PinGroup, Varies};

pub fn list(elements: &[&Element]) -> String {
    let mut table = Table::new(&["Family", "Element", "What it does"], &[]);
    let mut family = "";
    for element in elements {
        let shown = if family == element.family { "" } else { &element.family };
        family = &element.family;
        table.add([shown.to_owned(), element.name.clone(), element.about.clone()]);
    }
    layout::table(&table) + "\n`dsds elements NAME` shows an element's pins and parameters.\n"
}

pub fn describe(element: &Element) -> String {
    let mut parts = vec![wrap(&format!("{}: ", element.name), &element.about)];
    let inputs = wrap("Inputs   ", &pins(&element.inputs));
    parts.push(inputs + &wrap("Outputs  ", &pins(&element.outputs)));
    if !element.parameters.is_empty() {
        parts.push(layout::table(&parameters(element)));
    }
    parts.extend(made_of(element).map(|parts| wrap("Made of  ", &parts)));
    parts.extend(levels(element).map(|level| wrap("", &level)));
    parts.push(format!("Example:\n\n{}", textwrap::indent(&example(element), "    ")));
    parts.join("\n")
}

/// The manual's page on the elements.
pub fn markdown(elements: &[&Element]) -> String {
    let mut page = "# Elements\n\n`dsds elements --format markdown` writes this page from the files in `elements/`. \
        [Behaviour](behaviour.md)\nhas the finer rules. A number before a parameter is its place in `PARTRM`.\n"
        .to_owned();
    let mut family = "";
    for element in elements {
        if family != element.family {
            family = &element.family;
            page += &format!("\n## {}\n", family.replace('_', " "));
        }
        page += &format!("\n### `{}`\n\n{}\n", element.name, wrap("", &element.about));
        page += &format!("- Inputs: {}\n", pins(&element.inputs));
        page += &format!("- Outputs: {}\n", pins(&element.outputs));
        page.extend(made_of(element).map(|parts| format!("- Made of: {parts}\n")));
        page.extend(levels(element).map(|level| format!("- {level}\n")));
        let table = parameters(element);
        if !table.rows.is_empty() {
            let titles: Vec<_> = table.columns.iter().map(|column| column.title.as_str()).collect();
            page += &format!("\n| {} |\n|{}\n", titles.join(" | "), "---|".repeat(titles.len()));
            page.extend(table.rows.iter().map(|row| format!("| {} |\n", row.join(" | "))));
        }
        page += &format!("\n```toml\n{}```\n", example(element));
    }
    page
}

pub fn json(element: &Element) -> Value {
    let parameter = |(name, parameter): (&String, &Parameter)| {
        let Parameter { kind, default, list, choices, help, .. } = parameter;
        json!({ "name": name, "kind": kind, "default": default, "list": list, "choices": choices, "help": help })
    };
    json!({
        "name": element.name,
        "family": element.family,
        "about": element.about,
        "inputs": element.inputs,
        "outputs": element.outputs,
        "parameters": element.parameters.iter().map(parameter).collect::<Vec<_>>(),
        "levels": element.levels,
        "example": example(element),
    })
}

fn pins(groups: &[PinGroup]) -> String {
    let pin = |PinGroup { name, control, count, optional, .. }: &PinGroup| {
        let names = match count {
            Some(_) => format!("`{name}1`, `{name}2`, ..."),
            None => format!("`{name}`"),
        };
        match (control, optional) {
            (true, _) => names + " (control)",
            (false, true) => names + " (optional)",
            (false, false) => names,
        }
    };
    if groups.is_empty() {
        return "none".to_owned();
    }
    groups.iter().map(pin).collect::<Vec<_>>().join(", ")
}

fn made_of(element: &Element) -> Option<String> {
    let part = |block: &deck::Block| format!("`{}` ({})", block.name.text, block.type_name());
    (element.diagram.len() > 1)
        .then(|| element.diagram.iter().map(part).collect::<Vec<_>>().join(", "))
}

fn levels(element: &Element) -> impl Iterator<Item = String> {
    element.levels.iter().map(|(level, defaults)| {
        let changes: Vec<_> =
            defaults.iter().map(|(name, value)| format!("`{name}` is {value}")).collect();
        let name = element.name.to_uppercase();
        format!("At level {level} (`{name}{level:0>3}`), {}.", changes.join(" and "))
    })
}

fn parameters(element: &Element) -> Table {
    let mut table = Table::new(&["Parameter", "Takes", "Default", "Meaning"], &[]);
    let first_list =
        element.parameters.values().position(|parameter| parameter.list).unwrap_or(usize::MAX);
    for (index, (name, parameter)) in element.parameters.iter().enumerate() {
        let place = if index <= first_list { format!("{}. ", index + 1) } else { String::new() };
        let default = parameter.default.as_ref().or(parameter.otherwise.as_ref());
        let default = default.cloned().unwrap_or_default();
        table.add([place + name, takes(parameter), default, parameter.help.clone()]);
    }
    table
}

fn takes(parameter: &Parameter) -> String {
    let kind = match parameter.kind {
        Kind::Choice => return parameter.choices.join(", "),
        Kind::Uses => return "triplets".to_owned(),
        Kind::Flag => return "true, false".to_owned(),
        Kind::Trace | Kind::Windows => "file".to_owned(),
        Kind::Rate => "data rate".to_owned(),
        kind => format!("{kind:?}").to_lowercase(),
    };
    let varies = match parameter.varies {
        _ if parameter.or_auto => ", or auto",
        Varies::Never => "",
        Varies::WithState => ", may follow the state",
        _ => ", may vary",
    };
    format!("{kind}{}{varies}", if parameter.list { " list" } else { "" })
}

fn example(element: &Element) -> String {
    let mut lines = format!("[blocks.my_{0}]\ntype = \"{0}\"\n", element.name);
    lines.extend(element.example.iter().map(|(name, value)| format!("{name} = {value}\n")));
    match element.outputs.first().filter(|_| !element.example.contains_key("out")) {
        Some(pin) if pin.control => lines + "out = \"recorder.play\"\n",
        Some(pin) if pin.count.is_some() => lines + "out = [\"first\", \"second\"]\n",
        Some(_) => lines + "out = \"next\"\n",
        None => lines,
    }
}
