//! Reads a column of times: seconds into the run, dates, or Unix times.

use jiff::SignedDuration;
use jiff::civil::DateTime;

use super::column::{Column, columns_line};
use super::content::{Content, EARLIEST_UNIX_TIME, is_empty, is_packed_date, looks_like_a_date};
use super::dates::{Dates, Instant};
use super::error::{Error, Result, shown};
use super::heading::Mark;
use super::numbers::looks_numeric;
use super::preview::Preview;
use super::quantities::{Quantities, empty_cell};
use super::row::Row;
use super::units::Unit;
use crate::expr::Dimension;
use crate::results::ColumnRead;
use crate::text::calendar::{Readings, Written};
use crate::text::spelling::is_digits;

/// The seconds from 1970 to 2286.
const LATEST_UNIX_TIME: f64 = 1e10;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Moment {
    /// Seconds from the start of the run.
    Offset(f64),
    Date(Instant),
}

/// What the plain numbers of a column are. Its first number settles that for them all.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Numbers {
    Offsets,
    Unix,
    /// Such as 20270314093000.
    PackedDates,
}

pub struct Moments {
    pub column: Column,
    key: String,
    /// An error if the unit is unknown, which matters only once a cell is a plain number.
    offsets: Result<Quantities>,
    numbers: Option<Numbers>,
    dates: Dates,
    start: Option<DateTime>,
    /// The latest time of day that had no date.
    latest_clock: f64,
    /// How its cells are written, for the line that says what was read.
    pub spelling: String,
}

impl Moments {
    /// `key` is the column's role, for an error's fix.
    pub fn new(preview: &Preview, mut column: Column, key: &str) -> Result<Self> {
        column.dates = column.dates.or_else(|| preview.dates_for(column.index));
        let mut moments = Self {
            offsets: Quantities::new(preview, column.clone(), key, Some(Dimension::TIME)),
            column,
            key: key.to_owned(),
            numbers: None,
            dates: Dates::new(preview),
            start: preview.options.start,
            latest_clock: 0.0,
            spelling: String::new(),
        };
        if moments.column.dates.is_none() {
            moments.refuse_lost_days(preview)?;
            moments.refuse_numbers_within_days(preview)?;
            moments.numbers = moments.packed_dates(preview)?;
        }
        Ok(moments)
    }

    /// Its columns and their spelling, for the account of what was read.
    pub fn as_read(&self, preview: &Preview) -> ColumnRead {
        let Column { name, dates, .. } = &self.column;
        let dates = dates.map(|dates| format!("{} + ", preview.headings()[dates].name));
        ColumnRead { column: dates.unwrap_or_default() + name, unit: Some(self.spelling.clone()) }
    }

    /// Times of day would all fall on the first day, if their days are in a column that we cannot
    /// read.
    fn refuse_lost_days(&self, preview: &Preview) -> Result<()> {
        let Column { index, name, .. } = &self.column;
        let is_a_day = |other: &usize| {
            let name = preview.headings()[*other].name.to_lowercase();
            ["day", "doy", "date", "yday"].contains(&name.as_str()) && other != index
        };
        let is_a_clock = preview.contents[*index] == Content::Clock;
        let Some(days) = preview.columns().find(is_a_day).filter(|_| is_a_clock) else {
            return Ok(());
        };
        let days = preview.names([days]);
        let fix = "write each date with its year, as in 2027-03-14 or 2027-073";
        Err(Error::new(format!("`{name}` has times of day, but {days} has no whole dates"), fix))
    }

    /// Beside a column of dates, numbers that fall, or that stay small for days, count from midnight.
    fn refuse_numbers_within_days(&self, preview: &Preview) -> Result<()> {
        let own = self.column.index;
        let is_days = |&other: &usize| other != own && preview.has_days(other);
        let days = preview.columns().find(is_days);
        let Some(days) = days.filter(|_| preview.contents[own] == Content::Number) else {
            return Ok(());
        };
        let mut dates: Vec<_> = preview.cells(days).collect();
        let numbers = preview.numbers(own);
        let unit = self.column.mark.unit();
        let falls = |row: usize| dates[row - 1] != dates[row] && numbers[row] < numbers[row - 1];
        let falls = numbers.len() == dates.len() && (1..dates.len()).any(falls);
        let is_within_a_day = |number: &f64| number * unit.map_or(1.0, Unit::size) <= 86_400.0;
        dates.dedup();
        if !(numbers.iter().all(is_within_a_day) && (falls || dates.len() > 2)) {
            return Ok(());
        }
        let name = &self.column.name;
        let days = &preview.headings()[days].name;
        let with_unit = if unit.is_some() { "" } else { " (s)" };
        let line = columns_line(&self.key, &format!("{days} + {name}{with_unit}"));
        let fix = format!("write its times with colons, or join the two, as in {line}");
        Err(Error::new(format!("`{name}` seems to count from the midnight of each `{days}`"), fix))
    }

    /// Whether the numbers are dates with no gaps. Eight or ten digits could be seconds as well.
    fn packed_dates(&self, preview: &Preview) -> Result<Option<Numbers>> {
        let cells = || preview.cells(self.column.index);
        let Some(first) = cells().next().filter(|cell| looks_numeric(cell)) else {
            return Ok(None);
        };
        let is_packed = |cell: &str| cell.len() >= 8 && is_packed_date(&with_marks(cell));
        if self.column.mark.unit().is_some() || !cells().take(50).all(is_packed) {
            return Ok(None);
        }
        let is_called_a_date =
            self.column.mark == Mark::Date || preview.headings()[self.column.index].has("date");
        if first.len() >= 12 || is_called_a_date {
            return Ok(Some(Numbers::PackedDates));
        }
        let cause = format!("`{first}` is ambiguous: it may be seconds, or a date with no gaps");
        Err(self.needs_a_unit(cause, "date"))
    }

    fn needs_a_unit(&self, cause: String, other: &str) -> Error {
        let line = columns_line(&self.key, &format!("{} (s)", self.column.name));
        Error::new(cause, format!("say which, as in {line}, or with `({other})`"))
    }

    pub fn require(&mut self, row: &Row) -> Result<Moment> {
        self.read(row)?.ok_or_else(|| empty_cell(&self.column, row))
    }

    /// An empty cell has no moment.
    pub fn read(&mut self, row: &Row) -> Result<Option<Moment>> {
        let cell = row.cell(self.column.index);
        if is_empty(cell) {
            return Ok(None);
        }
        self.moment(cell, row).map(Some).map_err(|error| error.at(row.line))
    }

    fn moment(&mut self, cell: &str, row: &Row) -> Result<Moment> {
        if let Some(days) = self.column.dates.map(|column| row.cell(column)) {
            if self.column.mark.unit().is_some() && !cell.contains(':') {
                self.spell("date");
                let since =
                    SignedDuration::try_from_secs_f64(self.offset(row)?.min(LATEST_UNIX_TIME));
                return Ok(Moment::Date(self.dates.read(days)? + since.unwrap_or_default()));
            }
            let parting = if cell.contains(':') { ' ' } else { 'T' };
            return self.date(&format!("{days}{parting}{cell}"));
        }
        let colon = cell.find(':');
        if colon.is_none() && looks_numeric(cell) {
            return self.number(cell, row);
        }
        let is_a_date = match colon {
            Some(_) => !Written::of(cell).day.trim().is_empty(),
            None => looks_like_a_date(cell) || Readings::of(cell).is_a_date(),
        };
        if is_a_date {
            return self.date(cell);
        }
        let seconds = self.offset(row)?;
        if colon.is_some()
            && std::mem::replace(&mut self.latest_clock, seconds) > seconds + 43_200.0
        {
            let cause =
                format!("`{}` seems to be on the next day, but it has no date", shown(cell));
            return Err(Error::new(cause, "give the times with their dates"));
        }
        self.spell(if colon.is_some() { "h:mm:ss" } else { "as each cell says" });
        Ok(Moment::Offset(seconds))
    }

    fn spell(&mut self, spelling: &str) {
        if self.spelling.is_empty() {
            self.spelling = spelling.to_owned();
        }
    }

    fn date(&mut self, text: &str) -> Result<Moment> {
        self.spell("date");
        self.dates.read(text).map(Moment::Date)
    }

    fn offset(&mut self, row: &Row) -> Result<f64> {
        self.offsets.as_mut().map_err(|error| error.clone())?.require(row)
    }

    fn number(&mut self, cell: &str, row: &Row) -> Result<Moment> {
        if self.numbers == Some(Numbers::PackedDates) {
            return self.date(&with_marks(cell));
        }
        let seconds = self.offset(row)?;
        let unit = self.column.mark.unit();
        let is_large = seconds >= EARLIEST_UNIX_TIME;
        if self.numbers.is_none() {
            self.refuse_serial_date(cell, seconds)?;
        }
        match *self.numbers.get_or_insert(if is_large { Numbers::Unix } else { Numbers::Offsets }) {
            Numbers::Offsets if self.column.mark == Mark::Date => Err(Error::new(
                format!("`{}` is in a column of dates, but is no date that we know", shown(cell)),
                "save the dates as in 2027-03-14 21:30",
            )),
            Numbers::Unix if cell.len() <= 11 && cell.contains("E+") => Err(Error::new(
                format!("`{cell}` is a Unix time whose last digits a spreadsheet has cut off"),
                "use the file as it was first written",
            )),
            Numbers::Offsets if seconds < 1e9 || unit.is_some() => {
                if self.spelling.is_empty() {
                    self.spelling = unit.map_or("s".to_owned(), |unit| unit.symbol.clone());
                }
                Ok(Moment::Offset(seconds))
            }
            Numbers::Unix if is_large => self.unix_time(cell, seconds).map(Moment::Date),
            _ => {
                let cause = format!(
                    "`{cell}` does not go with the rows above: only some can be Unix times"
                );
                Err(self.needs_a_unit(cause, "ns"))
            }
        }
    }

    /// With no unit, the number of digits tells seconds from milli-, micro- and nanoseconds.
    fn unix_time(&mut self, cell: &str, seconds: f64) -> Result<Instant> {
        const SCALES: [(f64, &str); 4] = [(1.0, "s"), (1e3, "ms"), (1e6, "us"), (1e9, "ns")];
        let unit = self.column.mark.unit();
        let is_of_our_times = |(scale, _): &&(f64, _)| {
            (EARLIEST_UNIX_TIME..LATEST_UNIX_TIME).contains(&(seconds / scale))
        };
        let scales = &SCALES[..if unit.is_some() { 1 } else { 4 }];
        let Some(&(scale, symbol)) = scales.iter().find(is_of_our_times) else {
            let cause = format!(
                "`{cell}` is too large for a time in the run, and is no Unix time of our age"
            );
            return Err(self.needs_a_unit(cause, "ns"));
        };
        if self.spelling.is_empty() {
            self.spelling = format!("Unix time in {}", unit.map_or(symbol, |unit| &unit.symbol));
        }
        let nanoseconds = (unit.map_or(1.0, Unit::size) * 1e9 / scale).round() as i128;
        // A double holds a Unix time to 0.1 µs. Stored results and trial folders of decks with a
        // `start` have that rounding in them, for seconds and milliseconds.
        let keeps_rounding = self.start.is_some() && nanoseconds >= 1_000_000;
        Ok(match in_nanoseconds(cell, nanoseconds) {
            Some(exact) if !keeps_rounding => SignedDuration::from_nanos_i128(exact),
            _ => SignedDuration::from_secs_f64(seconds / scale),
        })
    }

    /// A spreadsheet that has lost its date format counts days from the end of 1899.
    fn refuse_serial_date(&self, cell: &str, number: f64) -> Result<()> {
        let days = |start: DateTime| {
            start.duration_since(jiff::civil::date(1899, 12, 30).into()).as_secs_f64() / 86_400.0
        };
        let is_near_the_start =
            self.start.is_some_and(|start| (number - days(start)).abs() < 366.0);
        let name = self.column.name.to_lowercase();
        let is_called_a_date =
            self.column.mark == Mark::Date || name.contains("date") || name.contains("utc");
        let is_of_our_times = (30_000.0..75_000.0).contains(&number);
        let is_doubtful = is_near_the_start || is_called_a_date && is_of_our_times;
        if self.column.mark.unit().is_some() || !is_doubtful {
            return Ok(());
        }
        let cause =
            format!("{cell} is ambiguous: it may be seconds, or a spreadsheet's number for a date");
        let fix = "format the column as dates before saving, or put a unit in its header, as in `time (s)`";
        Err(Error::new(cause, fix))
    }
}

/// Ten digits end with the hour, and seventeen with the milliseconds.
fn with_marks(digits: &str) -> String {
    match digits.len() {
        _ if digits.contains('.') || !digits.is_ascii() => digits.to_owned(),
        10 => format!("{digits}00"),
        15.. => format!("{}.{}", &digits[..14], &digits[14..]),
        _ => digits.to_owned(),
    }
}

/// The exact value of plain digits with a point, if each unit has so many nanoseconds.
fn in_nanoseconds(cell: &str, unit: i128) -> Option<i128> {
    let (whole, fraction) = cell.split_once('.').unwrap_or((cell, "0"));
    let fraction = fraction.get(..fraction.len().min(9)).filter(|_| is_digits(fraction))?;
    let part = i128::from(fraction.parse::<u64>().ok()?) * unit / 10i128.pow(fraction.len() as u32);
    Some(i128::from(whole.parse::<u64>().ok()?) * unit + part)
}
