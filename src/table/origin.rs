//! The moment from which a table's times count.

use jiff::SignedDuration;
use jiff::civil::DateTime;

use super::dates::{Instant, date_of, instant_of};
use super::error::{Error, Result};
use super::moments::Moment;
use super::row::Row;
use crate::results::TableRead;

/// Turns a table's moments into seconds from one origin: the run's `start`, or else its first date.
#[derive(Default)]
pub struct Origin {
    instant: Option<Instant>,
    is_given: bool,
    has_offsets: bool,
    pub has_dates: bool,
}

impl Origin {
    pub fn new(start: Option<DateTime>) -> Self {
        Self { instant: start.map(instant_of), is_given: start.is_some(), ..Self::default() }
    }

    pub fn seconds(&mut self, moment: Moment, row: &Row) -> Result<f64> {
        let seconds = match moment {
            Moment::Offset(seconds) => {
                self.has_offsets = true;
                seconds
            }
            Moment::Date(instant) => {
                self.has_dates = true;
                (instant - *self.instant.get_or_insert(instant)).as_secs_f64()
            }
        };
        if self.has_dates && self.has_offsets && !self.is_given {
            let fix = "write all its times in one way, or give the run a `start`";
            return Err(Error::new("this table has both dates and plain times", fix).at(row.line));
        }
        Ok(seconds)
    }

    /// The date so many seconds after the origin, if the table has dates.
    pub fn date_at(&self, seconds: f64) -> Option<DateTime> {
        let since = SignedDuration::try_from_secs_f64(seconds).ok()?;
        date_of(self.instant.filter(|_| self.has_dates)?.checked_add(since)?)
    }

    /// The date from which the table's times count, if the run has no `start` to say so.
    pub fn own(&self) -> Option<DateTime> {
        self.date_at(0.0).filter(|_| !self.is_given)
    }

    /// Notes in the account that the table runs from `first` to `last`.
    pub fn note_span(&self, first: f64, last: f64, account: &mut TableRead) {
        account.set_span(to_nanosecond(last - first), self.date_at(first).zip(self.date_at(last)));
    }
}

/// Takes off the rounding of a sum or a difference of times. The clock counts nanoseconds.
pub fn to_nanosecond(seconds: f64) -> f64 {
    (seconds * 1e9).round() / 1e9
}
