//! Chooses the column for a role: by `columns`, else by the format, else by the headers.

use itertools::Itertools;

use super::column::Column;
use super::content::Content;
use super::error::{Error, Result};
use super::heading::{Heading, MarkSource};
use super::preview::Preview;
use super::roles::{Rank, Role};
use crate::expr::Dimension;
use crate::text::{Objection, spelling};

/// An item of `columns`, such as `service = elapsed (ms)`.
#[derive(Debug, Clone, PartialEq)]
pub struct Assignment {
    /// A role or an attribute, in small letters.
    pub key: String,
    pub column: String,
}

impl Assignment {
    pub fn parse(text: &str) -> Result<Self, Objection> {
        match text.split_once('=').map(|(key, column)| (key.trim(), column.trim())) {
            Some((key, column)) if !key.is_empty() && !column.is_empty() => {
                Ok(Self { key: spelling::fold(key), column: column.to_owned() })
            }
            _ => {
                let fix = "write the role, `=` and the header, as in `time = timeStamp`";
                Err(Objection::new(format!("`{text}` does not give a column to a role"), fix))
            }
        }
    }
}

/// A column with how plainly it was named. One that the user or the format names is `Exact`.
pub type Chosen = (Column, Rank);

/// Never gives a column that `columns` has given to something else, and never breaks a tie.
pub struct Chooser<'a> {
    pub preview: &'a Preview,
    /// A key with no column has been given `none`.
    assigned: Vec<(&'a str, Option<Column>)>,
    /// For each column of times of day, its column of dates.
    dates: Vec<Option<usize>>,
    pub warnings: Vec<Error>,
}

impl<'a> Chooser<'a> {
    /// `keys` are all that an assignment may name.
    pub fn new(preview: &'a Preview, assignments: &'a [Assignment], keys: &[&str]) -> Result<Self> {
        let mut assigned = Vec::new();
        for Assignment { key, column } in assignments {
            if !keys.contains(&key.as_str()) {
                let cause = format!("`columns` names `{key}`, which is no role or attribute here");
                return Err(Error::new(cause, spelling::advice(key, keys.iter().copied())));
            } else if assigned.iter().any(|(known, _)| known == key) {
                return Err(Error::new(format!("`columns` gives `{key}` twice"), "remove one"));
            }
            let column = match preview.named(column) {
                Err(_) if column.eq_ignore_ascii_case("none") => None,
                column => Some(column?),
            };
            assigned.push((key.as_str(), column));
        }
        let dates = preview.columns().map(|column| preview.dates_for(column)).collect();
        Ok(Self { preview, assigned, dates, warnings: Vec::new() })
    }

    pub fn is_assigned(&self, key: &str) -> bool {
        self.assigned.iter().any(|(own, _)| *own == key)
    }

    fn assigned(&self, key: &str) -> Option<Column> {
        self.assigned.iter().find(|(own, _)| *own == key)?.1.clone()
    }

    pub fn column(&self, index: usize) -> Column {
        Column { dates: self.dates[index], ..Column::at(index, self.preview.headings()) }
    }

    /// Whether a column has dates, of its own or from another column.
    pub fn is_dated(&self, column: usize) -> bool {
        self.preview.contents[column].is_dated()
            || self.preview.has_days(column)
            || self.dates[column].is_some()
    }

    /// The columns that may still get a role. A column of dates counts with its times of day.
    pub fn free(&self) -> impl Iterator<Item = usize> {
        self.preview.columns().filter(|&index| {
            let is_given = |(_, column): &(_, Option<Column>)| {
                column.as_ref().is_some_and(|it| it.index == index)
            };
            let is_paired = self.preview.has_days(index) && self.dates.contains(&Some(index));
            !is_paired && !self.assigned.iter().any(is_given)
        })
    }

    /// The column that the user or the format gives, if either does.
    pub fn stated(&self, role: Role) -> Option<Column> {
        if !self.is_assigned(role.name()) {
            return self.preview.with_role(role).map(|index| self.column(index));
        }
        // `Start date` stands for `Start date` with `Start time`.
        let column = self.assigned(role.name())?;
        let times = self.dates.iter().positions(|&dates| dates == Some(column.index));
        Some(times.exactly_one().map_or(column.clone(), |only| self.column(only)))
    }

    /// How plainly a column is meant for a role, by its header or by that of its dates.
    pub fn rank(&self, role: Role, column: usize) -> Option<Rank> {
        let headings = self.preview.headings();
        let own_dates = self.dates[column]
            .filter(|&dates| self.dates.iter().filter(|it| **it == Some(dates)).count() == 1);
        let rank =
            role.rank(&headings[column]).max(own_dates.and_then(|it| role.rank(&headings[it])));
        let is_dated =
            role == Role::Time && self.is_dated(column) && !role.is_ruled_out_by(&headings[column]);
        rank.max(is_dated.then_some(Rank::Dated))
    }

    /// The best of the columns that `may_serve`, by their cells. A tie is an error.
    pub fn choose(&self, role: Role, may_serve: impl Fn(usize) -> bool) -> Result<Option<Chosen>> {
        if let Some(column) = self.stated(role) {
            return Ok(Some((column, Rank::Exact)));
        } else if self.is_assigned(role.name()) {
            return Ok(None);
        }
        let ranked = self.free().filter_map(|it| Some((it, self.rank(role, it)?))).collect_vec();
        let mut able = ranked.iter().copied().filter(|&(it, _)| may_serve(it)).collect_vec();
        if able.is_empty() {
            // Such a column is read all the same, so that the error names a cell.
            able.extend(ranked.iter().filter(|(_, rank)| *rank == Rank::Exact));
        }
        match able.iter().max_set_by_key(|(_, rank)| rank)[..] {
            [] => Ok(None),
            [&(only, rank)] => Ok(Some((self.column(only), rank))),
            ref tied => Err(self.tie(role.name(), &tied.iter().map(|it| it.0).collect_vec())),
        }
    }

    pub fn tie(&self, key: &str, columns: &[usize]) -> Error {
        let names = self.preview.names(columns.iter().copied());
        let cause = format!("several columns could be the `{key}`: {names}");
        Error::new(cause, format!("choose one, as in {}", self.line(&[(key, columns[0])])))
    }

    /// The `columns` line that would make these choices.
    pub fn line(&self, choices: &[(&str, usize)]) -> String {
        let headings = self.preview.headings();
        let name = |column: usize| match Column::called(&headings[column].name, headings) {
            Ok(found) if found.index == column => found.name,
            _ => (column + 1).to_string(),
        };
        let item = |&(key, column): &(_, _)| format!("{:?}", format!("{key} = {}", name(column)));
        format!("`columns = [{}]`", choices.iter().map(item).join(", "))
    }

    /// Passes a column on, with a warning if nothing plainly says that it is the one.
    pub fn accept(&mut self, role: Role, (column, rank): Chosen) -> Column {
        let name = column.name.to_lowercase().replace(' ', "");
        let mut offsets =
            ["utc+", "utc-", "gmt+", "gmt-"].iter().filter_map(|it| name.split_once(it));
        if offsets.any(|(_, hours)| hours.starts_with(|c: char| c.is_ascii_digit())) {
            let cause = format!("the offset in the header `{}` is not applied", column.name);
            let fix = "give the run's `start` and any other table in the same zone";
            self.warnings.push(Error::new(cause, fix));
        }
        if rank == Rank::Doubtful && !self.is_dated(column.index) {
            let key = role.name();
            let line = self.line(&[(key, column.index)]);
            let fix = format!("confirm it with {line}, or name another");
            let name = &column.name;
            let cause = format!(
                "column `{name}` is taken for the `{key}`, though no header plainly says so"
            );
            self.warnings.push(Error::new(cause, fix));
        }
        column
    }

    pub fn has_numbers(&self, column: usize) -> bool {
        !matches!(self.preview.contents[column], Content::Text | Content::Empty | Content::Day)
    }

    /// Whether a column has numbers that are no dates.
    pub fn has_amounts(&self, column: usize) -> bool {
        self.has_numbers(column) && !self.is_dated(column)
    }

    pub fn has_times(&self, column: usize) -> bool {
        self.has_numbers(column) || self.is_dated(column)
    }

    /// The column for an attribute: the one that is given, or has its name, or has it beside a unit.
    pub fn attribute(&self, name: &str) -> Result<Option<Column>> {
        const DURATIONS: [&str; 5] =
            ["service", "service_time", "duration", "elapsed", "response_time"];
        if self.is_assigned(name) {
            return Ok(self.assigned(name));
        }
        let headings = self.preview.headings();
        let is_a_time = |&column: &usize| {
            headings[column].mark.unit().is_none_or(|unit| unit.dimension() == Dimension::TIME)
        };
        let service = self.preview.with_role(Role::Service);
        let of_format = service.filter(|it| DURATIONS.contains(&name) && is_a_time(it));
        let words: Vec<_> = name.split('_').collect();
        let has_one_more = |heading: &Heading| {
            heading.words.split_last().is_some_and(|(last, rest)| {
                rest == words && ["time", "duration"].contains(&last.as_str())
            })
        };
        let tests: [&dyn Fn(usize) -> bool; 4] = [
            &|it| headings[it].is_called(name) && (of_format.is_none() || self.has_numbers(it)),
            &|it| Some(it) == of_format,
            &|it| headings[it].words == words && self.has_numbers(it),
            &|it| has_one_more(&headings[it]) && self.has_amounts(it),
        ];
        for test in tests {
            match self.preview.columns().filter(|&column| test(column)).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(Some(self.for_attribute(only, name))),
                ref tied => return Err(self.tie(name, tied)),
            }
        }
        Ok(None)
    }

    /// An attribute such as `delay_ms` has its unit in its name, and so holds the plain numbers.
    fn for_attribute(&self, index: usize, name: &str) -> Column {
        let mut column = self.column(index);
        let source = self.preview.headings()[index].mark_source;
        if source == MarkSource::Word && spelling::same(&column.name, name) {
            column.mark = super::heading::Mark::None;
        }
        column
    }
}
