//! Numbers with either decimal mark, and with or without marks between thousands.

use super::error::{Error, Remedy, Result, shown};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

/// What parts thousands in any country.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

impl Decimal {
    /// The decimal mark, and the other one.
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }

    /// Marks between thousands must stand where they belong, so that `1,5` is never read as 15.
    fn parse(self, text: &str) -> Option<f64> {
        let is_a_letter = |byte: u8| byte.is_ascii_alphabetic() && !b"eEdD".contains(&byte);
        if text.bytes().any(|byte| byte == b':' || is_a_letter(byte)) {
            return None;
        }
        let (mark, other) = self.marks();
        let text = text.replace('−', "-");
        let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
        let unsigned = whole.trim_start_matches(['-', '+']);
        let groups: Vec<_> = unsigned.split(|c| c == other || GAPS.contains(&c)).collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        let digits = whole.replace(|c| c == other || GAPS.contains(&c), "")
            + if text.contains(mark) { "." } else { "" }
            + fraction;
        let value: f64 = digits.replace(['d', 'D'], "e").parse().ok()?;
        (value.is_finite() && (groups.len() == 1 || is_grouped)).then_some(value)
    }

    /// The mark that `text` must have, if only one reading makes it a number.
    pub(super) fn shown_by(text: &str) -> Option<Self> {
        match (Self::Point.parse(text), Self::Comma.parse(text)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }
}

pub fn looks_numeric(text: &str) -> bool {
    text.parse().is_ok_and(f64::is_finite)
        || Decimal::Point.parse(text).or_else(|| Decimal::Comma.parse(text)).is_some()
}

/// Reads one column, which must keep to one decimal mark.
#[derive(Debug, Clone)]
pub struct NumberReader {
    /// The mark, once the user or a cell has settled it.
    pub decimal: Option<Decimal>,
    pub expects_commas: bool,
}

impl NumberReader {
    pub fn read(&mut self, text: &str) -> Result<f64> {
        /// The cubes of larger values would overflow.
        const LARGEST: f64 = 1e90;
        if self.decimal.is_none() && text.contains(['.', ',']) && looks_numeric(text) {
            self.decimal = Some(self.settle(text)?);
        }
        let plain = match self.decimal {
            Some(Decimal::Comma) if !text.contains('.') => text.replacen(',', ".", 1).parse().ok(),
            Some(Decimal::Comma) => None,
            _ => text.parse().ok(),
        };
        let number = plain
            .filter(|value: &f64| value.is_finite())
            .or_else(|| self.decimal.unwrap_or(Decimal::Point).parse(text));
        let (fault, fix) = match number {
            Some(value) if value.abs() <= LARGEST => return Ok(value),
            Some(_) => ("is too large", "remove it, or use a larger unit"),
            None if looks_numeric(text) => {
                ("has the other decimal mark", "use one decimal mark in the whole column")
            }
            None => ("is not a number", "correct the cell, or leave it empty"),
        };
        Err(Error::new(format!("`{}` {fault}", shown(text)), fix))
    }

    /// The first cell with a mark settles which is the decimal one, if the first rows did not.
    fn settle(&self, text: &str) -> Result<Decimal> {
        match Decimal::shown_by(text) {
            Some(decimal) => Ok(decimal),
            None if !text.contains(',') && !self.expects_commas => Ok(Decimal::Point),
            None if text.contains(',') && self.expects_commas => Ok(Decimal::Comma),
            None => Err(Error::new(
                format!("`{text}` is ambiguous: its mark may be for decimals or thousands"),
                "give `--decimal comma` or `--decimal point`",
            )
            .with(Remedy::DecimalMark)),
        }
    }
}
