//! Dates and times of day, as people spell them. A run has no time zone: all its days are 24 hours
//! long, and a time with an offset is taken in UTC.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

use crate::expr::Objection;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

pub const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// How to read a date such as 03/04/2027.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

/// The place in `names` of a word that is three or more of a name's first letters.
pub fn position(word: &str, names: &[&str]) -> Option<usize> {
    let word = word.to_lowercase();
    names.iter().position(|name| word.len() >= 3 && name.starts_with(&word))
}

pub fn has_a_month(text: &str) -> bool {
    text.split(|c: char| !c.is_alphabetic()).any(|word| position(word, &MONTHS).is_some())
}

/// A date that could be read in two ways is refused.
pub fn parse(text: &str) -> Result<DateTime, Objection> {
    let readings = Readings::of(text);
    let date = readings.in_order(None)?;
    match readings.with_year_first().filter(|&other| other != date) {
        Some(other) => Err(readings.ambiguous_year(date, other)),
        None => Ok(date),
    }
}

/// What a text means with the day first, and with the month first.
pub struct Readings<'a> {
    text: &'a str,
    dates: [Option<DateTime>; 2],
}

impl<'a> Readings<'a> {
    pub fn of(text: &'a str) -> Self {
        Self { text, dates: [Order::DayFirst, Order::MonthFirst].map(|order| read(text, order)) }
    }

    pub fn is_a_date(&self) -> bool {
        self.dates != [None, None]
    }

    pub fn is_ambiguous(&self) -> bool {
        matches!(self.dates, [Some(one), Some(other)] if one != other)
    }

    /// The order that the text must have, if only one makes it a date.
    pub fn order_shown(&self) -> Option<Order> {
        match self.dates {
            [Some(_), None] => Some(Order::DayFirst),
            [None, Some(_)] => Some(Order::MonthFirst),
            _ => None,
        }
    }

    /// Whether the date, before any time of day, has neither a full year nor a month's name.
    pub fn is_all_short_numbers(&self) -> bool {
        let date = self.text.split_once(':').map_or(self.text, |(date, _)| date);
        date.split(|c: char| !c.is_ascii_digit()).all(|digits| digits.len() < 4)
            && !has_a_month(date)
    }

    /// What a text such as `27-10-30` means if it begins with a short year, as some logs do.
    pub fn with_year_first(&self) -> Option<DateTime> {
        let (before, date) = self.text.split_at(self.text.find(|c: char| c.is_ascii_digit())?);
        let is_short = date.bytes().take_while(u8::is_ascii_digit).count() == 2;
        (is_short && self.is_all_short_numbers())
            .then(|| read(&format!("{before}20{date}"), Order::DayFirst))?
    }

    pub fn ambiguous_year(&self, one: DateTime, other: DateTime) -> Objection {
        let (text, one, other) = (self.text, one.date(), other.date());
        Objection::new(
            format!("the year of `{text}` is ambiguous: it may be {one} or {other}"),
            "write the year with four digits",
        )
    }

    pub fn in_order(&self, order: Option<Order>) -> Result<DateTime, Objection> {
        let text = self.text;
        match (self.dates, order) {
            ([Some(one), Some(other)], None) if one != other => Err(Objection::new(
                format!(
                    "the day and month of `{text}` are ambiguous: it may be {} or {}",
                    one.date(),
                    other.date()
                ),
                "write the year first, as in 2027-03-14, or name the month",
            )),
            ([Some(date), _], None | Some(Order::DayFirst))
            | ([_, Some(date)], None | Some(Order::MonthFirst)) => Ok(date),
            _ => Err(Objection::new(
                format!("`{text}` is not a date"),
                "write a date and time such as '2027-03-14 09:30:00'",
            )),
        }
    }
}

fn read(text: &str, order: Order) -> Option<DateTime> {
    let text = text.trim().to_lowercase().replace(['\u{a0}', '\u{202f}'], " ");
    // Two forms with no gaps: 20270314t093000, and the day of the year as in 2027:073:09:30:00.
    if text.get(..8).is_some_and(|start| start.bytes().all(|byte| byte.is_ascii_digit())) {
        let has_time = text[8..].starts_with(['t', ' ']);
        let (local, offset) = if has_time { split_offset(&text)? } else { (&text[..], 0.0) };
        // Whatever else jiff allows after the time, such as a zone in brackets, it would ignore.
        let local = Some(local.trim_end().trim_end_matches('z')).filter(|it| !it.contains('['))?;
        return after(local.parse().ok()?, -offset);
    }
    let (date, time) = match text.find(':') {
        Some(4) if text.get(8..9) == Some(":") => (&text[..8], &text[9..]),
        Some(colon) => {
            text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len())
        }
        None => (&text[..], "0:00"),
    };
    after(day(date, order)?.into(), clock(time)?)
}

fn day(text: &str, order: Order) -> Option<Date> {
    let mut month = None;
    for word in text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
        let is_filler = ["t", "at", "of", "st", "nd", "rd", "th"].contains(&word)
            || position(word, &WEEKDAYS).is_some();
        if !is_filler && month.replace(position(word, &MONTHS)? as i16 + 1).is_some() {
            return None;
        }
    }
    let digits: Vec<_> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let numbers: Vec<i16> = digits.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let is_year_first = digits.first()?.len() == 4;
    let (year, month, day) = match (&numbers[..], month) {
        (&[year, day], None) if is_year_first && digits[1].len() == 3 => {
            return Date::new(year, 1, 1).ok()?.with().day_of_year(day).build().ok();
        }
        (&[year, day], Some(month)) | (&[year, month, day], None) if is_year_first => {
            (year, month, day)
        }
        (&[day, year], Some(month)) => (year, month, day),
        // Points part only dates that begin with the day.
        (&[day, month, year], None) if order == Order::DayFirst || text.contains('.') => {
            (year, month, day)
        }
        (&[month, day, year], None) => (year, month, day),
        _ => return None,
    };
    let year = match year {
        0..70 => 2000 + year,
        70..100 => 1900 + year,
        _ => year,
    };
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok().filter(|_| year >= 1000)
}

/// The seconds in `9:30`, `9:30:15.5 pm` or `09:30+02:00`.
pub fn clock(text: &str) -> Option<f64> {
    let text = text.to_lowercase();
    let (text, offset) = split_offset(&text)?;
    let (digits, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (hours, minutes, seconds) = match digits.trim().split(':').collect::<Vec<_>>()[..] {
        [hours, minutes] => (whole(hours)?, whole(minutes)?, 0.0),
        [hours, minutes, seconds] => {
            (whole(hours)?, whole(minutes)?, seconds.replace(',', ".").parse().ok()?)
        }
        _ => return None,
    };
    let hours = match suffix.replace(['.', ' '], "").trim_end_matches("utc").trim_end_matches("gmt")
    {
        "" | "z" => hours,
        "am" if hours <= 12.0 => hours % 12.0,
        "pm" if hours <= 12.0 => hours % 12.0 + 12.0,
        _ => return None,
    };
    (hours <= 24.0 && minutes < 60.0 && (0.0..=60.0).contains(&seconds))
        .then_some(3600.0 * hours + 60.0 * minutes + seconds - offset)
}

/// Takes off a closing `+02:00`, `-0500`, `+5:30` or `+2`, and gives its seconds.
fn split_offset(text: &str) -> Option<(&str, f64)> {
    let Some(sign) = text.rfind(['+', '-', '−']) else { return Some((text, 0.0)) };
    let (local, signed) = text.split_at(sign);
    let digits = signed.trim_start_matches(['+', '-', '−']).trim();
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() > 2 => digits.split_at_checked(digits.len() - 2)?,
        None => (digits, "00"),
    };
    // No zone is further from UTC, so more is something else, such as the end of `9:00-17:00`.
    let (hours, minutes) = (whole(hours).filter(|&it| it <= 14.0)?, whole(minutes)?);
    let seconds = 3600.0 * hours + 60.0 * minutes;
    (minutes < 60.0).then_some((local, if signed.starts_with('+') { seconds } else { -seconds }))
}

fn whole(digits: &str) -> Option<f64> {
    let is_plain = digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse::<u8>().ok().filter(|_| is_plain).map(f64::from)
}

/// The moment `seconds` after `start`, unless that is past the year 9999.
pub fn after(start: DateTime, seconds: f64) -> Option<DateTime> {
    start.checked_add(SignedDuration::try_from_secs_f64(seconds).ok()?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_spellings_give_the_same_moment() {
        for text in [
            "2027-03-14T21:30:00",
            "2027-03-14 21:30Z",
            "2027-03-14T23:30:00.000+02:00",
            "2027-03-14 16:30 -0500",
            "2027-03-15 03:00 +5:30",
            "2027-03-15 03:00 +530",
            "2027-03-14 23:30 GMT+2",
            "2027-03-14 16:30−05",
            "20270314T233000+0200",
            "2027/3/14 21:30 UTC",
            "20270314T213000Z",
            "2027-073T21:30",
            "2027:073:21:30:00",
            "14.03.2027 21:30",
            "3/14/27 21:30",
            "3/14/2027 9:30 PM",
            "14-Mar-27 21:30",
            "Sunday, March 14th, 2027 at 9:30 p.m.",
        ] {
            assert_eq!(parse(text), Ok(jiff::civil::datetime(2027, 3, 14, 21, 30, 0, 0)), "{text}");
        }
    }

    #[test]
    fn doubtful_dates_are_refused() {
        assert!(parse("03/04/2027").unwrap_err().cause.contains("ambiguous"));
        assert_eq!(
            Readings::of("03/04/2027").in_order(Some(Order::MonthFirst)).unwrap().month(),
            3
        );
        for text in ["27-10-30", "27/10/30 09:00", "Sat 27.10.30"] {
            let cause = parse(text).unwrap_err().cause;
            assert!(cause.ends_with("it may be 2030-10-27 or 2027-10-30"), "{cause}");
        }
        for text in ["27-10-27", "27-10-45", "27-Oct-30"] {
            assert_eq!(parse(text).unwrap().day(), 27, "{text}");
        }
        for text in [
            "2027-02-30",
            "14/14/2027",
            "2027-03-14 25:00",
            "2027-03-14 09:30 EST",
            "2027-03-14 9:00-17:00",
            "2027-03-14 9:30+01:75",
            "2027-03-14 9:30+011e1",
            "2027-03-14 9:30:-5+01",
            "2027-03-14 9:30.5:10",
            "20270314T213000[Asia/Tokyo]",
            "20270314+0930",
            "soon",
            "12",
            "é:",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
