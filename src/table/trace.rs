//! A trace: a row for each message, with its time and whatever else is known of it.

use std::io::Read;

use indexmap::IndexMap;

use super::arrivals::Arrivals;
use super::choice::Chooser;
use super::column::Column;
use super::error::{Error, Remedy, Result};
use super::heading::Mark;
use super::origin::Origin;
use super::quantities::Quantities;
use super::roles::Role;
use super::row::Row;
use super::sheet::{Purpose, Sheet};
use super::sizes;
use super::timetable::{Attribute, Field, Request, Table};
use crate::expr::Dimension;
use crate::text::spelling;

/// What `columns` may name in a trace, besides attributes.
pub const ROLES: [Role; 5] = [Role::Time, Role::Interval, Role::Size, Role::Priority, Role::Class];

enum Cells {
    Quantities(Box<Quantities>),
    Labels(Column),
}

pub fn read(source: Box<dyn Read>, request: &Request) -> Result<Table> {
    let mut sheet = Sheet::open(source, &request.options, Purpose::Replay)?;
    let attributes = request.attributes.iter().map(|attribute| attribute.name.as_str());
    let keys: Vec<_> = ROLES.iter().map(|role| role.name()).chain(attributes).collect();
    let mut chooser = Chooser::new(&sheet.preview, &request.columns, &keys)?;
    let mut arrivals = Arrivals::choose(&mut chooser).map_err(|error| sheet.explain(error))?;
    let mut further = further_columns(&mut chooser, request, arrivals.column())?;
    sheet.warnings.extend(chooser.warnings);

    let mut origin = Origin::new(request.options.start);
    let mut labels = IndexMap::new();
    let mut times = Vec::new();
    let mut fields: Vec<_> = further.iter().map(|(field, ..)| (*field, Vec::new())).collect();
    while sheet.advance_holding(1 + further.len(), |row| arrivals.pass_over(row))? {
        let row = &sheet.row;
        let time = origin.seconds(arrivals.read(row)?, row)?;
        if time < 0.0 && request.options.start.is_some() {
            let fix = "set the run's `start` no later than the first row or leave it out, or keep the later rows with";
            let start = request.options.start.unwrap_or_default();
            let remedy = Remedy::Where(format!("{} >= {start}", arrivals.column().name));
            return Err(Error::new("this is before the run starts", fix).with(remedy).at(row.line));
        }
        times.push(time);
        for ((field, _, cells), (_, values)) in further.iter_mut().zip(&mut fields) {
            values.push(match cells {
                Cells::Labels(column) => place_of_label(row, column, &mut labels)?,
                Cells::Quantities(cells) if *field == Field::Priority => {
                    cells.read(row)?.unwrap_or(f64::NAN)
                }
                Cells::Quantities(cells) => cells.require(row)?,
            });
        }
    }

    let (key, read) = arrivals.as_read(&sheet.preview);
    sheet.note(key, read);
    for (field, key, cells) in &further {
        let read = match cells {
            Cells::Labels(column) => column.as_read(None),
            Cells::Quantities(cells) => {
                let symbol = cells.symbol().filter(|it| !it.is_empty());
                cells.column.as_read(symbol.or((*field == Field::Size).then_some("bit")))
            }
        };
        sheet.note(key, read);
    }
    Ok(Table { labels: labels.into_iter().collect(), ..Table::new(times, fields, &origin, sheet) })
}

/// An empty cell is a label too, since `none` may be the name of a class.
fn place_of_label(row: &Row, column: &Column, labels: &mut IndexMap<String, u64>) -> Result<f64> {
    /// Twice the classes that a deck may have, since names ignore case.
    const MOST: usize = 2000;
    let cell = row.cell(column.index);
    if let Some(place) = labels.get_index_of(cell) {
        return Ok(place as f64);
    }
    if labels.len() == MOST || cell.len() > 1000 {
        let cause =
            format!("column `{}` has too many classes, or too long a name for one", column.name);
        return Err(Error::new(cause, "a deck may have 1,000; choose another column").at(row.line));
    }
    Ok(labels.insert_full(cell.to_owned(), row.line).0 as f64)
}

/// What a trace says of its messages besides their times, each with its key in `columns`.
fn further_columns<'a>(
    chooser: &mut Chooser,
    request: &'a Request,
    time: &Column,
) -> Result<Vec<(Field, &'a str, Cells)>> {
    let preview = chooser.preview;
    let mut found = Vec::new();
    let quantities = |column, key: &str, dimension| {
        Quantities::new(preview, column, key, dimension)
            .map(|cells| Cells::Quantities(Box::new(cells)))
    };
    if let Some(column) = sizes::choose(chooser, time, request)? {
        let cells = quantities(column, "size", Some(Dimension::SIZE))?;
        found.push((Field::Size, "size", cells));
    }
    let is_numeric = |column| column != time.index && chooser.has_amounts(column);
    if let Some(priority) = chooser.choose(Role::Priority, is_numeric)? {
        let column = Column { mark: Mark::None, ..chooser.accept(Role::Priority, priority) };
        let cells = quantities(column, "priority", Some(Dimension::NUMBER))?;
        found.push((Field::Priority, "priority", cells));
    }
    if let Some(class) = chooser.choose(Role::Class, |column| column != time.index)? {
        found.push((Field::Class, "class", Cells::Labels(chooser.accept(Role::Class, class))));
    }
    for (index, attribute @ Attribute { name, .. }) in request.attributes.iter().enumerate() {
        if let Some(mut column) = chooser.attribute(name)? {
            convert_once(&mut column, attribute, chooser);
            found.push((Field::Attribute(index), name, quantities(column, name, None)?));
        }
    }
    Ok(found)
}

/// A deck that says `elapsed ms` converts the column's numbers itself, so they are left as they are.
fn convert_once(column: &mut Column, attribute: &Attribute, chooser: &mut Chooser) {
    let Attribute { name, factors } = attribute;
    let is_applied =
        |size: f64| size != 1.0 && factors.iter().any(|factor| (factor / size - 1.0).abs() < 1e-9);
    let Some(unit) = column.mark.unit().filter(|unit| is_applied(unit.size())) else { return };
    if !spelling::same(&column.name, name) || chooser.is_assigned(name) {
        let cause = format!(
            "the deck converts `{name}` from {}, so the numbers of column `{}` are taken as they stand",
            unit.symbol, column.name
        );
        let fix = format!("write a plain `{name}`, since its column's unit is known");
        chooser.warnings.push(Error::new(cause, fix));
    }
    column.mark = Mark::None;
}
