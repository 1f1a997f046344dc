//! What a cell or a column holds, by its look.

use super::numbers::looks_numeric;
use crate::text::calendar::{self, Readings};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Empty,
    /// A number, perhaps with a unit.
    Number,
    /// A date with a time of day, or a Unix time.
    Moment,
    /// A date alone.
    Day,
    /// A time of day, or a duration with colons.
    Clock,
    Text,
}

/// The seconds from 1970 to 1989. No run begins with so many idle years.
pub const EARLIEST_UNIX_TIME: f64 = 6e8;

/// Whether a cell is blank, or says that it has no value.
#[inline]
pub fn is_empty(cell: &str) -> bool {
    const MARKS: [&str; 13] =
        ["n/a", "#n/a", "na", "n.a.", "<na>", "null", "\\n", "none", "nil", "-", "--", "–", "—"];
    match cell.as_bytes() {
        [] => true,
        [b'0'..=b'9', ..] => false,
        _ => MARKS.iter().any(|mark| cell.eq_ignore_ascii_case(mark)),
    }
}

/// A number or a date, perhaps mistyped, as opposed to a name or a title.
pub fn is_value(cell: &str) -> bool {
    let digits = cell.matches(|c: char| c.is_ascii_digit()).count();
    let letters = cell.matches(char::is_alphabetic).count();
    let unsigned = cell.trim_start_matches(['-', '+', '.', ',', '−']);
    let starts_as_number = unsigned.starts_with(|c: char| c.is_ascii_digit());
    (starts_as_number && (letters <= 4 || cell.contains(':')))
        || (digits >= 5 && calendar::has_a_month(cell) && letters <= 24)
}

/// What a program writes where its calculation had no result.
pub fn is_failed_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok_and(|number| !number.is_finite())
        || (cell.starts_with('#') && cell.ends_with(['!', '?']))
}

/// Whether digits such as `20270301` or `20270301090000` spell a date of our times.
pub fn is_packed_date(cell: &str) -> bool {
    (cell.starts_with("19") || cell.starts_with("20")) && Readings::of(cell).is_a_date()
}

impl Content {
    pub fn of(cell: &str) -> Self {
        let has_colon = cell.contains(':');
        if is_empty(cell) {
            Self::Empty
        } else if looks_numeric(cell) {
            let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
            // Nine digits or more may be a Unix time, but only some are likely to be.
            let is_likely = matches!(digits, 10 | 13 | 16 | 19) && cell.starts_with(['1', '2']);
            let is_packed = matches!(digits, 12 | 14) && is_packed_date(cell);
            if is_likely || is_packed { Self::Moment } else { Self::Number }
        } else if !is_value(cell) {
            Self::Text
        } else if has_colon
            && cell.bytes().all(|byte| b"0123456789:.,".contains(&byte))
            && cell.find(':') < Some(4)
            || calendar::clock(cell).is_some()
        {
            Self::Clock
        } else if Readings::of(cell).is_a_date() || looks_like_a_date(cell) {
            let has_a_time = has_colon || calendar::Written::of(cell).day != cell;
            if has_a_time { Self::Moment } else { Self::Day }
        } else if cell.ends_with(char::is_alphabetic) {
            Self::Number
        } else {
            Self::Text
        }
    }

    /// That of the most cells, among those that are not empty.
    pub fn of_column<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        const MOST_LOOKED_AT: usize = 25;
        let found: Vec<_> =
            cells.filter(|cell| !is_empty(cell)).take(MOST_LOOKED_AT).map(Self::of).collect();
        let count = |content: &Self| found.iter().filter(|other| *other == content).count();
        found.iter().copied().rev().max_by_key(count).unwrap_or(Self::Empty)
    }

    pub fn is_dated(self) -> bool {
        matches!(self, Self::Moment | Self::Day)
    }
}

/// A mistyped date, such as `2027-02-30`, should be refused as a date and not as a number.
pub fn looks_like_a_date(cell: &str) -> bool {
    cell.matches(['-', '/']).count() >= 2 || calendar::has_a_month(cell)
}

pub fn mostly(cells: &[&str], test: fn(&str) -> bool) -> bool {
    2 * cells.iter().filter(|cell| test(cell)).count() > cells.len()
}
