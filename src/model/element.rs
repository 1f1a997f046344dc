//! The declaration of an element, as a file in `elements/` gives it.

use std::path::PathBuf;

use indexmap::IndexMap;
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer, Serialize};

use super::{Kind, Limits, Mechanism};
use crate::deck;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Element {
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub family: String,
    /// The folder of a user's file. A built-in element has none.
    #[serde(skip)]
    pub folder: Option<PathBuf>,
    /// The offset of that file among the sources.
    #[serde(skip)]
    pub start: usize,
    #[serde(default)]
    pub about: String,
    /// A composite names none, and has a `diagram` in its place.
    #[serde(default)]
    pub mechanism: Mechanism,
    #[serde(skip)]
    pub diagram: Vec<deck::Block>,
    /// Each block of this element has its own of these.
    #[serde(skip)]
    pub variables: Vec<deck::Entry>,
    /// These three are read as a deck is.
    #[serde(default, rename = "variables")]
    pub _variables: IgnoredAny,
    #[serde(default, rename = "blocks")]
    pub _blocks: IgnoredAny,
    #[serde(default, rename = "include")]
    pub _include: IgnoredAny,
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
    #[serde(default)]
    pub checks: Vec<Check>,
    #[serde(default)]
    pub example: toml::Table,
}

impl Element {
    pub fn is_composite(&self) -> bool {
        self.mechanism == Mechanism::Composite
    }

    /// Stands for an element whose file has an error.
    pub fn broken() -> Self {
        Self { mechanism: Mechanism::Unknown, ..Self::default() }
    }

    /// A composite as its inner blocks see it.
    pub fn inside_out(&self) -> Self {
        let (inputs, outputs) = (self.outputs.clone(), self.inputs.clone());
        Self {
            name: self.name.clone(),
            mechanism: Mechanism::Exit,
            inputs,
            outputs,
            ..Self::default()
        }
    }
}

/// One pin, or a run of pins that are numbered after their name.
#[derive(Debug, Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct PinGroup {
    pub name: String,
    #[serde(default)]
    pub control: bool,
    /// A data pin that need not be wired. What leaves by such an output is then lost.
    #[serde(default)]
    pub optional: bool,
    /// For a composite's input, its targets inside.
    #[serde(skip_serializing)]
    pub to: Option<toml::Spanned<String>>,
    /// The parameter that gives the number of pins, or `outputs` for as many as are wired.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<String>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub kind: Kind,
    #[serde(default)]
    pub help: String,
    #[serde(default, deserialize_with = "as_expression")]
    pub default: Option<String>,
    /// In words, what holds when there is no value.
    pub otherwise: Option<String>,
    /// A list takes all the remaining positions of `PARTRM`.
    #[serde(default)]
    pub list: bool,
    #[serde(default)]
    pub varies: Varies,
    #[serde(default)]
    pub choices: Vec<String>,
    /// The mechanism that a named block must have. With none, any block will do.
    pub of: Option<Mechanism>,
    /// Several blocks may be named, of which any one will do.
    #[serde(default)]
    pub any_of: bool,
    /// The name of a block alone stands for `busy` of it.
    #[serde(default)]
    pub or_block: bool,
    /// The word `auto` may stand in place of a value.
    #[serde(default)]
    pub or_auto: bool,
    #[serde(default)]
    unlimited: bool,
    least: Option<f64>,
    above: Option<f64>,
    most: Option<f64>,
    below: Option<f64>,
}

/// A default may be written as a number or a list too.
fn as_expression<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    toml::Value::deserialize(deserializer).map(|value| Some(crate::deck::expression_text(&value)))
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
    /// May follow `now`, the shared variables and other blocks, from moment to moment.
    #[serde(rename = "with state")]
    WithState,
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
