//! The figures of a run, and how two sets of them differ.

use std::collections::BTreeMap;

use serde_json::Value;

/// Real numbers may differ by this share of themselves or, if they are below 1, by this much.
const TOLERANCE: f64 = 1e-9;

/// These keys describe the deck, or say how far to trust a figure. They are not what happened.
const NOT_FIGURES: &[&str] = &[
    "provenance",
    "diagram",
    "warnings",
    "deterministic",
    "events",
    "detail",
    "type",
    "to",
    "part_of",
    "half_widths",
    "half_width",
    "low",
    "high",
    "loss_bound",
    "caveat",
    "unfinished",
    "trusted",
    "required",
    "looks",
    "shape",
];

/// Each figure is under its path, such as `blocks/server_3/queue/wait/mean`.
#[derive(Default)]
pub struct Figures(pub BTreeMap<String, Value>);

impl Figures {
    pub fn of(results: &Value) -> Self {
        let mut figures = Self::default();
        for (key, value) in results.as_object().unwrap() {
            match key.as_str() {
                "deliveries" => figures.add_deliveries(value),
                "losses" => figures.add_losses(value),
                _ => figures.add(key, key.clone(), value),
            }
        }
        figures
    }

    fn add(&mut self, key: &str, path: String, value: &Value) {
        if NOT_FIGURES.contains(&key) {
            return;
        }
        let Some(members) = value.as_object() else {
            self.0.insert(path, value.clone());
            return;
        };
        for (key, member) in members {
            if key == "sd" {
                // A root magnifies the rounding in a variance near 0, so the mean square stands in.
                let root = member.as_f64().unwrap().hypot(value["mean"].as_f64().unwrap());
                self.0.insert(format!("{path}/mean_square"), (root * root).into());
            } else {
                self.add(key, format!("{path}/{key}"), member);
            }
        }
    }

    /// Deliveries are listed in the order of the deck, so they are filed by name.
    fn add_deliveries(&mut self, deliveries: &Value) {
        for delivery in deliveries.as_array().unwrap() {
            let [origin, user, class] =
                ["origin", "user", "class"].map(|key| delivery[key].as_str().unwrap_or("none"));
            for key in ["messages", "transit"] {
                self.add(key, format!("deliveries/{origin}/{user}/{class}/{key}"), &delivery[key]);
            }
        }
    }

    /// Each block's spells of loss become one sorted list for each figure.
    fn add_losses(&mut self, spells: &Value) {
        for spell in spells.as_array().unwrap() {
            let block = spell["block"].as_str().unwrap();
            for key in ["first", "last", "messages", "bits"] {
                let list = self.0.entry(format!("losses/{block}/{key}"));
                let list = list.or_insert(Value::Array(Vec::new())).as_array_mut().unwrap();
                list.push(spell[key].clone());
                list.sort_by(|a, b| a.as_f64().unwrap().total_cmp(&b.as_f64().unwrap()));
            }
        }
    }

    /// Drops each figure whose path has these whole steps in it, such as `queue/length`. A step of
    /// `*` stands for any.
    pub fn ignore(&mut self, steps: &str) {
        let steps: Vec<_> = steps.split('/').collect();
        let is_match = |part: &[&str]| steps.iter().zip(part).all(|(a, b)| *a == "*" || a == b);
        self.0.retain(|path, _| {
            !path.split('/').collect::<Vec<_>>().windows(steps.len()).any(is_match)
        });
    }

    pub fn rename(&mut self, old: &str, new: &str) {
        let figures = std::mem::take(&mut self.0);
        self.0 = figures.into_iter().map(|(path, it)| (path.replace(old, new), it)).collect();
    }

    pub fn differences(&self, other: &Self) -> Vec<String> {
        let only_theirs = other.0.keys().filter(|path| !self.0.contains_key(*path));
        let mut differences = Vec::new();
        for path in self.0.keys().chain(only_theirs) {
            let own = self.0.get(path).unwrap_or(&Value::Null);
            let theirs = other.0.get(path).unwrap_or(&Value::Null);
            if !agree(own, theirs) {
                differences.push(format!("{path}: {}", contrast(own, theirs)));
            }
        }
        differences
    }
}

fn contrast(one: &Value, other: &Value) -> String {
    if let (Some(one), Some(other)) = (one.as_array(), other.as_array()) {
        return match one.iter().zip(other).position(|(a, b)| !agree(a, b)) {
            Some(place) => format!("at {place}, {} against {}", one[place], other[place]),
            None => format!("{} items against {}", one.len(), other.len()),
        };
    }
    format!("{:.60} against {:.60}", one.to_string(), other.to_string())
}

/// A figure that is left out counts as 0.
fn agree(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Array(one), Value::Array(other)) => {
            one.len() == other.len() && one.iter().zip(other).all(|(a, b)| agree(a, b))
        }
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => {
            let [a, b] = [a, b].map(|number| number.as_f64().unwrap());
            (a - b).abs() <= TOLERANCE * a.abs().max(b.abs()).max(1.0)
        }
        (Value::Null, Value::Number(_)) => agree(&0.into(), other),
        (Value::Number(_), Value::Null) => agree(one, &0.into()),
        _ => one == other,
    }
}
