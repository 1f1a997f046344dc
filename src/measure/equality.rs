//! Where two results are not equal, down to their last key.

use itertools::Itertools;
use serde_json::Value;

/// These say how a result was made or is to be shown, and not what was found.
const NOT_FOUND_BY_A_RUN: &str =
    "version title seed parameters inputs reports highlight diagram provenance";

/// The paths of unequal values. A list of numbers counts as one value.
pub fn unequal(old: &Value, new: &Value) -> Vec<String> {
    // A later version may add keys.
    let mut walk = Walk { needs_same_keys: old["version"] == new["version"], paths: Vec::new() };
    walk.results("", old, new);
    walk.paths
}

struct Walk {
    needs_same_keys: bool,
    paths: Vec<String>,
}

impl Walk {
    fn results(&mut self, path: &str, old: &Value, new: &Value) {
        for key in keys(old, new).filter(|key| !NOT_FOUND_BY_A_RUN.split(' ').contains(key)) {
            match (key, &old[key], &new[key]) {
                ("runs", Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
                    for (number, (old, new)) in (1..).zip(old.iter().zip(new)) {
                        self.results(&format!("runs.{number}."), old, new);
                    }
                }
                _ => self.values(format!("{path}{key}"), old.get(key), new.get(key)),
            }
        }
    }

    fn values(&mut self, path: String, old: Option<&Value>, new: Option<&Value>) {
        match (old, new) {
            (Some(old @ Value::Object(_)), Some(new @ Value::Object(_))) => {
                for key in keys(old, new) {
                    self.values(format!("{path}.{key}"), old.get(key), new.get(key));
                }
            }
            (Some(Value::Array(old)), Some(Value::Array(new)))
                if old.len() == new.len() && old.iter().any(Value::is_object) =>
            {
                for (number, (old, new)) in (1..).zip(old.iter().zip(new)) {
                    self.values(format!("{path}.{number}"), Some(old), Some(new));
                }
            }
            _ if old == new => {}
            (None | Some(Value::Null), _) | (_, None) if !self.needs_same_keys => {}
            _ => self.paths.push(path),
        }
    }
}

fn keys<'a>(old: &'a Value, new: &'a Value) -> impl Iterator<Item = &'a str> {
    let of = |value: &'a Value| value.as_object().into_iter().flat_map(|object| object.keys());
    of(old).chain(of(new).filter(|key| old.get(key).is_none())).map(String::as_str)
}
