//! Traces and contact windows, from the tables that a deck names.

use jiff::civil::DateTime;

use super::Limits;
use super::symbols::Symbols;
use crate::calendar::{self, Order};
use crate::expr::{Dimension, Scope};
use crate::sheet::{Error, Sheet};

const MOST_ROWS: usize = 10_000_000;

/// Rows in order of time, with every value in base units.
#[derive(Debug, Clone, Default)]
pub struct Table {
    pub times: Vec<f64>,
    pub columns: Vec<(Column, Vec<f64>)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    /// Of a window.
    End,
    Size,
    Priority,
    Class,
    Attribute(usize),
}

impl Table {
    pub fn column(&self, wanted: Column) -> Option<&[f64]> {
        self.columns.iter().find(|(column, _)| *column == wanted).map(|(_, values)| &values[..])
    }
}

pub struct Reader<'a> {
    pub sheet: Sheet,
    pub start: Option<DateTime>,
    /// Given by the user, or else found from the first date that shows it.
    pub order: Option<Order>,
    pub symbols: &'a Symbols,
}

/// A column, with the factor that its header's unit gives.
type Found = (usize, f64);

impl Reader<'_> {
    /// A row for each message.
    pub fn trace(mut self) -> Result<Table, Error> {
        let gaps = self.find(&["interval", "gap", "interarrival"], Dimension::TIME)?;
        let named =
            self.find(&["time", "timestamp", "datetime", "arrival", "when", "t"], Dimension::TIME)?;
        let (time, gaps) = (named.or(gaps).unwrap_or((0, 1.0)), gaps.is_some() && named.is_none());
        let unnamed_size =
            (self.sheet.width() == 2 && self.sheet.name(1) == "2").then_some((1, 1.0));
        let size =
            self.find(&["size", "length", "bits", "bytes"], Dimension::SIZE)?.or(unnamed_size);
        let mut found = vec![
            (Column::Size, size),
            (Column::Priority, self.find(&["priority"], Dimension::NUMBER)?),
            (Column::Class, self.find(&["class"], Dimension::NUMBER)?),
        ];
        found.extend(self.symbols.attributes.iter().enumerate().map(|(index, name)| {
            (Column::Attribute(index), self.sheet.column(name).ok().map(|column| (column, 1.0)))
        }));
        let found: Vec<_> =
            found.into_iter().filter_map(|(column, found)| Some((column, found?))).collect();
        let mut table = Table {
            times: Vec::new(),
            columns: found.iter().map(|&(column, _)| (column, Vec::new())).collect(),
        };
        while self.next_row(&table)? {
            let before = table.times.last().copied().unwrap_or(0.0);
            let at = self.moment(time)? + if gaps { before } else { 0.0 };
            if at < before {
                let cause = if table.times.is_empty() {
                    "this is before the run starts"
                } else {
                    "this row is earlier than the one above"
                };
                return Err(self.sheet.at_row(Error::new(
                    cause,
                    "sort the rows by time, and set the run's `start` no later than the first",
                )));
            }
            table.times.push(at);
            for (&(column, found), (_, values)) in found.iter().zip(&mut table.columns) {
                values.push(match column {
                    Column::Class => self.class(found.0)?,
                    Column::Size => self.quantity(found, Dimension::SIZE)?,
                    _ => self.quantity(found, Dimension::NUMBER)?,
                });
            }
        }
        Ok(table)
    }

    /// A row for each window, with its start, and its end or its length.
    pub fn windows(mut self) -> Result<Table, Error> {
        let start = self.find(&["start", "begin", "from", "aos", "rise", "on"], Dimension::TIME)?;
        let end =
            self.find(&["end", "stop", "to", "los", "set", "off", "until"], Dimension::TIME)?;
        let length = self.find(&["duration", "length"], Dimension::TIME)?;
        let (start, end) = match (start, end.or(length)) {
            (Some(start), Some(_)) => (start, end),
            (None, None) if self.sheet.width() == 2 => ((0, 1.0), Some((1, 1.0))),
            _ => {
                return Err(Error::new(
                    "the columns of the windows are not clear",
                    "head them `start`, and `end` or `duration`",
                ));
            }
        };
        let (mut table, mut windows) = (Table::default(), Vec::new());
        while self.next_row(&table)? {
            let from = self.moment(start)?;
            let until = match (end, length) {
                (None, Some(length)) => from + self.quantity(length, Dimension::TIME)?,
                _ => self.moment(end.unwrap_or(start))?,
            };
            if until < from {
                return Err(self.sheet.at_row(Error::new(
                    "this window ends before it starts",
                    "give the end with its date",
                )));
            }
            table.times.push(from);
            windows.push((from, until));
        }
        windows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (times, ends) = windows.into_iter().unzip();
        Ok(Table { times, columns: vec![(Column::End, ends)] })
    }

    fn next_row(&mut self, table: &Table) -> Result<bool, Error> {
        match table.times.len() {
            MOST_ROWS => {
                Err(Error::new(format!("a table may have {MOST_ROWS} rows"), "use a part of it"))
            }
            _ => self.sheet.next_row(),
        }
    }

    /// The column whose header has the earliest of these words, as in `Size (kB)` or `start_time_ms`.
    fn find(&self, names: &[&str], dimension: Dimension) -> Result<Option<Found>, Error> {
        let words = |column| words_of(self.sheet.name(column));
        let has = |name: &&str| {
            (0..self.sheet.width())
                .find(|&column| words(column).any(|word| word.eq_ignore_ascii_case(name)))
        };
        let Some(column) = names.iter().find_map(has) else { return Ok(None) };
        let unit = words(column)
            .next_back()
            .filter(|_| dimension != Dimension::NUMBER)
            .and_then(crate::expr::unit_called);
        match unit.map(|unit| value_of(&format!("1 {unit}"), dimension)) {
            Some(None) => Err(Error::new(
                format!("the unit of column `{}` is not clear", self.sheet.name(column)),
                format!("give one for {dimension}, as in `{}`", dimension.example()),
            )),
            scale => Ok(Some((column, scale.flatten().unwrap_or(1.0)))),
        }
    }

    /// A plain number is in the header's unit. A cell may also have its own, or be `h:mm:ss`.
    fn quantity(&mut self, (column, scale): Found, dimension: Dimension) -> Result<f64, Error> {
        let cell = self.sheet.text(column);
        let value = match self.sheet.number(column) {
            Ok(Some(number)) => number * scale,
            Ok(None) => {
                return Err(self.sheet.at_row(Error::new(
                    format!("column `{}` is empty", self.sheet.name(column)),
                    "fill it in, or remove the row",
                )));
            }
            Err(error) if cell.contains(':') => calendar::clock(&cell)
                .filter(|_| dimension == Dimension::TIME && cell.matches(':').count() == 2)
                .ok_or(error)?,
            Err(error) => value_of(&cell, dimension).ok_or(error)?,
        };
        match value.abs() <= Limits::LARGEST && (value >= 0.0 || dimension == Dimension::NUMBER) {
            true => Ok(value),
            false => Err(self.sheet.at_row(Error::new(
                format!("`{cell}` cannot be {dimension}"),
                "use a value of 0 or more",
            ))),
        }
    }

    /// Seconds from the start of the run.
    fn moment(&mut self, found @ (column, _): Found) -> Result<f64, Error> {
        let mut cell = self.sheet.text(column);
        let dates = self
            .sheet
            .column("date")
            .ok()
            .filter(|&dates| dates != column && calendar::clock(&cell).is_some());
        if let Some(dates) = dates {
            cell = format!("{} {cell}", self.sheet.text(dates));
        }
        let is_a_date = |order| calendar::parse(&cell, Some(order)).is_ok();
        let is_dated = cell.len() > 5
            && cell.parse::<f64>().is_err()
            && (is_a_date(Order::DayFirst) || is_a_date(Order::MonthFirst));
        if !is_dated && cell.matches(['-', '/']).count() < 2 {
            let seconds = self.quantity(found, Dimension::TIME)?;
            self.refuse_serial_date(column, seconds)?;
            return as_unix_time(seconds).map_or(Ok(seconds), |date| self.since_start(date));
        }
        if self.order.is_none() && calendar::parse(&cell, None).is_err() {
            self.order = (0..self.sheet.width())
                .flat_map(|column| self.sheet.sample(column))
                .find_map(calendar::order_shown_by);
        }
        self.order = self.order.or(calendar::order_shown_by(&cell));
        let date = calendar::parse(&cell, self.order).map_err(|objection| {
            let option = if objection.cause.contains("ambiguous") {
                "set `dates` to `dmy` or `mdy`, or "
            } else {
                ""
            };
            self.sheet.at_row(Error::new(objection.cause, format!("{option}{}", objection.fix)))
        })?;
        self.since_start(date)
    }

    /// A spreadsheet that has lost its date format counts days from the end of 1899.
    fn refuse_serial_date(&mut self, column: usize, number: f64) -> Result<(), Error> {
        let days = self.start.map(|start| {
            start.duration_since(jiff::civil::date(1899, 12, 30).into()).as_secs_f64() / 86_400.0
        });
        let has_unit = words_of(self.sheet.name(column))
            .next_back()
            .and_then(crate::expr::unit_called)
            .is_some();
        let is_first = || {
            self.sheet.sample(column).first().is_some_and(|first| *first == self.sheet.text(column))
        };
        if days.is_some_and(|days| (number - days).abs() < 366.0) && !has_unit && is_first() {
            let fix = "format the column as dates before saving, or put a unit in its header, as in `time (s)`";
            return Err(self.sheet.at_row(Error::new(
                format!(
                    "{number} is ambiguous: it may be seconds, or a spreadsheet's number for a date"
                ),
                fix,
            )));
        }
        Ok(())
    }

    fn since_start(&self, date: DateTime) -> Result<f64, Error> {
        let no_start = || {
            self.sheet.at_row(Error::new(
                "the table has dates, but the run has none",
                format!("give the run a `start`, such as '{}'", date.date()),
            ))
        };
        Ok(date.duration_since(self.start.ok_or_else(no_start)?).as_secs_f64())
    }

    fn class(&mut self, column: usize) -> Result<f64, Error> {
        let cell = self.sheet.text(column);
        let named = self
            .symbols
            .classes
            .iter()
            .position(|name| crate::spelling::same(name, &cell))
            .map(|index| index as f64 + 1.0);
        let class = named
            .or(cell.parse().ok().filter(|&number| Limits::of(super::Kind::Class).allow(number)));
        class.ok_or_else(|| {
            self.sheet.at_row(Error::new(
                format!("there is no class `{cell}`"),
                "list it in the run's `classes`",
            ))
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
