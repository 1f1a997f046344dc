//! A `where` condition as it is written, such as `status == 200`.

use std::cmp::Ordering;
use std::fmt;

use super::content::is_empty;
use crate::text::{Objection, spelling};

#[derive(Debug, Clone, PartialEq)]
pub struct Condition {
    pub column: String,
    pub operator: Operator,
    pub value: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Equal,
    Unequal,
    Less,
    AtMost,
    More,
    AtLeast,
    Contains,
    Lacks,
}

/// A longer symbol comes before any that it begins with.
const SYMBOLS: [(&str, Operator); 9] = [
    ("==", Operator::Equal),
    ("!=", Operator::Unequal),
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("!~", Operator::Lacks),
    ("<", Operator::Less),
    (">", Operator::More),
    ("~", Operator::Contains),
    ("=", Operator::Equal),
];

impl Operator {
    pub fn is_ordering(self) -> bool {
        matches!(self, Self::Less | Self::AtMost | Self::More | Self::AtLeast)
    }

    /// Whether it holds of a cell that compares so with the value.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal | Self::Contains => order.is_eq(),
            Self::Unequal | Self::Lacks => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::More => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

impl Condition {
    pub fn parse(text: &str) -> Result<Self, Objection> {
        let split_at = |(at, _): (usize, char)| {
            let (symbol, operator) = SYMBOLS.iter().find(|(it, _)| text[at..].starts_with(it))?;
            Some((&text[..at], *operator, &text[at + symbol.len()..]))
        };
        let unquoted = |part: &str| part.trim().trim_matches(['"', '\'', '`']).to_owned();
        let parts = text.char_indices().find_map(split_at);
        let Some((column, operator, value)) = parts.filter(|parts| !parts.0.trim().is_empty())
        else {
            let fix =
                "write a column, one of `== != < <= > >= ~`, and a value, as in `status == 200`";
            return Err(Objection::new(format!("`{text}` is not a condition"), fix));
        };
        if value.starts_with(['=', '<', '>', '~']) {
            let fix =
                "use one of `== != < <= > >= ~`, and put quotes around a value that begins so";
            return Err(Objection::new(format!("`{text}` has no operator that we know"), fix));
        }
        let is_quoted =
            value.trim().starts_with(['"', '\'']) && value.matches(['"', '\'']).count() <= 2;
        let is_joined = ["&&", "||", " and ", " or "].iter().any(|word| value.contains(word));
        if is_joined && !is_quoted && value.contains(['=', '<', '>', '~']) {
            let fix = "give each condition by itself; a row is kept only if it meets them all";
            return Err(Objection::new(format!("`{text}` is more than one condition"), fix));
        }
        Ok(Self { column: unquoted(column), operator, value: unquoted(value) })
    }

    pub fn equal(column: &str, value: &str) -> Self {
        Self { column: column.to_owned(), operator: Operator::Equal, value: value.to_owned() }
    }

    pub fn is_about(&self, column: &str) -> bool {
        spelling::same(&self.column, column)
    }

    /// Whether it picks out rows by their text in this column, as opposed to leaving some out.
    pub fn picks_from(&self, column: &str) -> bool {
        self.is_about(column) && matches!(self.operator, Operator::Equal | Operator::Contains)
    }

    /// The one value that it allows in this column.
    pub fn value_of(&self, column: &str) -> Option<&str> {
        (self.is_about(column) && self.operator == Operator::Equal).then_some(&self.value)
    }

    /// Case is ignored, and all ways to write an empty cell are alike. Text has no order.
    pub fn holds_for_text(&self, cell: &str) -> bool {
        let is_same =
            || spelling::same(cell, &self.value) || (is_empty(&self.value) && is_empty(cell));
        let contains = || spelling::fold(cell).contains(&spelling::fold(&self.value));
        match self.operator {
            Operator::Equal => is_same(),
            Operator::Unequal => !is_same(),
            Operator::Contains => contains(),
            Operator::Lacks => !contains(),
            _ => false,
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let symbol = SYMBOLS.iter().find(|(_, operator)| *operator == self.operator);
        write!(out, "{} {} {}", self.column, symbol.map_or("", |(symbol, _)| symbol), self.value)
    }
}
