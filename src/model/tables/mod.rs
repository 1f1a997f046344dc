//! Traces and contact windows, from the tables that a deck names.

mod cells;
mod rows;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use jiff::civil::DateTime;

use super::{Block, Kind, Symbols, files};
use crate::calendar::Order;
use crate::deck::{Problems, Word};
use crate::encoding;
use crate::sheet::{Decimal, Error, Hints, Sheet};

/// Rows in order of time, with every value in base units.
#[derive(Debug, Clone, Default)]
pub struct Table {
    pub times: Vec<f64>,
    pub columns: Vec<(Column, Vec<f64>)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    /// Of a window.
    End,
    Size,
    Priority,
    Class,
    Attribute(usize),
}

impl Table {
    pub fn column(&self, wanted: Column) -> Option<&[f64]> {
        self.columns.iter().find(|(column, _)| *column == wanted).map(|(_, values)| &values[..])
    }
}

/// All that decides what a file's cells mean.
#[derive(Debug, Clone, PartialEq)]
pub struct Request {
    kind: Kind,
    order: Option<Order>,
    decimal: Option<Decimal>,
    start: Option<DateTime>,
    symbols: Symbols,
}

impl Request {
    pub fn of(block: &Block, kind: Kind, start: Option<DateTime>, symbols: &Symbols) -> Self {
        let order = match block.choice("dates") {
            "dmy" => Some(Order::DayFirst),
            "mdy" => Some(Order::MonthFirst),
            _ => None,
        };
        let decimal = match block.choice("decimal") {
            "point" => Some(Decimal::Point),
            "comma" => Some(Decimal::Comma),
            _ => None,
        };
        Self { kind, order, decimal, start, symbols: symbols.clone() }
    }
}

/// The latest reading of each file. Clones share it, so the blocks of an array and the points of an
/// experiment read a table once.
#[derive(Debug, Clone, Default)]
pub struct Tables(Arc<Mutex<HashMap<PathBuf, Reading>>>);

#[derive(Debug)]
struct Reading {
    request: Request,
    table: Result<Arc<Table>, Error>,
    is_encoding_guessed: bool,
}

impl Tables {
    /// The table that `word` names, from `folder`.
    pub fn get(
        &self,
        word: &Word,
        folder: &Path,
        request: Request,
        problems: &mut Problems,
    ) -> Option<Arc<Table>> {
        let path = folder.join(&word.text);
        let file = files::open(&path, word, problems)?;
        let mut readings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if readings.get(&path).is_none_or(|known| known.request != request) {
            let sheet = Sheet::open(file, Hints { delimiter: None, decimal: request.decimal });
            let is_encoding_guessed = sheet.as_ref().is_ok_and(|sheet| sheet.is_encoding_guessed);
            let table = sheet.and_then(|sheet| rows::read(sheet, &request)).map(Arc::new);
            readings.insert(path.clone(), Reading { request, table, is_encoding_guessed });
        }
        let Reading { table, is_encoding_guessed, .. } = &readings[&path];
        if *is_encoding_guessed {
            let warning = encoding::guess_warning(path.display());
            problems.warn(&word.span, warning.cause, warning.fix);
        }
        let report = |error: &Error| {
            let fix = match error.needs_decimal_mark {
                true => "set this block's `decimal` to `comma` or `point`",
                false => &error.fix,
            };
            problems.error(&word.span, format!("{}: {error}", path.display()), fix);
        };
        table.as_ref().map_err(report).ok().cloned()
    }
}
