//! Holds rows against a `where` condition: as numbers or dates if its value is one, and else as text.

use super::condition::{Condition, Operator};
use super::content::{Content, is_empty};
use super::dates::{Instant, instant_of};
use super::error::{Error, Result};
use super::heading::Mark;
use super::moments::{Moment, Moments};
use super::numbers::looks_numeric;
use super::preview::Preview;
use super::quantities::{Quantities, Written};
use super::row::Row;
use crate::expr::Scope;
use crate::text::calendar;

pub struct Filter {
    pub condition: Condition,
    pub column: usize,
    comparison: Comparison,
    /// Its value looks like a list, a pattern or a name, and no row has been left out for it.
    is_doubtful: bool,
}

enum Comparison {
    Text,
    /// The value is in the column's own unit, unless it has a unit itself.
    Number {
        cells: Box<Quantities>,
        value: f64,
        has_unit: bool,
    },
    Date(Box<Moments>, Instant),
}

impl Filter {
    pub fn new(condition: Condition, preview: &Preview) -> Result<Self> {
        let mut column = preview.named(&condition.column)?;
        let index = column.index;
        let text = condition.value.as_str();
        let scalar = Scope::default().evaluate(text).ok().and_then(|it| it.scalar().ok().cloned());
        let dimension = scalar.as_ref().and_then(|scalar| scalar.dimension());
        let content = preview.contents[index];
        let is_dated = content.is_dated() || preview.dates_for(index).is_some();
        let comparison = match scalar.and_then(|scalar| scalar.constant()) {
            _ if matches!(condition.operator, Operator::Contains | Operator::Lacks) => {
                Comparison::Text
            }
            Some(value) if looks_numeric(text) => {
                column.mark = Mark::None;
                let cells = Box::new(Quantities::new(preview, column, "", None)?);
                Comparison::Number { cells, value, has_unit: false }
            }
            Some(value) if dimension.is_some() && content != Content::Text => {
                let cells = Box::new(Quantities::new(preview, column, "", dimension)?);
                if cells.unit.is_none() && preview.cells(index).any(looks_numeric) {
                    let name = &condition.column;
                    let cause = format!("column `{name}` has no unit to compare `{text}` with");
                    let fix = format!("write a plain number, or give one as in `{name} (ms)`");
                    return Err(Error::new(cause, fix));
                }
                Comparison::Number { cells, value, has_unit: true }
            }
            _ if is_dated && let Ok(date) = calendar::parse(text) => {
                Comparison::Date(Box::new(Moments::new(preview, column, "time")?), instant_of(date))
            }
            _ if condition.operator.is_ordering() => {
                let cause =
                    format!("`{condition}` needs a number, or a column of dates and a date");
                let fix = "write a value such as `200`, `2 s` or `2027-03-14 09:30`";
                return Err(Error::new(cause, fix));
            }
            _ => Comparison::Text,
        };
        let is_no_number =
            content == Content::Number && matches!(comparison, Comparison::Text) && !is_empty(text);
        let is_doubtful = condition.operator == Operator::Unequal && is_no_number
            || matches!(condition.operator, Operator::Unequal | Operator::Lacks)
                && text.contains([',', '|', '*']);
        Ok(Self { condition, column: index, comparison, is_doubtful })
    }

    /// A warning, for the end of the table.
    pub fn doubt(&self) -> Option<Error> {
        self.is_doubtful.then(|| {
            let fix = "its value is taken as it stands, so give a condition for each value";
            Error::new(format!("`{}` leaves out no row", self.condition), fix)
        })
    }

    /// A cell that is empty, or is a word where a number belongs, is neither less nor more.
    pub fn keeps(&mut self, row: &Row) -> Result<bool> {
        let cell = row.cell(self.column);
        let order = match &mut self.comparison {
            Comparison::Text => None,
            _ if is_empty(cell) => None,
            Comparison::Number { cells, value, has_unit } => match cells.as_written(row) {
                Ok(Some(Written::Plain(number))) => {
                    let unit = cells.unit.as_ref().filter(|_| *has_unit);
                    unit.map_or(number, |unit| unit.times(number)).partial_cmp(value)
                }
                Ok(Some(Written::InBaseUnits(number, _))) => number.partial_cmp(value),
                Err(error) if looks_numeric(cell) => return Err(error),
                _ => None,
            },
            Comparison::Date(cells, value) => match cells.read(row)? {
                Some(Moment::Date(date)) => Some(date.cmp(value)),
                _ => None,
            },
        };
        let holds = match order {
            Some(order) => self.condition.operator.accepts(order),
            None => self.condition.holds_for_text(cell),
        };
        self.is_doubtful &= holds;
        Ok(holds)
    }
}
