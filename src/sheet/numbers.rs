//! Numbers with either decimal mark, and with or without marks between thousands.

use super::Error;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

/// What parts thousands in any country.
const GAPS: [char; 3] = ['\u{a0}', '\u{202f}', '\''];

impl Decimal {
    /// The decimal mark, and the other one.
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }

    /// Marks between thousands must stand where they belong, so that `1,5` is never read as 15.
    fn parse(self, text: &str) -> Option<f64> {
        let (mark, other) = self.marks();
        let text = text.replace('−', "-");
        let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
        let groups: Vec<_> = whole
            .trim_start_matches(['-', '+'])
            .split(|c| c == other || GAPS.contains(&c))
            .collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        let digits = whole.replace(|c| c == other || GAPS.contains(&c), "")
            + if text.contains(mark) { "." } else { "" }
            + fraction;
        digits
            .replace(['d', 'D'], "e")
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite() && (groups.len() == 1 || is_grouped))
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
    Decimal::Point.parse(text).or(Decimal::Comma.parse(text)).is_some()
}

/// Reads one column, which must keep to one decimal mark.
#[derive(Debug, Clone)]
pub struct NumberReader {
    decimal: Option<Decimal>,
    expects_commas: bool,
}

impl NumberReader {
    pub fn new(sample: &[&str], expects_commas: bool, given: Option<Decimal>) -> Self {
        Self {
            decimal: given.or_else(|| sample.iter().find_map(|text| Decimal::shown_by(text))),
            expects_commas,
        }
    }

    pub fn read(&mut self, cell: &[u8]) -> Result<f64, Error> {
        /// The cubes of larger values would overflow.
        const LARGEST: f64 = 1e90;
        let text = String::from_utf8_lossy(cell);
        if self.decimal.is_none() && text.contains(['.', ',']) {
            self.decimal = Some(self.settle(&text)?);
        }
        let plain = match self.decimal {
            Some(Decimal::Comma) if !text.contains('.') => text.replacen(',', ".", 1).parse().ok(),
            Some(Decimal::Comma) => None,
            _ => text.parse().ok(),
        };
        let number = plain
            .filter(|value: &f64| value.is_finite())
            .or_else(|| self.decimal.unwrap_or(Decimal::Point).parse(&text));
        let shown = || text.chars().take(40).collect::<String>();
        match number {
            Some(value) if value.abs() <= LARGEST => Ok(value),
            Some(_) => Err(Error::new(
                format!("`{}` is too large", shown()),
                "remove it, or use a larger unit",
            )),
            None if looks_numeric(&text) => Err(Error::new(
                format!("`{}` has the other decimal mark", shown()),
                "use one decimal mark in the whole column",
            )),
            None => Err(Error::new(
                format!("`{}` is not a number", shown()),
                "correct the cell, or leave it empty",
            )),
        }
    }

    /// For the first cell with a mark, where the first rows did not show which is the decimal one.
    fn settle(&self, text: &str) -> Result<Decimal, Error> {
        match Decimal::shown_by(text) {
            Some(decimal) => Ok(decimal),
            None if !looks_numeric(text) || (!text.contains(',') && !self.expects_commas) => {
                Ok(Decimal::Point)
            }
            None if text.contains(',') && self.expects_commas => Ok(Decimal::Comma),
            None => Err(Error {
                needs_decimal_mark: true,
                ..Error::new(
                    format!("`{text}` is ambiguous: its mark may be for decimals or thousands"),
                    "give `--decimal comma` or `--decimal point`",
                )
            }),
        }
    }
}
