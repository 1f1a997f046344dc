//! Dates and times of day, as people spell them. A run has no time zone: all its days are 24 hours
//! long, and a time with an offset is taken in UTC.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

use super::Objection;
use super::spelling::is_digits;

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
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Order {
    #[value(name = "dmy")]
    DayFirst,
    #[value(name = "mdy")]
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
        if !is_short || !self.is_all_short_numbers() {
            return None;
        }
        read(&format!("{before}20{date}"), Order::DayFirst)
    }

    pub fn ambiguous_year(&self, one: DateTime, other: DateTime) -> Objection {
        let [one, other] = [one, other].map(DateTime::date);
        let cause = format!("the year of `{}` is ambiguous: it may be {one} or {other}", self.text);
        Objection::new(cause, "write the year with four digits")
    }

    pub fn in_order(&self, order: Option<Order>) -> Result<DateTime, Objection> {
        let text = self.text;
        match (self.dates, order) {
            ([Some(one), Some(other)], None) if one != other => {
                let [one, other] = [one, other].map(DateTime::date);
                let cause = format!(
                    "the day and month of `{text}` are ambiguous: it may be {one} or {other}"
                );
                let fix = "write the year first, as in 2027-03-14, or name the month";
                Err(Objection::new(cause, fix))
            }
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
    let mut text = text.trim().replace(['\u{a0}', '\u{202f}'], " ");
    // C's `ctime` puts the year last, as in `Sun Mar 14 21:30:00 2027`.
    if let Some((before, year)) = text.rsplit_once(' ')
        && (before.contains(':') && year.len() == 4 && is_digits(year))
    {
        text = format!("{year} {before}");
    }
    let written = Written::of(&text);
    after(day(&written.day.to_lowercase(), order)?.into(), written.seconds()?)
}

/// A date cut in two, so that a table can read each of its days once and each time quickly.
pub struct Written<'a> {
    pub day: &'a str,
    time: &'a str,
}

impl<'a> Written<'a> {
    pub fn of(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let cut = |at: usize| Self { day: &text[..at], time: &text[at..] };
        let parted = |at: usize| Self { day: &text[..at], time: &text[at + 1..] };
        let colon = bytes.iter().position(|&byte| byte == b':');
        match colon {
            // No gaps, as in 20270314093000 and 20270314T093000.
            _ if matches!(digits, 12 | 14) => cut(8),
            _ if digits == 8 && matches!(bytes.get(8), Some(b'T' | b't' | b' ' | b'_')) => {
                parted(8)
            }
            // The day of the year, as in 2027:073:09:30:00.
            Some(4) if bytes.get(8) == Some(&b':') && digits == 4 => parted(8),
            Some(colon) => {
                let start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
                // A web server's 14/Mar/2027:09:30:00.
                if colon - start == 4 { parted(colon) } else { cut(start) }
            }
            // ISO 8601 may leave out the colons or the minutes, as in 2027-073T09.
            None => bytes
                .windows(3)
                .position(|three| matches!(three, [b'0'..=b'9', b'T' | b't', b'0'..=b'9']))
                .map_or(Self { day: text, time: "0:00" }, |at| parted(at + 1)),
        }
    }

    /// The seconds from the day's midnight, in UTC if the time has an offset.
    pub fn seconds(&self) -> Option<f64> {
        let digits = self.time.bytes().take_while(u8::is_ascii_digit).count();
        // RFC 3339 allows any offset below a day.
        let is_strict = self.day.ends_with(['T', 't']) && self.time.get(5..6) == Some(":");
        let furthest = if is_strict { 23.0 } else { FURTHEST_ZONE };
        if self.time[digits..].starts_with(':') {
            return clock_within(self.time, furthest);
        }
        let (packed, rest) = self.time.split_at(digits);
        let spaced = match digits {
            2 => format!("{packed}:00{rest}"),
            4 => format!("{}:{}{rest}", &packed[..2], &packed[2..]),
            6 => format!("{}:{}:{}{rest}", &packed[..2], &packed[2..4], &packed[4..]),
            _ => return None,
        };
        clock(&spaced)
    }
}

fn day(text: &str, order: Order) -> Option<Date> {
    if text.len() == 8 && is_digits(text) {
        return text.parse().ok();
    }
    let mut month = None;
    for word in text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
        let is_filler = ["t", "at", "of", "st", "nd", "rd", "th"].contains(&word)
            || position(word, &WEEKDAYS).is_some();
        match month {
            _ if is_filler => {}
            None => month = Some(position(word, &MONTHS)? as i16 + 1),
            Some(_) => return None,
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

/// No zone is more hours from UTC, so more is something else, such as the end of `9:00-17:00`.
const FURTHEST_ZONE: f64 = 14.0;

/// The seconds from midnight in `9:30`, `9:30:15.5 pm` or `09:30+02:00`.
pub fn clock(text: &str) -> Option<f64> {
    clock_within(text, FURTHEST_ZONE)
}

fn clock_within(text: &str, furthest_zone: f64) -> Option<f64> {
    let (text, offset) = split_offset(text, furthest_zone)?;
    let (digits, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let mut parts = digits.trim().as_bytes().split(|&byte| byte == b':');
    let hours = whole(parts.next()?)?;
    let minutes = whole(parts.next()?)?;
    let seconds = match parts.next().map(str::from_utf8) {
        Some(Ok(seconds)) => seconds.parse().or_else(|_| seconds.replace(',', ".").parse()).ok()?,
        _ => 0.0,
    };
    let hours = match suffix {
        "" | "Z" => hours,
        _ => in_24_hours(hours, suffix)?,
    };
    // A leap second ends an hour of UTC, and so a quarter of an hour in any zone.
    let is_leap = seconds < 61.0 && minutes % 15.0 == 14.0;
    let is_sound =
        hours <= 24.0 && minutes < 60.0 && seconds >= 0.0 && (seconds <= 60.0 || is_leap);
    (is_sound && parts.next().is_none())
        .then_some(3600.0 * hours + 60.0 * minutes + seconds - offset)
}

fn in_24_hours(hours: f64, suffix: &str) -> Option<f64> {
    let suffix = suffix.to_lowercase().replace(['.', ' '], "");
    match suffix.trim_end_matches("utc").trim_end_matches("gmt") {
        "" | "z" | "utcg" => Some(hours),
        "am" if hours <= 12.0 => Some(hours % 12.0),
        "pm" if hours <= 12.0 => Some(hours % 12.0 + 12.0),
        _ => None,
    }
}

/// Takes off a closing `+02:00`, `-0500`, `+5:30` or `+2`, and gives its seconds.
fn split_offset(text: &str, furthest_zone: f64) -> Option<(&str, f64)> {
    let Some(sign) = text.rfind(['+', '-', '−']) else { return Some((text, 0.0)) };
    let (local, signed) = text.split_at(sign);
    let digits = signed.trim_start_matches(['+', '-', '−']).trim();
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() > 2 => digits.split_at_checked(digits.len() - 2)?,
        None => (digits, "00"),
    };
    let hours = whole(hours.as_bytes()).filter(|&hours| hours <= furthest_zone)?;
    let minutes = whole(minutes.as_bytes()).filter(|&minutes| minutes < 60.0)?;
    let seconds = 3600.0 * hours + 60.0 * minutes;
    Some((local, if signed.starts_with('+') { seconds } else { -seconds }))
}

fn whole(digits: &[u8]) -> Option<f64> {
    let add = |so_far: u8, &digit: &u8| {
        so_far.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)? as u8)
    };
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty()).map(f64::from)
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
            "14/Mar/2027:16:30:00 -0500",
            "Sun Mar 14 21:30:00 2027",
            "2027-03-15t20:30:00+23:00",
            "2027-073T21:30:00.000000000000Z",
            "2027-073T2130",
            "20270314213000",
            "202703142130",
            "2027-03-14T21:29:60Z",
            "20270314T212960",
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
    fn a_leap_second_runs_on_into_the_next_day() {
        let half_past_midnight = jiff::civil::datetime(2017, 1, 1, 0, 0, 0, 500_000_000);
        for text in
            ["2016-12-31T23:59:60.5Z", "2016-366T23:59:60.500", "2016-12-31T15:59:60.5-08:00"]
        {
            assert_eq!(parse(text), Ok(half_past_midnight), "{text}");
        }
    }

    #[test]
    fn an_hour_after_a_day_of_the_year_is_no_day() {
        assert_eq!(parse("2027-003T09"), Ok(jiff::civil::datetime(2027, 1, 3, 9, 0, 0, 0)));
    }

    #[test]
    fn doubtful_dates_are_refused() {
        assert!(parse("03/04/2027").unwrap_err().cause.contains("ambiguous"));
        let month_first = Readings::of("03/04/2027").in_order(Some(Order::MonthFirst));
        assert_eq!(month_first.unwrap().month(), 3);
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
            "2027-03-14 21:30:60.5",
            "2016-12-31T23:59:61Z",
            "soon",
            "12",
            "é:",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
