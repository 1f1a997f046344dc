//! A table of windows: a row for each, with its start, and its end or its length.

use std::io::Read;

use super::choice::{Chooser, Chosen};
use super::column::{Column, columns_line};
use super::content::Content;
use super::error::{Error, Result};
use super::events::Events;
use super::moments::Moments;
use super::options::Options;
use super::origin::Origin;
use super::quantities::Quantities;
use super::roles::{Rank, Role};
use super::sheet::{Purpose, Sheet};
use super::timetable::{Field, Request, Table};
use super::units::Unit;
use crate::expr::Dimension;

/// What `columns` may name. The last three are for a list of events.
const ROLES: [Role; 7] =
    [Role::Start, Role::End, Role::Duration, Role::Level, Role::Time, Role::Event, Role::Station];

enum Closing {
    End(Box<Moments>),
    Duration(Box<Quantities>),
}

pub fn read(source: Box<dyn Read>, request: &Request) -> Result<Table> {
    let options = Options { needs_two_columns: true, ..request.options.clone() };
    let mut sheet = Sheet::open(source, &options, Purpose::Replay)?;
    let mut chooser = Chooser::new(&sheet.preview, &request.columns, &ROLES.map(Role::name))?;
    let levels =
        chooser.stated(Role::Level).map(|it| Quantities::new(&sheet.preview, it, "level", None));
    let mut levels = levels.transpose()?;
    if let Some(events) = Events::choose(&chooser)? {
        if levels.is_some() {
            let cause = "a list of rises and sets cannot give a `level`";
            return Err(Error::new(
                cause,
                "use a table with a row for each window, or a scheduler for each station",
            ));
        }
        return events.read(sheet);
    }
    let (mut starts, mut closing) = choose(&mut chooser).map_err(|error| sheet.explain(error))?;
    sheet.warnings.extend(chooser.warnings);

    let mut origin = Origin::new(request.options.start);
    let mut times = Vec::new();
    let mut ends = Vec::new();
    let mut values = Vec::new();
    while sheet.advance_holding(2, |_| {})? {
        let row = &sheet.row;
        let start = origin.seconds(starts.require(row)?, row)?;
        let end = match &mut closing {
            Closing::Duration(lengths) => start + lengths.require(row)?,
            Closing::End(ends) => {
                let end = origin.seconds(ends.require(row)?, row)?;
                // With one date for both, a window from 23:55 to 00:05 ends on the next day.
                let shares_a_date =
                    ends.column.dates.is_some() && ends.column.dates == starts.column.dates;
                if shares_a_date && start - end > 43_200.0 { end + 86_400.0 } else { end }
            }
        };
        if end < start {
            let fix = "give the end with its date";
            return Err(Error::new("this window ends before it starts", fix).at(row.line));
        }
        times.push(start);
        ends.push(end);
        if let Some(levels) = &mut levels {
            values.push(levels.require(row)?);
        }
    }
    refuse_day_numbers(&starts, &times, &ends)?;
    if times == ends {
        let cause = "every window ends as it starts";
        sheet.warnings.push(Error::new(cause, "check the columns that were read"));
    }

    sheet.note("start", starts.as_read(&sheet.preview));
    match &closing {
        Closing::End(ends) => sheet.note("end", ends.as_read(&sheet.preview)),
        Closing::Duration(it) => {
            sheet.note("duration", it.column.as_read(it.symbol().or(Some("s"))))
        }
    }
    let mut fields = vec![(Field::End, ends)];
    let mut level_dimension = None;
    if let Some(levels) = &levels {
        sheet.note("level", levels.column.as_read(levels.symbol()));
        fields.push((Field::Level, values));
        level_dimension = levels.unit.as_ref().or(levels.unit_of_cell()).map(Unit::dimension);
    }
    Ok(Table { level_dimension, ..Table::new(times, fields, &origin, sheet) })
}

fn choose(chooser: &mut Chooser) -> Result<(Moments, Closing)> {
    let preview = chooser.preview;
    let dated: Vec<_> = chooser.free().filter(|&column| chooser.is_dated(column)).collect();
    // Beside dates, a column of numbers is an azimuth or a count unless its header is plain.
    let among_dates = |role: Role| {
        let is_named = |&column: &usize| chooser.rank(role, column) >= Some(Rank::Qualified);
        let has_dates = dated.len() > 1 || dated.iter().any(is_named);
        chooser.choose(role, |it| chooser.is_dated(it) || (!has_dates && chooser.has_numbers(it)))
    };
    let start = among_dates(Role::Start)?;
    let end = if chooser.is_assigned("duration") && !chooser.is_assigned("end") {
        None
    } else {
        among_dates(Role::End)?
    };
    let has_a_plain_end =
        end.as_ref().is_some_and(|(it, rank)| *rank > Rank::Doubtful || chooser.is_dated(it.index));
    let has_lengths = |column| chooser.has_amounts(column);
    let length =
        if has_a_plain_end { None } else { chooser.choose(Role::Duration, has_lengths)? };
    let (start, end) = match (start, end) {
        (None, None) if length.is_none() => by_place(chooser, &dated).unzip(),
        (None, None) => {
            (chooser.choose(Role::Time, |it| chooser.is_dated(it) || dated.is_empty())?, None)
        }
        named => named,
    };
    let Some(start) = start.filter(|_| end.is_some() || length.is_some()) else {
        let [start, end] = match dated[..] {
            [first, .., last] => [first, last],
            _ => [0, preview.contents.len().min(2) - 1],
        };
        let names = preview.names(preview.columns());
        let cause = format!("the columns of the windows are not clear; there are {names}");
        let line = chooser.line(&[("start", start), ("end", end)]);
        let fix = format!("head them `start`, and `end` or `duration`, or name them as in {line}");
        return Err(Error::new(cause, fix));
    };
    refuse_days_alone(chooser, &start.0)?;
    let starts = Moments::new(preview, chooser.accept(Role::Start, start), "start")?;
    let closing = match (length, end) {
        (Some(length), _) => {
            let column = chooser.accept(Role::Duration, length);
            let lengths = Quantities::new(preview, column, "duration", Some(Dimension::TIME))?;
            Closing::Duration(Box::new(lengths))
        }
        (None, end) => {
            let column =
                end.map_or_else(|| starts.column.clone(), |end| chooser.accept(Role::End, end));
            Closing::End(Box::new(Moments::new(preview, column, "end")?))
        }
    };
    Ok((starts, closing))
}

/// A column of dates must not stand alone, if the times of day are beside it in a form that we
/// cannot read.
fn refuse_days_alone(chooser: &Chooser, start: &Column) -> Result<()> {
    let preview = chooser.preview;
    let has_its_times = |&other: &usize| {
        let heading = &preview.headings()[other];
        let is_a_start = heading.has("start") || Role::Start.rank(heading).is_some();
        other != start.index
            && !chooser.is_dated(other)
            && !Role::Start.is_ruled_out_by(heading)
            && (is_a_start || heading.words == ["time"])
    };
    let is_alone = preview.has_days(start.index) && !chooser.is_assigned("start");
    let Some(times) = chooser.free().find(has_its_times).filter(|_| is_alone) else {
        return Ok(());
    };
    let joined = format!("{} + {} (h)", start.name, preview.headings()[times].name);
    let times = preview.names([times]);
    let cause = format!("`{}` has only days, and the times in {times} are not clear", start.name);
    let line = columns_line("start", &joined);
    let fix = format!("write them as in 09:30, or give their unit, as in {line}");
    Err(Error::new(cause, fix))
}

/// With no names to go by, it takes the only two columns of dates, or the only two columns.
fn by_place(chooser: &Chooser, dated: &[usize]) -> Option<(Chosen, Chosen)> {
    let preview = chooser.preview;
    let is_other = |column: usize| {
        Role::Start.is_ruled_out_by(&preview.headings()[column])
            && Role::End.is_ruled_out_by(&preview.headings()[column])
    };
    let is_bare = preview.headings().iter().all(|heading| !heading.is_named());
    let rank = if is_bare { Rank::Exact } else { Rank::Doubtful };
    let chosen = |index: usize| (!is_other(index)).then(|| (chooser.column(index), rank));
    match (dated, &preview.contents[..]) {
        (&[start, end], _) => chosen(start).zip(chosen(end)),
        ([], [first, second]) if *first != Content::Text && *second != Content::Text => {
            chosen(0).zip(chosen(1))
        }
        _ => None,
    }
}

/// Passes given as Julian or spreadsheet days would each last a fraction of a second.
fn refuse_day_numbers(starts: &Moments, times: &[f64], ends: &[f64]) -> Result<()> {
    let is_in_days = |(&start, &end): (&f64, &f64)| {
        ((20_000.0..75_000.0).contains(&start) || (2.4e6..2.5e6).contains(&start))
            && end - start < 0.1
    };
    let is_bare = starts.spelling == "s" && starts.column.mark.unit().is_none();
    if !is_bare || !times.iter().zip(ends).all(is_in_days) {
        return Ok(());
    }
    let cause = format!("{} is ambiguous: it may be seconds, or a number of a day", times[0]);
    let fix = "save the times as dates, or put a unit in the header, as in `start (s)`";
    Err(Error::new(cause, fix))
}
