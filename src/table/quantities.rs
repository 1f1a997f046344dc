//! Reads the cells of a column as numbers with their units.

use super::column::Column;
use super::content::is_empty;
use super::error::{Error, Remedy, Result, shown};
use super::heading::Mark;
use super::numbers::NumberReader;
use super::preview::Preview;
use super::row::Row;
use super::units::Unit;
use crate::expr::{Dimension, Scope};

/// Far above any real quantity, and low enough that no sum of squares overflows.
const LARGEST: f64 = 1e30;

pub struct Quantities {
    pub column: Column,
    /// That of its plain numbers.
    pub unit: Option<Unit>,
    /// There is no dimension if a cell may be of any kind.
    dimension: Option<Dimension>,
    numbers: NumberReader,
    /// The unit that the latest cell had of its own, as it was written.
    latest: Option<(String, Unit)>,
}

/// A cell, as it is written.
pub enum Written {
    Plain(f64),
    /// It has a unit or colons of its own. The value is in seconds, bits and the like.
    InBaseUnits(f64, Dimension),
}

impl Quantities {
    /// `key` is the column's role or attribute, for an error's fix.
    pub fn new(
        preview: &Preview,
        column: Column,
        key: &str,
        dimension: Option<Dimension>,
    ) -> Result<Self> {
        let unit = column.unit(key)?;
        if let Some((unit, wanted)) = unit.as_ref().zip(dimension)
            && unit.dimension() != wanted
        {
            let cause = format!("the unit of column `{}` is not one for {wanted}", column.name);
            let fix =
                format!("choose another column, or give it a unit as in `{}`", wanted.example());
            return Err(Error::new(cause, fix));
        }
        let numbers = preview.number_reader(column.index);
        Ok(Self { column, unit, dimension, numbers, latest: None })
    }

    /// The value in seconds, bits and the like, or none for an empty cell.
    pub fn read(&mut self, row: &Row) -> Result<Option<f64>> {
        let value = match self.as_written(row)? {
            None => return Ok(None),
            Some(Written::Plain(number)) => number * self.unit.as_ref().map_or(1.0, Unit::size),
            Some(Written::InBaseUnits(value, _)) => value,
        };
        let dimension = self.dimension.unwrap_or(Dimension::NUMBER);
        if value.abs() <= LARGEST && (value >= 0.0 || dimension == Dimension::NUMBER) {
            return Ok(Some(value));
        }
        let cause = format!("`{}` cannot be {dimension}", shown(row.cell(self.column.index)));
        Err(Error::new(cause, "use a value from 0 to 1e30").at(row.line))
    }

    /// As [`Self::read`], where an empty cell is an error.
    pub fn require(&mut self, row: &Row) -> Result<f64> {
        self.read(row)?.ok_or_else(|| empty_cell(&self.column, row))
    }

    pub fn as_written(&mut self, row: &Row) -> Result<Option<Written>> {
        let cell = row.cell(self.column.index);
        if is_empty(cell) {
            return Ok(None);
        }
        let wanted = self.dimension.or(self.unit.as_ref().map(Unit::dimension));
        let is_worded =
            cell.ends_with(|c: char| c.is_alphabetic() || c == '%') || cell.contains(':');
        let own = is_worded.then(|| self.with_own_unit(cell)).flatten();
        match own.filter(|&(_, dimension)| wanted.is_none_or(|wanted| wanted == dimension)) {
            Some((value, dimension)) => Ok(Some(Written::InBaseUnits(value, dimension))),
            None => self.numbers.read(cell).map(|it| Some(Written::Plain(it))).map_err(|error| {
                let cause = format!("in column `{}`, {}", self.column.name, error.cause);
                let fix = match cell.matches(':').count() {
                    1 => "say in its header whether it is `(mm:ss)` or `(hh:mm)`".to_owned(),
                    _ => error.fix,
                };
                Error { cause, fix, ..error }.at(row.line)
            }),
        }
    }

    /// The unit that the latest cell had of its own.
    pub fn unit_of_cell(&self) -> Option<&Unit> {
        self.latest.as_ref().map(|(_, unit)| unit)
    }

    /// The symbol of its own unit, or else of the latest cell's.
    pub fn symbol(&self) -> Option<&str> {
        self.unit.as_ref().or(self.unit_of_cell()).map(|unit| unit.symbol.as_str())
    }

    /// `20 ms`, `0:01:30`, `1h 30m`, or anything else that a deck could say.
    fn with_own_unit(&mut self, cell: &str) -> Option<(f64, Dimension)> {
        /// No quantity takes more letters to write.
        const LONGEST: usize = 200;
        if cell.contains(':') {
            return Some((self.with_colons(cell)?, Dimension::TIME));
        }
        let last_digit =
            cell.rfind(|c: char| c.is_ascii_digit()).filter(|_| cell.len() <= LONGEST)?;
        let (number, name) = cell.split_at(last_digit + 1);
        if self.latest.as_ref().is_none_or(|(known, _)| known != name) {
            self.latest = Unit::called(name).map(|unit| (name.to_owned(), unit));
        }
        if let Some((_, unit)) = &self.latest
            && let Ok(number) = number.parse().or_else(|_| self.numbers.read(number))
        {
            return Some((unit.times(number), unit.dimension())).filter(|it| it.0.is_finite());
        }
        if let Ok(value) = Scope::default().evaluate(cell) {
            let scalar = value.scalar().ok()?;
            return scalar.constant().filter(|it| it.is_finite()).zip(scalar.dimension());
        }
        // `5 m` may be metres, but `1m 30s` and `PT5M` are plain.
        let duration =
            cell.parse::<jiff::SignedDuration>().ok().filter(|_| number.parse::<f64>().is_err());
        duration.map(|duration| (duration.as_secs_f64(), Dimension::TIME))
    }

    /// `10:30` may be hours or minutes, so it needs a header such as `(mm:ss)`.
    fn with_colons(&self, cell: &str) -> Option<f64> {
        let last_part = match (cell.matches(':').count(), &self.column.mark) {
            (2, _) => 1.0,
            (1, &Mark::Clock(seconds)) => seconds,
            _ => return None,
        };
        let (whole, last) = cell.rsplit_once(':')?;
        let Ok(last) = last.replace(',', ".").parse::<f64>() else {
            return crate::text::calendar::clock(cell);
        };
        let (first, middle) = whole.split_once(':').unwrap_or(("0", whole));
        let [first, middle] = [first, middle].map(|part| part.parse::<u32>().ok().map(f64::from));
        let is_sound = (0.0..61.0).contains(&last) && (middle? < 60.0 || !whole.contains(':'));
        is_sound.then_some((3600.0 * first? + 60.0 * middle? + last) * last_part)
    }
}

pub fn empty_cell(column: &Column, row: &Row) -> Error {
    let name = &column.name;
    Error::new(format!("column `{name}` is empty"), "fill it in, or leave such rows out with")
        .with(Remedy::Where(format!("{name} != N/A")))
        .at(row.line)
}
