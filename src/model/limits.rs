//! The kinds of parameter, and the values that each may take.

use serde::{Deserialize, Serialize};

use crate::expr::Dimension;
use crate::text::Objection;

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
    Class,
    /// The name of an attribute.
    Attribute,
    /// The name of a shared variable.
    Variable,
    /// A quantity of any dimension.
    Any,
    Text,
    Weekday,
    Date,
    /// The name of a table of messages.
    Trace,
    /// The name of a table of contact windows.
    Windows,
}

/// The values that a quantity may take. Both ends are included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limits {
    pub kind: Kind,
    pub least: f64,
    pub most: f64,
}

impl Kind {
    pub fn is_quantity(self) -> bool {
        matches!(
            self,
            Self::Time
                | Self::Size
                | Self::Rate
                | Self::Frequency
                | Self::Number
                | Self::Count
                | Self::Flag
                | Self::Class
                | Self::Any
        )
    }

    pub fn is_whole(self) -> bool {
        matches!(self, Self::Count | Self::Class)
    }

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

impl Limits {
    /// Far above any real quantity, and low enough that no sum of squares overflows.
    pub const LARGEST: f64 = 1e30;

    pub const fn of(kind: Kind) -> Self {
        let least = if matches!(kind, Kind::Number | Kind::Any) { -Self::LARGEST } else { 0.0 };
        Self { kind, least, most: if matches!(kind, Kind::Class) { 1000.0 } else { Self::LARGEST } }
    }

    #[inline]
    pub fn allow(&self, value: f64) -> bool {
        let is_whole = || value.is_infinite() || value.fract() == 0.0;
        (self.least..=self.most).contains(&value) && (!self.kind.is_whole() || is_whole())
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
        let noun = if self.kind.is_whole() { "a whole number" } else { "a value" };
        format!("{noun} {}", [lower, upper].into_iter().flatten().collect::<Vec<_>>().join(" and "))
    }
}
