//! Columns of measurements, for `analyze`, `fit` and `empirical`.

use std::collections::HashMap;
use std::io::Read;

use indexmap::IndexSet;
use jiff::civil::DateTime;

use super::column::Column;
use super::content::{Content, is_empty, mostly};
use super::error::{Error, Remedy, Result, shown};
use super::heading::{Mark, MarkSource};
use super::numbers::looks_numeric;
use super::options::Options;
use super::preview::Preview;
use super::quantities::{Quantities, Written};
use super::roles::Role;
use super::row::Row;
use super::sheet::{Purpose, Sheet};
use super::units::Unit;
use crate::expr::Dimension;
use crate::results::TableRead;
use crate::text::spelling;
use crate::text::thousands::counted;

/// Gives each row's group and values, in the file's order and in each column's own unit.
pub struct Samples {
    pub sheet: Sheet,
    pub columns: Vec<Measurements>,
    pub groups: Groups,
}

/// One column of samples.
pub struct Measurements {
    /// What results call it.
    pub name: String,
    cells: Quantities,
    /// That of its header, or else of its first cell. An error if it is none that we know.
    pub unit: Result<Option<Unit>>,
    /// The value in the present row, unless its cell is empty.
    pub value: Option<f64>,
    count: u64,
    sum: f64,
    range: [f64; 2],
}

/// The values of the rows that have one name in the column of `by`.
#[derive(Debug, Clone, Default)]
pub struct Group {
    /// There is no name if the rows are not grouped.
    pub name: Option<String>,
    pub values: Vec<f64>,
    pub first_arrival: Option<DateTime>,
}

impl Group {
    /// The name of the group whose cell is empty.
    pub const EMPTY: &str = "(empty)";
}

/// The groups that `by` makes, in the order of their first rows. Without it there is one.
pub struct Groups {
    column: Option<Column>,
    pub names: IndexSet<String>,
    /// The place of each spelling so far. Cells that `==` takes as equal, such as `a` and `A`,
    /// share one.
    places: HashMap<String, usize>,
}

impl Groups {
    pub(super) fn new(preview: &Preview) -> Result<Self> {
        let column = preview.options.by.as_ref().map(|by| preview.named(by)).transpose()?;
        Ok(Self { column, names: IndexSet::new(), places: HashMap::new() })
    }

    /// The place of a row's group.
    pub fn of(&mut self, row: &Row) -> Result<usize> {
        const MOST: usize = 1000;
        let Some(column) = &self.column else { return Ok(0) };
        let cell = row.cell(column.index);
        let name =
            if cell.is_empty() { Group::EMPTY } else { &cell[..cell.floor_char_boundary(500)] };
        if let Some(&place) = self.places.get(name) {
            return Ok(place);
        } else if self.places.len() == MOST {
            let cause =
                format!("`--by` may make 1,000 groups, and `{}` has more values", column.name);
            let fix = "choose another column, or keep fewer rows with `--where`";
            return Err(Error::new(cause, fix).at(row.line));
        }
        let number = name.parse::<f64>().ok();
        let is_equal = |known: &String| {
            spelling::same(known, name) || (number.is_some() && number == known.parse().ok())
        };
        let place = self.names.iter().position(is_equal);
        let place = place.unwrap_or_else(|| self.names.insert_full(name.to_owned()).0);
        self.places.insert(name.to_owned(), place);
        Ok(place)
    }

    pub(super) fn note(&self, account: &mut TableRead) {
        account.columns.extend(self.column.iter().map(|by| ("by".to_owned(), by.as_read(None))));
    }
}

impl Samples {
    /// With no `wanted` columns, it takes the format's durations, or else the only column of numbers.
    pub fn open(source: Box<dyn Read>, options: &Options, wanted: &[&str]) -> Result<Self> {
        Self::of(Sheet::open(source, options, Purpose::Samples(wanted))?, wanted)
    }

    pub(super) fn of(mut sheet: Sheet, wanted: &[&str]) -> Result<Self> {
        let preview = &sheet.preview;
        let groups = Groups::new(preview)?;
        let chosen = match wanted {
            [] => vec![usual_column(preview, &groups).map_err(|error| sheet.explain(error))?],
            _ => wanted.iter().map(|name| preview.named(name)).collect::<Result<_, _>>()?,
        };
        let mut columns = Vec::new();
        for column in chosen {
            let heading = &preview.headings()[column.index];
            if let Column { name, mark: Mark::Unknown(text), .. } = &column
                && heading.mark_source == MarkSource::RowOfUnits
            {
                let text = shown(text);
                let cause = format!(
                    "`{text}` under `{name}` is left out, being neither a number nor a unit"
                );
                sheet.warnings.push(Error::new(cause, "correct it if it is meant as one"));
            }
            columns.push(Measurements::new(preview, column)?);
        }
        Ok(Self { sheet, columns, groups })
    }

    /// Moves to the next row, and gives its group.
    pub fn advance(&mut self) -> Result<Option<usize>> {
        let sheet = &mut self.sheet;
        let has_row = if sheet.preview.options.is_streamed {
            sheet.advance()?
        } else {
            sheet.advance_holding(1, |_| {})?
        };
        if !has_row {
            return self.finish().map(|()| None);
        }
        for column in &mut self.columns {
            column.read(&sheet.row)?;
            column.refuse_a_bare_total(sheet)?;
        }
        self.groups.of(&sheet.row).map(Some)
    }

    fn finish(&mut self) -> Result<()> {
        let rows = self.sheet.account.rows;
        for column in &self.columns {
            let Measurements { name, count, .. } = column;
            if column.is_the_sum() && self.sheet.preview.layout.may_have_totals {
                let cause = format!("the last value of `{name}` is the sum of the others");
                self.sheet.warnings.push(Error::new(cause, "remove its row, if that is a total"));
            }
            if *count == 0 {
                return Err(Error::new(format!("column `{name}` is empty"), "choose another"));
            } else if *count < rows {
                let empty = counted(rows - count, "row");
                let cause =
                    format!("column `{name}` is empty in {empty}, which the figures leave out");
                self.sheet.warnings.push(Error::new(cause, ""));
            }
        }
        Ok(())
    }

    pub fn account(&self) -> TableRead {
        let mut account = self.sheet.account.clone();
        for (number, column) in (1..).zip(&self.columns) {
            let key = if number == 1 { "value".to_owned() } else { format!("value {number}") };
            let unit = column.known_unit().map(|unit| &*unit.symbol).filter(|it| !it.is_empty());
            account.columns.insert(key, column.cells.column.as_read(unit));
        }
        if let [only] = &self.columns[..] {
            account.range = Some(only.range);
        }
        self.groups.note(&mut account);
        account
    }
}

impl Measurements {
    fn new(preview: &Preview, mut column: Column) -> Result<Self> {
        let unit = column.unit("");
        if unit.is_err() {
            column.mark = Mark::None;
        }
        // In k6's files the column is `metric_value`, whichever metric is kept.
        let is_service = preview.with_role(Role::Service) == Some(column.index);
        let metric = preview.layout.metric.clone().filter(|_| is_service);
        Ok(Self {
            name: metric.unwrap_or_else(|| column.name.clone()),
            cells: Quantities::new(preview, column, "", None)?,
            unit,
            value: None,
            count: 0,
            sum: 0.0,
            range: [f64::INFINITY, f64::NEG_INFINITY],
        })
    }

    fn known_unit(&self) -> Option<&Unit> {
        self.unit.as_ref().ok()?.as_ref()
    }

    fn read(&mut self, row: &Row) -> Result<()> {
        self.value = None;
        let Some(written) = self.cells.as_written(row)? else { return Ok(()) };
        let has_a_unit = self.known_unit().is_some();
        self.value = match written {
            Written::Plain(number) if self.cells.unit.is_some() || !has_a_unit => Some(number),
            Written::InBaseUnits(value, dimension) => {
                if self.count == 0 && !has_a_unit {
                    let seconds = Unit::called("s").filter(|_| dimension == Dimension::TIME);
                    self.unit = Ok(self.cells.unit_of_cell().cloned().or(seconds));
                }
                let unit = self.known_unit().filter(|unit| unit.dimension() == dimension);
                unit.map(|unit| unit.number_for(value))
            }
            Written::Plain(_) => None,
        };
        let Some(value) = self.value else {
            let Self { name, cells, .. } = self;
            let cell = shown(row.cell(cells.column.index));
            let cause =
                format!("in column `{name}`, `{cell}` is not in the unit of the rows above");
            let fix = "give a unit in the header, or in every cell";
            return Err(Error::new(cause, fix).at(row.line));
        };
        self.count += 1;
        self.sum += value;
        self.range = [self.range[0].min(value), self.range[1].max(value)];
        Ok(())
    }

    /// Whether the present value is the sum of those above it.
    fn is_the_sum(&self) -> bool {
        let value = self.value.filter(|&value| self.count > 3 && value != 0.0);
        value.is_some_and(|value| (self.sum - 2.0 * value).abs() <= 1e-9 * value.abs())
    }

    /// A spreadsheet's sum may have no label, but only an empty cell where the others have their
    /// names.
    fn refuse_a_bare_total(&self, sheet: &Sheet) -> Result<()> {
        let preview = &sheet.preview;
        if !(self.is_the_sum() && preview.layout.may_have_totals && sheet.row.cell(0).is_empty())
            || is_empty(preview.rows[0].cell(0))
        {
            return Ok(());
        }
        let cause = "this row is a total, and not data: it has the sum of the rows above, and no first cell";
        let remedy = Remedy::Where(format!("{} != N/A", preview.headings()[0].name));
        Err(Error::new(cause, "remove it, or leave it out with").with(remedy).at(sheet.row.line))
    }
}

fn usual_column(preview: &Preview, groups: &Groups) -> Result<Column> {
    let others =
        || preview.columns().filter(|&it| groups.column.as_ref().is_none_or(|by| by.index != it));
    let is_plain = |&column: &usize| {
        mostly(&preview.cells(column).take(200).collect::<Vec<_>>(), looks_numeric)
    };
    let mut found: Vec<_> = preview.with_role(Role::Service).into_iter().collect();
    if found.is_empty() {
        found.extend(others().filter(is_plain));
    }
    if found.is_empty() {
        found.extend(others().filter(|&column| preview.contents[column] == Content::Number));
    }
    match found[..] {
        [only] => Ok(Column::at(only, preview.headings())),
        [] => Err(Error::new("no column holds numbers", "name the column with `--column`")),
        _ => {
            let names = preview.names(found).replace('`', "");
            let cause = format!("several columns hold numbers: {names}");
            Err(Error::new(cause, "choose one with `--column`"))
        }
    }
}
