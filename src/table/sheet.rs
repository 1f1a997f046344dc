//! An open table of any format: its columns, and then its rows one by one.

use std::io::Read;

use itertools::Itertools;

use super::error::{Error, Result, listed};
use super::filter::Filter;
use super::formats::{self, Records};
use super::lines::{HEAD, Lines};
use super::options::Options;
use super::packing;
use super::preview::Preview;
use super::row::Row;
use super::totals::Totals;
use crate::results::{ColumnRead, TableRead};
use crate::text::thousands::count;

/// Gives only the rows of data that meet the conditions. Rows stream, so it takes little memory.
pub struct Sheet {
    pub preview: Preview,
    pub row: Row,
    /// What the user should know, each as a cause and a fix.
    pub warnings: Vec<Error>,
    records: Box<dyn Records>,
    /// How many of the preview's rows have been given.
    previewed: usize,
    /// What ended the preview. It waits its turn, so that errors come in the order of their rows.
    fault: Option<Error>,
    filters: Vec<Filter>,
    totals: Option<Totals>,
    /// What has been read so far. The caller adds the columns and the span.
    pub account: TableRead,
}

/// What the rows are read as.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose<'a> {
    Replay,
    /// The table is read for samples, in the columns that the user has named.
    Samples(&'a [&'a str]),
}

impl Sheet {
    pub fn open(source: Box<dyn Read>, options: &Options, purpose: Purpose) -> Result<Self> {
        let mut options = options.clone();
        let mut account = TableRead::default();
        let bytes = packing::unpack(source, &options, &mut account)?;
        if account.sheet.is_some() {
            options.conditions.retain(|condition| !condition.is_about("sheet"));
            options.delimiter = Some(b'\t');
        }
        let mut warnings = Vec::new();
        let (head, lines) = Lines::open(bytes, &mut warnings)?;
        let wanted = if let Purpose::Samples(wanted) = purpose { wanted } else { &[] };
        let (mut layout, mut records) = formats::open(&head, lines, &options, wanted)?;
        if purpose == Purpose::Replay {
            layout.objection_to_replay.take().map_or(Ok(()), Err)?;
        }
        let is_plain_sheet = account.sheet.is_some() && layout.format == "CSV";
        account.format = if is_plain_sheet { "workbook" } else { layout.format }.to_owned();
        let (rows, fault) = first_rows(&mut *records);
        let preview = Preview::new(layout, options, rows);
        let filters = filters(&preview)?;
        account.conditions = filters.iter().map(|filter| filter.condition.to_string()).collect();
        let may_have_totals = preview.layout.may_have_totals;
        Ok(Self {
            totals: may_have_totals.then(|| Totals::new(&preview, purpose != Purpose::Replay)),
            preview,
            row: Row::default(),
            warnings,
            records,
            previewed: 0,
            fault,
            filters,
            account,
        })
    }

    /// Moves to the next row, and says whether there was one.
    pub fn advance(&mut self) -> Result<bool> {
        self.advance_past(|_| {})
    }

    fn advance_past(&mut self, mut left_out: impl FnMut(&Row)) -> Result<bool> {
        'rows: while self.next_record()? {
            for filter in &mut self.filters {
                if !filter.keeps(&self.row)? {
                    self.account.left_out += 1;
                    left_out(&self.row);
                    continue 'rows;
                }
            }
            if let Some(totals) = &mut self.totals {
                totals.check(&self.row)?;
            }
            self.account.rows += 1;
            return Ok(true);
        }
        if let Some(totals) = &mut self.totals {
            totals.check_foot()?;
        }
        if self.account.rows == 0 {
            return Err(self.no_rows());
        }
        self.warnings.extend(self.records.warnings());
        self.warnings.extend(self.filters.iter().filter_map(Filter::doubt));
        Ok(false)
    }

    /// As [`Self::advance`], for a reader that holds so many cells of each row in memory.
    /// `left_out` is shown each row that the conditions pass over.
    pub fn advance_holding(&mut self, cells: usize, left_out: impl FnMut(&Row)) -> Result<bool> {
        const MOST_ROWS: usize = 10_000_000;
        const MOST_CELLS: usize = 40_000_000;
        let most = MOST_ROWS.min(MOST_CELLS / cells) as u64;
        let has_row = self.advance_past(left_out)?;
        if self.account.rows > most {
            let cause = format!("this table may have {} rows", count(most));
            return Err(Error::new(cause, "use a part of it").at(self.row.line));
        }
        Ok(has_row)
    }

    fn next_record(&mut self) -> Result<bool> {
        if let Some(row) = self.preview.rows.get(self.previewed) {
            self.row.clone_from(row);
            self.previewed += 1;
            return Ok(true);
        }
        self.fault.take().map_or_else(|| self.records.next(&mut self.row), Err)
    }

    /// An error that is about the columns may have its true cause in a row that could not be read.
    pub fn explain(&self, error: Error) -> Error {
        self.fault.clone().filter(|_| self.preview.rows.is_empty()).unwrap_or(error)
    }

    fn no_rows(&self) -> Error {
        let is_never_met = |filter: &&Filter| {
            !self.preview.cells(filter.column).any(|cell| filter.condition.holds_for_text(cell))
        };
        let guilty = self.filters.iter().find(is_never_met).or(self.filters.first());
        match guilty.filter(|_| self.account.left_out > 0) {
            Some(filter) => {
                let values = self.preview.cells(filter.column).unique();
                let name = &filter.condition.column;
                let fix = format!("the first rows of `{name}` have {}", listed(values));
                Error::new(format!("no row has `{}`", self.account.conditions.join("` and `")), fix)
            }
            None => self.records.warnings().pop().unwrap_or_else(|| {
                let cause = format!("this {} has no rows of data", self.account.format);
                Error::new(cause, "give a file that has some")
            }),
        }
    }

    /// Notes in the account which column had a role.
    pub fn note(&mut self, key: &str, read: ColumnRead) {
        self.account.columns.insert(key.to_owned(), read);
    }
}

fn first_rows(records: &mut dyn Records) -> (Vec<Row>, Option<Error>) {
    const MOST_ROWS: usize = 2000;
    let mut rows = Vec::new();
    let mut weight = 0;
    while rows.len() < MOST_ROWS && weight < 8 * HEAD {
        let mut row = Row::default();
        match records.next(&mut row) {
            Ok(true) => weight += row.weight(),
            Ok(false) => break,
            Err(error) => return (rows, Some(error)),
        }
        rows.push(row);
    }
    (rows, None)
}

/// The user's conditions, after the format's own unless they or `by` choose by the same column.
fn filters(preview: &Preview) -> Result<Vec<Filter>> {
    let new = |condition| Filter::new(condition, preview);
    let mut filters: Vec<_> = preview.options.conditions.iter().cloned().map(new).try_collect()?;
    let by = preview.options.by.as_ref().map(|by| preview.named(by)).transpose()?;
    if let Some(usual) = preview.layout.usual_condition.clone().map(new).transpose()? {
        let overrules = |filter: &&Filter| {
            let own = &filter.condition;
            own.picks_from(&own.column) || !own.holds_for_text(&usual.condition.value)
        };
        let chosen = filters.iter().filter(overrules).map(|filter| filter.column);
        let mut chosen = chosen.chain(by.map(|by| by.index));
        if !chosen.any(|column| column == usual.column) {
            filters.insert(0, usual);
        }
    }
    Ok(filters)
}
