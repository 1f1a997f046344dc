//! Finds and reads the column that says when each message of a trace arrives.

use super::choice::{Chooser, Chosen};
use super::column::{Column, columns_line};
use super::content::Content;
use super::error::{Error, Result};
use super::heading::Mark;
use super::moments::{Moment, Moments};
use super::origin::Origin;
use super::preview::Preview;
use super::quantities::Quantities;
use super::roles::{Rank, Role, is_a_count};
use super::row::Row;
use super::units::Unit;
use crate::expr::Dimension;
use crate::results::ColumnRead;

/// Reads the arrivals, from their times or from the gaps between them.
pub enum Arrivals {
    Times(Box<Moments>),
    Intervals { gaps: Box<Quantities>, so_far: f64 },
}

impl Arrivals {
    pub fn choose(chooser: &mut Chooser) -> Result<Self> {
        let preview = chooser.preview;
        if chooser.stated(Role::Interval).is_some()
            && chooser.is_assigned("time")
            && chooser.stated(Role::Time).is_some()
        {
            return Err(Error::new("`columns` gives both `time` and `interval`", "keep one"));
        }
        let may_serve = |it| chooser.has_times(it) && may_be_the_time(chooser, it);
        let time = if chooser.is_assigned("interval") {
            None
        } else {
            chooser.choose(Role::Time, may_serve)?
        };
        if time.as_ref().is_none_or(|(_, rank)| *rank < Rank::Qualified)
            && let Some(gaps) = chooser.choose(Role::Interval, |it| chooser.has_amounts(it))?
            && (time.is_none() || gaps.1 >= Rank::Qualified)
        {
            let column = chooser.accept(Role::Interval, gaps);
            let gaps = Quantities::new(preview, column, "interval", Some(Dimension::TIME))?;
            return Ok(Self::Intervals { gaps: Box::new(gaps), so_far: 0.0 });
        }
        let Some(time) = time.or_else(|| first_column(chooser)) else {
            let rises = |&column: &usize| {
                chooser.has_numbers(column)
                    && !is_a_count(&preview.headings()[column])
                    && preview.numbers(column).is_sorted()
            };
            let dated = preview.columns().find(|&column| chooser.is_dated(column));
            let example = dated.or_else(|| preview.columns().find(rises)).unwrap_or(0);
            let names = preview.names(preview.columns());
            let cause = format!("no column plainly has the times of arrival; there are {names}");
            let line = chooser.line(&[("time", example)]);
            let fix = format!("name it, as in {line}, or name an `interval`");
            return Err(Error::new(cause, fix));
        };
        refuse_a_rival(chooser, &time.0)?;
        warn_of_counts(chooser);
        let column = chooser.accept(Role::Time, time);
        warn_of_no_unit(chooser, &column);
        Ok(Self::Times(Box::new(Moments::new(preview, column, "time")?)))
    }

    pub fn column(&self) -> &Column {
        match self {
            Self::Times(times) => &times.column,
            Self::Intervals { gaps, .. } => &gaps.column,
        }
    }

    pub fn read(&mut self, row: &Row) -> Result<Moment> {
        match self {
            Self::Times(times) => times.require(row),
            Self::Intervals { gaps, so_far } => {
                *so_far += gaps.require(row)?;
                Ok(Moment::Offset(*so_far))
            }
        }
    }

    /// The interval before a row passes, even if the row is left out.
    pub fn pass_over(&mut self, row: &Row) {
        if let Self::Intervals { gaps, so_far } = self {
            *so_far += gaps.read(row).ok().flatten().unwrap_or(0.0);
        }
    }

    /// Its role, and its column for the account.
    pub fn as_read(&self, preview: &Preview) -> (&'static str, ColumnRead) {
        match self {
            Self::Times(times) => ("time", times.as_read(preview)),
            Self::Intervals { gaps, .. } => {
                let unit = gaps.unit.as_ref().map_or("s", |unit| &unit.symbol);
                ("interval", gaps.column.as_read(Some(unit)))
            }
        }
    }
}

/// A doubtful header, such as `request_time`, may head durations. Those are seldom in order.
fn may_be_the_time(chooser: &Chooser, column: usize) -> bool {
    chooser.rank(Role::Time, column) != Some(Rank::Doubtful)
        || chooser.preview.numbers(column).is_sorted()
}

/// With no header to go by, the first column is the time, unless it looks like something else.
fn first_column(chooser: &Chooser) -> Option<Chosen> {
    let preview = chooser.preview;
    let heading = preview.headings().first()?;
    let mut column = chooser.column(chooser.free().next().filter(|&first| first == 0)?);
    if let Some(unit) = Unit::called(&heading.name) {
        column.mark = Mark::Unit(unit);
    }
    let has_a_unit = column.mark.unit().map(|unit| unit.dimension() == Dimension::TIME);
    let numbers = preview.numbers(0);
    let is_a_counter = matches!(numbers[..], [first, _, _, ..] if first <= 1.0)
        && numbers.windows(2).all(|pair| pair[1] - pair[0] == 1.0);
    let is_bare = preview.headings().iter().all(|heading| !heading.is_named());
    let is_plain = is_bare && preview.contents.len() <= 2;
    let has_a_role = |role: &Role| role.rank(heading).is_some();
    let is_other = (Role::Time.is_ruled_out_by(heading) && Unit::called(&heading.name).is_none())
        || is_a_count(heading)
        || [Role::Size, Role::Priority, Role::Class].iter().any(has_a_role)
        || has_a_unit == Some(false)
        || (is_a_counter && has_a_unit.is_none() && !is_bare && preview.contents.len() > 1);
    let is_possible = !is_other && (is_plain || (chooser.has_numbers(0) && numbers.is_sorted()));
    let says_no_more = heading.words.iter().all(|word| word == "elapsed");
    let is_clear = is_plain || (has_a_unit.is_some() && says_no_more);
    let rank = if is_clear { Rank::Qualified } else { Rank::Doubtful };
    is_possible.then_some((column, rank))
}

/// Beside a `timestamp`, a `time` may be how long each request took. It must then agree with it.
fn refuse_a_rival(chooser: &Chooser, time: &Column) -> Result<()> {
    let preview = chooser.preview;
    if chooser.stated(Role::Time).is_some() || chooser.is_dated(time.index) {
        return Ok(());
    }
    let seconds = |column: Column| {
        let mut moments = Moments::new(preview, column, "time").ok()?;
        let mut origin = Origin::new(None);
        let read = |row| origin.seconds(moments.require(row).ok()?, row).ok();
        preview.rows.iter().map(read).collect::<Option<Vec<_>>>()
    };
    let span = |times: &[f64]| times[times.len() - 1] - times[0];
    let Some(own) = seconds(time.clone()).filter(|own| !own.is_empty()) else { return Ok(()) };
    let differs =
        |theirs: Vec<f64>| (span(&theirs) - span(&own)).abs() > 1.0 + 0.01 * span(&own).abs();
    let is_a_rival = |&other: &usize| {
        let rank = chooser.rank(Role::Time, other);
        let is_stamped = rank >= Some(Rank::Synonym) && preview.contents[other] == Content::Moment;
        (rank >= Some(Rank::Dated) && !own.is_sorted())
            || (is_stamped && seconds(chooser.column(other)).is_some_and(differs))
    };
    let mut others = chooser.free().filter(|&it| it != time.index && chooser.has_numbers(it));
    match others.find(is_a_rival) {
        Some(rival) => Err(chooser.tie("time", &[rival, time.index])),
        None => Ok(()),
    }
}

/// A table of requests for each second looks like a trace of one request a second.
fn warn_of_counts(chooser: &mut Chooser) {
    let preview = chooser.preview;
    let is_a_rate = |&column: &usize| {
        let heading = &preview.headings()[column];
        let names = ["requests", "count", "hits", "rps", "qps", "tps", "packets", "messages"];
        matches!(&heading.words[..], [only] if names.contains(&only.as_str()))
            && chooser.has_numbers(column)
    };
    let rate = chooser.free().find(is_a_rate);
    if let Some(column) = rate.filter(|_| chooser.stated(Role::Time).is_none()) {
        let cause =
            format!("each row makes one message, whatever its {} says", preview.names([column]));
        let fix = "if that is meant, name the `time` in `columns`; if the rows are rates, give the generator an `interval`";
        chooser.warnings.push(Error::new(cause, fix));
    }
}

/// A person's table counts bare times in seconds, as a deck does. A program's JSON often does not.
fn warn_of_no_unit(chooser: &mut Chooser, time: &Column) {
    let preview = chooser.preview;
    let is_bare = time.mark == Mark::None && preview.contents[time.index] == Content::Number;
    if is_bare && preview.layout.is_json() && !preview.numbers(time.index).is_empty() {
        let line = columns_line("time", &format!("{} (ms)", time.name));
        let cause =
            format!("column `{}` has no unit, so its times are taken as seconds", time.name);
        let fix = format!("give its unit, as in {line} or with `(s)`");
        chooser.warnings.push(Error::new(cause, fix));
    }
}
