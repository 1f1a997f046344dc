//! Puts the rows of a table on the run's clock, and its labels among the run's classes.

use std::collections::HashSet;
use std::sync::Arc;

use jiff::civil::DateTime;

use crate::model::{Kind, Limits, Symbols};
use crate::table::{self, Error, Field, Table, to_nanosecond};
use crate::text::calendar;

/// The date of a table's first row, if it was read for a run with no `start`.
pub fn first_date(table: &Table) -> Option<DateTime> {
    calendar::after(table.origin?, *table.times.first()?)
}

/// Makes its times count from `start`, and pass `speed` times as fast.
pub fn set_clock(table: &mut Table, start: Option<DateTime>, speed: f64) {
    let shift =
        table.origin.zip(start).map(|(origin, start)| origin.duration_since(start).as_secs_f64());
    if shift.is_none_or(|shift| shift == 0.0) && speed == 1.0 {
        return;
    }
    let ends =
        table.fields.iter_mut().filter(|(field, _)| *field == Field::End).map(|(_, ends)| ends);
    for times in ends.chain([&mut table.times]) {
        for time in Arc::make_mut(times) {
            *time = shift.map_or(*time, |shift| to_nanosecond(*time + shift).max(0.0)) / speed;
        }
    }
}

/// Turns labels into numbers of classes. A new name joins the classes, unless the run lists them.
pub fn set_classes(table: &mut Table, symbols: &mut Symbols) -> Result<(), Error> {
    let Some((_, values)) = table.fields.iter_mut().find(|(field, _)| *field == Field::Class)
    else {
        return Ok(());
    };
    let number_in =
        |label: &str| label.parse().ok().filter(|&it| Limits::of(Kind::Class).allow(it));
    let taken: HashSet<_> =
        table.labels.iter().filter_map(|(label, _)| Some(number_in(label)? as usize)).collect();
    let mut classes = Vec::new();
    for (label, row) in &table.labels {
        let known =
            symbols.class_called(label).map(|class| class as f64).or_else(|| number_in(label));
        classes.push(match known {
            Some(class) => class,
            None if table::is_empty(label) => f64::NAN,
            None => symbols.add_class(label, &taken).map_err(|it| Error::from(it).at(*row))? as f64,
        });
    }
    for value in Arc::make_mut(values) {
        *value = classes[*value as usize];
    }
    Ok(())
}
