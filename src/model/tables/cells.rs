//! Finds a table's columns, and reads their cells as quantities, moments and classes.

use jiff::civil::DateTime;

use super::Request;
use crate::calendar::{self, Order, Readings};
use crate::expr::{self, Dimension, Scope};
use crate::model::{Kind, Limits};
use crate::sheet::{Error, Sheet};

pub struct Cells<'a> {
    pub sheet: Sheet,
    request: &'a Request,
    /// Given by the user, or else found from the first date that shows it.
    order: Option<Order>,
    /// Whether a year of two digits is known to come last.
    is_year_last: bool,
    /// The column that has the dates of the times of day.
    dates: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Found {
    column: usize,
    /// The size of the unit in its header, if there is one.
    unit: Option<f64>,
}

impl Found {
    pub fn plain(column: usize) -> Self {
        Self { column, unit: None }
    }
}

impl<'a> Cells<'a> {
    pub fn new(sheet: Sheet, request: &'a Request) -> Self {
        let (order, dates) = (request.order, sheet.column("date").ok());
        Self { order, is_year_last: order.is_some(), dates, sheet, request }
    }

    /// An error in the present row.
    pub fn error(&self, cause: impl Into<String>, fix: impl Into<String>) -> Error {
        self.sheet.at_row(Error::new(cause, fix))
    }

    /// The column whose header has the earliest of these words, as in `Size (kB)` or `start_time_ms`.
    pub fn find(&self, names: &[&str], dimension: Dimension) -> Result<Option<Found>, Error> {
        let has = |name: &&str| {
            (0..self.sheet.width()).find(|&column| {
                words_of(self.sheet.name(column)).any(|word| word.eq_ignore_ascii_case(name))
            })
        };
        names.iter().find_map(has).map(|column| self.with_unit(column, dimension)).transpose()
    }

    /// A column that is known by its place, so that its header may be any word.
    pub fn unnamed(&self, column: usize, dimension: Dimension) -> Found {
        self.with_unit(column, dimension).unwrap_or(Found::plain(column))
    }

    fn with_unit(&self, column: usize, dimension: Dimension) -> Result<Found, Error> {
        let header = self.sheet.name(column);
        let last = words_of(header).next_back().filter(|_| dimension != Dimension::NUMBER);
        let size = |unit| {
            value_of(&format!("1 {unit}"), dimension).ok_or_else(|| {
                Error::new(
                    format!("the unit of column `{header}` is not clear"),
                    format!("give one for {dimension}, as in `{}`", dimension.example()),
                )
            })
        };
        Ok(Found { column, unit: last.and_then(expr::unit_called).map(size).transpose()? })
    }

    /// A plain number is in the header's unit. A cell may also have its own, or be `h:mm:ss`.
    pub fn quantity(&mut self, found: Found, dimension: Dimension) -> Result<f64, Error> {
        let Found { column, unit } = found;
        let value = match self.sheet.number(column) {
            Ok(Some(number)) => number * unit.unwrap_or(1.0),
            Ok(None) => {
                let cause = format!("column `{}` is empty", self.sheet.name(column));
                return Err(self.error(cause, "fill it in, or remove the row"));
            }
            Err(error) => {
                let cell = self.sheet.text(column);
                match cell.matches(':').count() {
                    0 => value_of(&cell, dimension),
                    2 if dimension == Dimension::TIME => calendar::clock(&cell),
                    _ => None,
                }
                .ok_or(error)?
            }
        };
        if value.abs() <= Limits::LARGEST && (value >= 0.0 || dimension == Dimension::NUMBER) {
            return Ok(value);
        }
        let cause = format!("`{}` cannot be {dimension}", self.sheet.text(column));
        Err(self.error(cause, "use a value of 0 or more"))
    }

    /// Seconds from the start of the run.
    pub fn moment(&mut self, found: Found) -> Result<f64, Error> {
        let mut cell = self.sheet.text(found.column);
        let dates = self.dates.filter(|&dates| dates != found.column);
        if let Some(dates) = dates.filter(|_| calendar::clock(&cell).is_some()) {
            cell = format!("{} {cell}", self.sheet.text(dates));
        }
        let has_parts = cell.matches(['-', '/']).count() >= 2;
        let readings =
            (cell.len() > 5 && cell.parse::<f64>().is_err()).then(|| Readings::of(&cell));
        if let Some(readings) = readings.filter(|readings| has_parts || readings.is_a_date()) {
            let date = self.date(&readings)?;
            self.refuse_short_year_first(&readings, date)?;
            return self.since_start(date);
        }
        let seconds = self.quantity(found, Dimension::TIME)?;
        self.refuse_serial_date(found, seconds)?;
        as_unix_time(seconds).map_or(Ok(seconds), |date| self.since_start(date))
    }

    fn date(&mut self, readings: &Readings) -> Result<DateTime, Error> {
        self.order = self.order.or(readings.order_shown());
        if self.order.is_none() && readings.is_ambiguous() {
            self.order = (0..self.sheet.width())
                .flat_map(|column| self.sheet.sample(column))
                .find_map(|cell| Readings::of(cell).order_shown());
        }
        readings.in_order(self.order).map_err(|objection| match readings.is_ambiguous() {
            true => self.error(
                objection.cause,
                format!("set `dates` to `dmy` or `mdy`, or {}", objection.fix),
            ),
            false => self.error(objection.cause, objection.fix),
        })
    }

    /// The first date that would change with its year first shows, by the run's start, which is meant.
    fn refuse_short_year_first(
        &mut self,
        readings: &Readings,
        date: DateTime,
    ) -> Result<(), Error> {
        if self.is_year_last || !readings.is_all_short_numbers() {
            return Ok(());
        }
        let Some(other) = readings.with_year_first() else {
            self.is_year_last = true;
            return Ok(());
        };
        if other == date {
            return Ok(());
        }
        let is_nearer =
            |start| date.duration_since(start).abs() < other.duration_since(start).abs();
        self.is_year_last = self.request.start.is_some_and(is_nearer);
        if self.is_year_last {
            return Ok(());
        }
        let objection = readings.ambiguous_year(date, other);
        let fix = format!("{}; if it comes last, set `dates` to `dmy` or `mdy`", objection.fix);
        Err(self.error(objection.cause, fix))
    }

    /// A spreadsheet that has lost its date format counts days from the end of 1899.
    fn refuse_serial_date(&self, Found { column, unit }: Found, number: f64) -> Result<(), Error> {
        let days = self.request.start.filter(|_| unit.is_none()).map(|start| {
            start.duration_since(jiff::civil::date(1899, 12, 30).into()).as_secs_f64() / 86_400.0
        });
        if days.is_some_and(|days| (number - days).abs() < 366.0) && self.sheet.is_at_first_row() {
            return Err(self.error(
                format!("{} is ambiguous: it may be seconds, or a spreadsheet's number for a date", self.sheet.text(column)),
                "format the column as dates before saving, or put a unit in its header, as in `time (s)`",
            ));
        }
        Ok(())
    }

    fn since_start(&self, date: DateTime) -> Result<f64, Error> {
        let no_start = || {
            let fix = format!("give the run a `start`, such as '{}'", date.date());
            self.error("the table has dates, but the run has none", fix)
        };
        Ok(date.duration_since(self.request.start.ok_or_else(no_start)?).as_secs_f64())
    }

    pub fn class(&self, found: Found) -> Result<f64, Error> {
        let cell = self.sheet.text(found.column);
        let named = self.request.symbols.class_called(&cell).map(|class| class as f64);
        let number = || cell.parse().ok().filter(|&number| Limits::of(Kind::Class).allow(number));
        named.or_else(number).ok_or_else(|| {
            self.error(format!("there is no class `{cell}`"), "list it in the run's `classes`")
        })
    }
}

fn value_of(text: &str, dimension: Dimension) -> Option<f64> {
    let value =
        Scope::default().evaluate(text).ok().filter(|_| text.contains(char::is_alphabetic))?;
    value.scalar().ok().filter(|scalar| scalar.require(dimension).is_ok())?.constant()
}

/// No run begins with 30 idle years, so such a number counts from 1970: in seconds, or milliseconds.
fn as_unix_time(number: f64) -> Option<DateTime> {
    let seconds =
        [number, number / 1e3].into_iter().find(|seconds| (1e9..1e10).contains(seconds))?;
    calendar::after(jiff::civil::date(1970, 1, 1).into(), seconds)
}

fn words_of(header: &str) -> impl DoubleEndedIterator<Item = &str> {
    header.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}
