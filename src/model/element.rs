//! The declaration of an element, as a file in `elements/` gives it.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::expr::{Dimension, Objection};

#[derive(Debug, Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Element {
    #[serde(skip_deserializing)]
    pub name: String,
    #[serde(skip_deserializing)]
    pub family: String,
    pub about: String,
    #[serde(skip_serializing)]
    pub mechanism: String,
    #[serde(default)]
    pub inputs: Vec<PinGroup>,
    #[serde(default)]
    pub outputs: Vec<PinGroup>,
    /// In `PARTRM` order.
    #[serde(default)]
    pub parameters: IndexMap<String, Parameter>,
    /// The defaults that each level above 1 changes.
    #[serde(default)]
    pub levels: IndexMap<String, IndexMap<String, String>>,
    #[serde(default, skip_serializing)]
    pub checks: Vec<Check>,
    #[serde(default)]
    pub example: toml::Table,
}

/// One pin, or a run of pins that are numbered after their name.
#[derive(Debug, Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct PinGroup {
    pub name: String,
    #[serde(default)]
    pub control: bool,
    /// The parameter that gives the number of pins, or `outputs` for as many as are wired.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<String>,
}

#[derive(Debug, Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub kind: Kind,
    pub help: String,
    pub default: Option<String>,
    /// In words, what holds when there is no value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub otherwise: Option<String>,
    /// A list takes all the remaining positions of `PARTRM`.
    #[serde(default)]
    pub list: bool,
    #[serde(default)]
    pub varies: Varies,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<String>,
    /// The mechanism that a named block must have.
    #[serde(skip_serializing)]
    pub of: Option<String>,
    #[serde(default, skip_serializing)]
    unlimited: bool,
    #[serde(skip_serializing)]
    least: Option<f64>,
    #[serde(skip_serializing)]
    above: Option<f64>,
    #[serde(skip_serializing)]
    most: Option<f64>,
    #[serde(skip_serializing)]
    below: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Time,
    Size,
    Rate,
    Frequency,
    Number,
    Count,
    Flag,
    Choice,
    Block,
    Uses,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize)]
pub enum Varies {
    #[default]
    #[serde(rename = "never")]
    Never,
    /// May be drawn from a distribution.
    #[serde(rename = "randomly")]
    Randomly,
    /// May depend on the message as well.
    #[serde(rename = "by message")]
    ByMessage,
}

/// A condition on several parameters. `{expression}` in the cause is replaced by its value.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Check {
    pub holds: String,
    /// The parameter to point at.
    pub at: String,
    pub cause: String,
    pub fix: String,
}

/// The values that a quantity may take. Both ends are included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limits {
    pub kind: Kind,
    pub least: f64,
    pub most: f64,
}

impl Kind {
    pub fn dimension(self) -> Dimension {
        match self {
            Self::Time => Dimension::TIME,
            Self::Size => Dimension::SIZE,
            Self::Rate => Dimension::DATA_RATE,
            Self::Frequency => Dimension::FREQUENCY,
            _ => Dimension::NUMBER,
        }
    }
}

impl Parameter {
    pub fn limits(&self) -> Limits {
        let usual = Limits::of(self.kind);
        let most = if self.unlimited { f64::INFINITY } else { usual.most };
        Limits {
            least: self.least.or(self.above.map(f64::next_up)).unwrap_or(usual.least),
            most: self.most.or(self.below.map(f64::next_down)).unwrap_or(most),
            ..usual
        }
    }
}

impl Limits {
    /// Far above any real quantity, and low enough that no sum of squares overflows.
    pub const LARGEST: f64 = 1e30;

    pub const fn of(kind: Kind) -> Self {
        let least = if matches!(kind, Kind::Number) { -Self::LARGEST } else { 0.0 };
        Self { kind, least, most: Self::LARGEST }
    }

    #[inline]
    pub fn allow(&self, value: f64) -> bool {
        let is_whole = || value.is_infinite() || value.fract() == 0.0;
        (self.least..=self.most).contains(&value) && (self.kind != Kind::Count || is_whole())
    }

    pub fn check(&self, name: &str, value: f64) -> Result<(), Objection> {
        if self.allow(value) {
            return Ok(());
        }
        let shown = match value {
            f64::INFINITY => "unlimited".to_owned(),
            _ if value.abs() >= 1e15 => format!("{value:e}"),
            _ => value.to_string(),
        };
        let mut fix = format!("use {}", self.in_words(value > self.most));
        if self.most <= 1.0 && (1.0..100.0).contains(&value) && value != 1.0 {
            fix += &format!("; for a percentage, write '{value}%'");
        }
        Err(Objection::new(format!("`{name}` cannot be {shown}"), fix))
    }

    fn in_words(&self, is_too_large: bool) -> String {
        // An end that is not allowed was moved by one step, which lengthens its digits.
        let is_round = |end: f64| end.to_string().len() < 12;
        let lower = match self.least {
            least if least <= -Self::LARGEST => None,
            least if is_round(least) => Some(format!("of {least} or more")),
            least => Some(format!("above {}", least.next_down())),
        };
        let upper = match self.most {
            most if most >= Self::LARGEST => is_too_large.then(|| format!("up to {most:e}")),
            most if is_round(most) => Some(format!("up to {most}")),
            most => Some(format!("below {}", most.next_up())),
        };
        let noun = if self.kind == Kind::Count { "a whole number" } else { "a value" };
        format!("{noun} {}", [lower, upper].into_iter().flatten().collect::<Vec<_>>().join(" and "))
    }
}
