//! A whole column in memory, for `fit` and `empirical`: measurements, or times of arrival.

use std::io::Read;

use itertools::Itertools;

use super::arrivals::Arrivals;
use super::choice::{Assignment, Chooser};
use super::content::Content;
use super::error::{Error, Result};
use super::numbers::looks_numeric;
use super::options::Options;
use super::origin::{Origin, to_nanosecond};
use super::preview::Preview;
use super::roles::{Rank, Role};
use super::samples::{Group, Groups, Measurements, Samples};
use super::sheet::{Purpose, Sheet};
use super::units::Unit;
use crate::results::TableRead;

#[derive(Debug, Clone)]
pub struct Series {
    /// What results call the column.
    pub name: String,
    pub unit: Option<Unit>,
    /// The values are seconds from the first arrival of their group, and in order.
    pub is_arrivals: bool,
    pub groups: Vec<Group>,
    pub account: TableRead,
    pub warnings: Vec<Error>,
}

/// What a column is read as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Values,
    Arrivals,
    /// Arrivals if it has dates, or is headed as a time and never falls. Otherwise values.
    AsItLooks,
}

impl Series {
    pub fn read(
        source: Box<dyn Read>,
        options: &Options,
        column: Option<&str>,
        meaning: Meaning,
    ) -> Result<Self> {
        let wanted = column.as_slice();
        let mut sheet = Sheet::open(source, options, Purpose::Samples(wanted))?;
        let is_arrivals = match meaning {
            Meaning::AsItLooks => match arrivals_by_their_look(&sheet.preview, column) {
                Some(index) if sheet.preview.contents[index] == Content::Number => {
                    let name = sheet.preview.names([index]);
                    let cause =
                        format!("{name} is taken for times of arrival, since it never falls");
                    let fix = "give `--values` if it has durations, and else `--arrivals`";
                    sheet.warnings.push(Error::new(cause, fix));
                    true
                }
                found => found.is_some(),
            },
            meaning => meaning == Meaning::Arrivals,
        };
        if is_arrivals {
            Self::of_arrivals(sheet, column)
        } else {
            Self::of_values(Samples::of(sheet, wanted)?)
        }
    }

    fn of_values(mut samples: Samples) -> Result<Self> {
        samples.columns[0].unit.clone()?;
        let mut groups = Vec::new();
        while let Some(place) = samples.advance()? {
            group_at(&mut groups, place, &samples.groups).values.extend(samples.columns[0].value);
        }
        groups.retain(|group| !group.values.is_empty());
        let account = samples.account();
        let Measurements { name, unit, .. } = samples.columns.remove(0);
        let unit = unit?.filter(|unit| !unit.symbol.is_empty());
        let warnings = samples.sheet.warnings;
        Ok(Self { name, unit, is_arrivals: false, groups, account, warnings })
    }

    fn of_arrivals(mut sheet: Sheet, column: Option<&str>) -> Result<Self> {
        if let Some(objection) = sheet.preview.layout.objection_to_replay.take() {
            return Err(objection);
        }
        let preview = &sheet.preview;
        let rank = |name| Role::Interval.rank(&preview.headings()[preview.named(name).ok()?.index]);
        let assignment = column.map(|name| {
            let key = if rank(name) >= Some(Rank::Qualified) { "interval" } else { "time" };
            Assignment { key: key.to_owned(), column: name.to_owned() }
        });
        let mut chooser = Chooser::new(preview, assignment.as_slice(), &["time", "interval"])?;
        let mut arrivals = Arrivals::choose(&mut chooser)?;
        let mut names = Groups::new(preview)?;
        sheet.warnings.extend(chooser.warnings);
        let mut origin = Origin::new(None);
        let mut groups = Vec::new();
        while sheet.advance_holding(1, |row| arrivals.pass_over(row))? {
            let time = origin.seconds(arrivals.read(&sheet.row)?, &sheet.row)?;
            group_at(&mut groups, names.of(&sheet.row)?, &names).values.push(time);
        }
        let Sheet { mut account, warnings, preview, .. } = sheet;
        let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
        for Group { values, first_arrival, .. } in &mut groups {
            account.sorted |= !values.is_sorted();
            values.sort_unstable_by(f64::total_cmp);
            let own_first = values[0];
            first = first.min(own_first);
            last = last.max(values[values.len() - 1]);
            *first_arrival = origin.date_at(own_first);
            for time in values {
                *time = to_nanosecond(*time - own_first);
            }
        }
        origin.note_span(first, last, &mut account);
        let (key, read) = arrivals.as_read(&preview);
        let name = read.column.clone();
        account.columns.insert(key.to_owned(), read);
        names.note(&mut account);
        Ok(Self { name, unit: Unit::called("s"), is_arrivals: true, groups, account, warnings })
    }
}

fn group_at<'a>(groups: &'a mut Vec<Group>, place: usize, names: &Groups) -> &'a mut Group {
    if place == groups.len() {
        groups.push(Group { name: names.names.get_index(place).cloned(), ..Group::default() });
    }
    &mut groups[place]
}

/// The column, if it seems to have times of arrival.
fn arrivals_by_their_look(preview: &Preview, column: Option<&str>) -> Option<usize> {
    let has_values =
        |&column: &usize| !matches!(preview.contents[column], Content::Text | Content::Empty);
    let index = match column {
        Some(name) => preview.named(name).ok()?.index,
        None => preview.columns().filter(has_values).exactly_one().ok()?,
    };

    let heading = &preview.headings()[index];
    let rank = Role::Time.rank(heading);
    let has_plain_numbers = preview.cells(index).next().is_some_and(looks_numeric);
    let is_arrivals = match preview.contents[index] {
        // Sizes and counts may have as many digits as a Unix time.
        Content::Moment if has_plain_numbers => {
            rank.is_some() || preview.with_role(Role::Time) == Some(index) || !heading.is_named()
        }
        Content::Moment | Content::Day => true,
        Content::Clock => {
            preview.dates_for(index).is_some()
                || rank >= Some(Rank::Qualified) && preview.cells(index).is_sorted()
        }
        _ => {
            // A few durations are in order by chance, and so are equal ones.
            let numbers = preview.numbers(index);
            rank >= Some(Rank::Qualified)
                && numbers.len() >= 10
                && numbers.is_sorted()
                && numbers.first() < numbers.last()
        }
    };
    is_arrivals.then_some(index)
}
