//! Units as headers spell them, which is more freely than a deck may.

use crate::expr::{self, Dimension};

/// A unit, under the symbol that a deck has for it.
#[derive(Debug, Clone, PartialEq)]
pub struct Unit {
    pub symbol: String,
    unit: expr::Unit,
}

/// Each symbol with its other spellings, in small letters and in the singular.
const SPELLINGS: &[(&str, &[&str])] = &[
    ("ns", &["nsec", "nano", "nanosec", "nanosecond"]),
    ("us", &["usec", "µsec", "μsec", "micro", "microsec", "microsecond"]),
    ("ms", &["msec", "milli", "millisec", "millisecond"]),
    ("s", &["sec", "second", "epsec", "sek", "sekunden", "seconde", "segundo"]),
    ("min", &["min", "minute", "epmin", "minuten"]),
    ("h", &["hr", "hour", "ephr"]),
    ("d", &["day", "epday"]),
    ("bit", &["bit"]),
    ("kbit", &["kbit", "kilobit"]),
    ("Mbit", &["mbit", "megabit"]),
    ("Gbit", &["gbit", "gigabit"]),
    ("Tbit", &["tbit", "terabit"]),
    ("B", &["byte", "octet"]),
    ("kB", &["kbyte", "kilobyte"]),
    ("MB", &["mbyte", "megabyte"]),
    ("GB", &["gbyte", "gigabyte"]),
    ("TB", &["tbyte", "terabyte"]),
    ("KiB", &["kibyte", "kibibyte"]),
    ("MiB", &["mibyte", "mebibyte"]),
    ("GiB", &["gibyte", "gibibyte"]),
];

impl Unit {
    /// The unit of this name. There is none for `kb` or `mb`, which could mean bits or bytes.
    pub fn called(text: &str) -> Option<Self> {
        let lower = text.trim().to_lowercase();
        if let Some((above, below)) = text.split_once('/').or_else(|| text.split_once(" per ")) {
            let above = if above.trim() == "1" { Self::plain() } else { Self::simple(above)? };
            let below = Self::simple(below)?;
            let symbol = format!("{}/{}", above.symbol, below.symbol);
            return Some(Self { symbol, unit: above.unit.per(below.unit) });
        }
        match lower.as_str() {
            "%" | "percent" | "pct" => Some(Self { symbol: "%".into(), unit: expr::Unit::PERCENT }),
            "number" | "count" => Some(Self::plain()),
            _ => Self::simple(text),
        }
    }

    fn simple(text: &str) -> Option<Self> {
        let text = text.trim().trim_end_matches('.');
        let lower = text.to_lowercase().replace(['-', ' '], "");
        let singular = lower.strip_suffix('s').unwrap_or(&lower);
        let spelt = SPELLINGS.iter().find(|(_, spellings)| spellings.contains(&singular));
        // `KBs` is a plural, but `ds` and `hs` are not.
        let symbol = text.strip_suffix('s').filter(|rest| rest.len() > 1 && rest.ends_with('B'));
        let symbol = spelt.map_or(symbol.unwrap_or(text), |(symbol, _)| symbol);
        let (symbol, unit) = expr::unit(symbol)?;
        Some(Self { symbol: symbol.to_owned(), unit })
    }

    /// That of a plain number.
    fn plain() -> Self {
        Self { symbol: String::new(), unit: expr::Unit::ONE }
    }

    /// Whether `text` would be a unit but for its case, as `mb` is.
    pub fn is_bits_or_bytes(text: &str) -> bool {
        expr::is_unit(text) && Self::called(text).is_none()
    }

    pub fn dimension(&self) -> Dimension {
        self.unit.dimension
    }

    /// Its size in seconds, bits and the like.
    pub fn size(&self) -> f64 {
        self.times(1.0)
    }

    /// How many of this unit make `value`, which is in seconds, bits and the like.
    pub fn number_for(&self, value: f64) -> f64 {
        let (multiplier, divisor) = self.unit.ratio();
        value * divisor / multiplier
    }

    /// The value of `number` with this unit after it, worked out as a deck would.
    pub fn times(&self, number: f64) -> f64 {
        let (multiplier, divisor) = self.unit.ratio();
        number * multiplier / divisor
    }
}
