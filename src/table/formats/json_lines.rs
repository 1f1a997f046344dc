//! JSON Lines: an object on each line. A key within another is a column such as `request.method`.

use std::borrow::Cow;
use std::fmt;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::{Layout, Opened, by_line};
use crate::table::error::{Error, Result};
use crate::table::heading::Heading;
use crate::table::lines::Lines;
use crate::table::roles::Role;
use crate::table::row::Row;

pub const FORMAT: &str = "JSON Lines";
const MOST_COLUMNS: usize = 1000;

/// What a key holds, as the first lines show it.
enum Key {
    Column(usize),
    Object(Keys),
}

type Keys = IndexMap<String, Key>;

pub fn is_json(start: &str) -> bool {
    let inside = start.strip_prefix('[').unwrap_or(start).trim_start();
    inside.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

/// k6 also has lines that declare its metrics. With `is_k6`, those are no rows.
pub fn open(head: &str, lines: Lines, is_k6: bool) -> Result<Opened> {
    let mut keys = Keys::new();
    let mut headings = Vec::new();
    for line in head.lines().filter(|line| !(is_k6 && is_declaration(line))) {
        if let Ok(Value::Object(object)) = serde_json::from_str(line) {
            learn(object, "", &mut keys, &mut headings);
        }
    }
    if head.contains("\"root_group\"") && !headings.iter().any(|it| it.name == "metric") {
        let cause = "this is k6's summary of a test, which has no requests";
        return Err(Error::new(cause, "run k6 with `--out json=FILE` or `--out csv=FILE`"));
    } else if headings.is_empty() || head.trim_start().starts_with('[') {
        let cause = "this is JSON, but its first lines are not each a whole object with values";
        let fix = "put each row on a line of its own, as `jq -c '.[]'` does for a list";
        return Err(Error::new(cause, fix));
    }
    let mut layout = Layout::new(FORMAT, headings);
    know_loggers(&mut layout);
    Ok((layout, by_line(lines, move |line, row| read(line.trim_ascii(), &keys, is_k6, row))))
}

fn is_declaration(line: &str) -> bool {
    line.contains("\"Metric\"") && line.replace(' ', "").contains("\"type\":\"Metric\"")
}

/// Some programs fix their keys and units.
fn know_loggers(layout: &mut Layout) {
    if layout.has_all(&["ts", "logger", "duration", "size", "request.method"]) {
        layout.format = "Caddy log";
        layout.set_units(&["duration"], "s");
        layout.set_units(&["size"], "B");
        layout.assign(Role::Service, "duration");
    } else if layout.has_all(&["attack", "seq", "latency", "bytes_in"]) {
        layout.format = "Vegeta JSON";
        layout.set_units(&["latency"], "ns");
        layout.assign(Role::Service, "latency");
        layout.assign(Role::Size, "bytes_in");
    }
}

fn learn(object: Map<String, Value>, path: &str, keys: &mut Keys, headings: &mut Vec<Heading>) {
    for (name, value) in object {
        let whole = format!("{path}{name}");
        if let Value::Object(inner) = value {
            if let Key::Object(keys) = keys.entry(name).or_insert(Key::Object(Keys::new())) {
                learn(inner, &format!("{whole}."), keys, headings);
            }
        } else if !keys.contains_key(&name) && headings.len() < MOST_COLUMNS && !value.is_null() {
            keys.insert(name, Key::Column(headings.len()));
            headings.push(Heading::of(&whole));
        }
    }
}

fn read(line: &str, keys: &Keys, is_k6: bool, row: &mut Row) -> Result<bool> {
    if line.is_empty() || (is_k6 && is_declaration(line)) {
        return Ok(false);
    }
    let mut parser = serde_json::Deserializer::from_str(line);
    let read = Filling { keys, row }.deserialize(&mut parser);
    if read.and_then(|()| parser.end()).is_err() || !line.starts_with('{') {
        let cause = "this line is not one whole JSON object like the first ones";
        return Err(Error::new(cause, "correct it, or remove it"));
    }
    Ok(true)
}

/// Puts an object's values in a row. A number keeps its digits, which a Unix time in ns needs.
struct Filling<'a> {
    keys: &'a Keys,
    row: &'a mut Row,
}

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de> DeserializeSeed<'de> for Filling<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Filling<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    // Other lines may have nothing, or a word, where the first ones have an object.
    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_str<E>(self, _: &str) -> Result<(), E> {
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut next = 0;
        while let Some(Text(name)) = map.next_key()? {
            // The keys nearly always come in the same order, which saves hashing them.
            let is_next = self.keys.get_index(next).is_some_and(|(key, _)| *key == name);
            let place = if is_next { Some(next) } else { self.keys.get_index_of(&*name) };
            next = place.map_or(next, |place| place + 1);
            match place.map(|place| &self.keys[place]) {
                Some(Key::Object(keys)) => map.next_value_seed(Filling { keys, row: self.row })?,
                Some(&Key::Column(column)) => {
                    let raw = map.next_value::<&RawValue>()?.get();
                    self.row.set(column, &unquoted(raw));
                }
                None => {
                    map.next_value::<IgnoredAny>()?;
                }
            }
        }
        Ok(())
    }
}

fn unquoted(raw: &str) -> Cow<'_, str> {
    match raw.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inside) if inside.contains('\\') => serde_json::from_str(raw).unwrap_or(inside.into()),
        Some(inside) => inside.into(),
        None => raw.into(),
    }
}
