//! Dates and times of day. A run has no time zone: all its days are 24 hours long.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::expr::Objection;

/// A time with an offset from UTC is taken in UTC.
pub fn parse(text: &str) -> Result<DateTime, Objection> {
    let text = text.trim();
    let in_utc = text.parse::<Timestamp>().map(|instant| TimeZone::UTC.to_datetime(instant));
    in_utc.or_else(|_| text.parse()).map_err(|_| {
        Objection::new(
            format!("`{text}` is not a date"),
            "write a date and time such as '2027-03-14 09:30:00'",
        )
    })
}

/// The moment `seconds` after `start`, unless that is past the year 9999.
pub fn after(start: DateTime, seconds: f64) -> Option<DateTime> {
    start.checked_add(SignedDuration::try_from_secs_f64(seconds).ok()?).ok()
}

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

pub fn has_a_month(text: &str) -> bool {
    let text = text.to_lowercase();
    MONTHS.iter().any(|month| text.contains(month))
}
