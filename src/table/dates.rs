//! Reads the dates of one table, which must all keep to one order of day and month.

use std::collections::HashMap;

use jiff::SignedDuration;
use jiff::civil::DateTime;

use super::error::{Error, Remedy, Result};
use super::preview::Preview;
use crate::text::calendar::{Order, Readings, Written};

/// A date, as the time since the start of 1970.
pub type Instant = SignedDuration;

const EPOCH: DateTime = jiff::civil::datetime(1970, 1, 1, 0, 0, 0, 0);

pub fn instant_of(date: DateTime) -> Instant {
    date.duration_since(EPOCH)
}

/// An instant past the year 9999 has no date.
pub fn date_of(instant: Instant) -> Option<DateTime> {
    EPOCH.checked_add(instant).ok()
}

pub struct Dates {
    /// Given by the user, or else found from the first date that shows it.
    order: Option<Order>,
    /// The order that one of the first rows shows.
    order_ahead: Option<Order>,
    /// Whether a year of two digits is known to come last.
    is_year_last: bool,
    start: Option<DateTime>,
    /// The midnight of each day that has been read. To work one out is slow.
    midnights: HashMap<String, Instant>,
    latest: (String, Instant),
}

impl Dates {
    pub fn new(preview: &Preview) -> Self {
        let dated = preview.columns().filter(|&column| preview.contents[column].is_dated());
        let cells = dated.flat_map(|column| preview.cells(column));
        let mut days: Vec<_> = cells.map(|cell| Written::of(cell).day).collect();
        days.dedup();
        let says =
            |pattern| preview.headings().iter().any(|it| it.name.to_lowercase().contains(pattern));
        let stated = match (says("dd/mm/y"), says("mm/dd/y")) {
            (true, false) => Some(Order::DayFirst),
            (false, true) => Some(Order::MonthFirst),
            _ => None,
        };
        Self {
            order: preview.options.order.or(stated),
            order_ahead: days.into_iter().find_map(|day| Readings::of(day).order_shown()),
            is_year_last: preview.options.order.is_some(),
            start: preview.options.start,
            midnights: HashMap::new(),
            latest: ("\n".to_owned(), Instant::ZERO),
        }
    }

    pub fn read(&mut self, text: &str) -> Result<Instant> {
        const MOST_DAYS: usize = 100_000;
        let written = Written::of(text);
        let time = written.seconds().and_then(|it| SignedDuration::try_from_secs_f64(it).ok());
        let Some(time) = time else { return self.read_slowly(text) };
        if self.latest.0 != written.day {
            let midnight = match self.midnights.get(written.day) {
                Some(&midnight) => midnight,
                None => self.read_slowly(text)? - time,
            };
            if self.midnights.len() < MOST_DAYS && written.day.len() < 100 {
                self.midnights.insert(written.day.to_owned(), midnight);
            }
            self.latest = (written.day.to_owned(), midnight);
        }
        Ok(self.latest.1 + time)
    }

    fn read_slowly(&mut self, text: &str) -> Result<Instant> {
        let readings = Readings::of(text);
        self.order = self.order.or(readings.order_shown());
        if readings.is_ambiguous() {
            self.order = self.order.or(self.order_ahead);
        }
        let date = readings.in_order(self.order).map_err(|objection| {
            let error = Error::from(objection);
            if readings.is_ambiguous() { error.with(Remedy::DateOrder) } else { error }
        })?;
        self.refuse_short_year_first(&readings, date)?;
        Ok(instant_of(date))
    }

    /// The first date that would change with its year first shows, by the run's start, which is
    /// meant.
    fn refuse_short_year_first(&mut self, readings: &Readings, date: DateTime) -> Result<()> {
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
        self.is_year_last = self.start.is_some_and(is_nearer);
        if self.is_year_last {
            return Ok(());
        }
        let objection = readings.ambiguous_year(date, other);
        let fix = format!("{} if it comes first", objection.fix);
        Err(Error::new(objection.cause, fix).with(Remedy::DateOrder))
    }
}
