//! A trace or a table of windows, once it is read.

use std::sync::Arc;

use jiff::civil::DateTime;

use super::choice::Assignment;
use super::error::Error;
use super::options::Options;
use super::origin::Origin;
use super::sheet::Sheet;
use crate::expr::Dimension;
use crate::results::TableRead;

/// All that decides what a file's cells mean.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Request {
    pub options: Options,
    pub columns: Vec<Assignment>,
    /// The model's attributes, in their order.
    pub attributes: Vec<Attribute>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Attribute {
    pub name: String,
    /// The numbers that the deck multiplies it by: 0.001 for `elapsed ms`.
    pub factors: Vec<f64>,
}

/// Rows in order of time, with every value in seconds, bits and the like.
#[derive(Debug, Clone, Default)]
pub struct Table {
    pub times: Arc<Vec<f64>>,
    pub fields: Vec<(Field, Arc<Vec<f64>>)>,
    /// The date from which the times count, if the table has dates and the run has no `start`.
    pub origin: Option<DateTime>,
    /// The text of each class with the row that first has it. A class is its place here.
    pub labels: Vec<(String, u64)>,
    /// The unit of the levels, if their column has one.
    pub level_dimension: Option<Dimension>,
    pub account: TableRead,
    pub warnings: Vec<Error>,
}

/// What a table says of each row, besides its time. An empty class or priority is NaN.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Field {
    /// When a window closes.
    End,
    /// What `level` reads while a window is open.
    Level,
    Size,
    Priority,
    Class,
    Attribute(usize),
}

impl Table {
    pub fn field(&self, wanted: Field) -> Option<&[f64]> {
        self.fields.iter().find(|(field, _)| *field == wanted).map(|(_, values)| &values[..])
    }

    /// The time of its last message, or at which its last window closes.
    pub fn end(&self) -> f64 {
        self.field(Field::End).unwrap_or(&self.times).iter().copied().fold(f64::MIN, f64::max)
    }

    /// Sorts the rows that were read from `sheet` by time. Those of the same time keep their order.
    pub(super) fn new(
        mut times: Vec<f64>,
        mut fields: Vec<(Field, Vec<f64>)>,
        origin: &Origin,
        sheet: Sheet,
    ) -> Self {
        let mut account = sheet.account;
        if !times.is_sorted() {
            account.sorted = true;
            let mut order: Vec<_> = times.iter().copied().zip(0u32..).collect();
            order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            for values in fields.iter_mut().map(|(_, values)| values).chain([&mut times]) {
                *values = order.iter().map(|&(_, row)| values[row as usize]).collect();
            }
        }
        let mut table = Self {
            times: Arc::new(times),
            fields: fields.into_iter().map(|(field, values)| (field, Arc::new(values))).collect(),
            origin: origin.own(),
            warnings: sheet.warnings,
            ..Self::default()
        };
        let (first, last) = (table.times.first().copied().unwrap_or_default(), table.end());
        origin.note_span(first, last, &mut account);
        table.account = account;
        table
    }
}
