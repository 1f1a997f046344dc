//! Keeps what was read, so that the blocks of an array and the points of an experiment read a
//! table once.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::expr::Measured;
use crate::model::Kind;
use crate::results::TableRead;
use crate::table::{Error, Options, Request, Table, trace, windows};

/// The latest tables and columns that were read. Clones share them, across threads too.
#[derive(Debug, Clone, Default)]
pub struct Cache {
    tables: Arc<Recent<(Kind, Request), Table>>,
    /// Each is known by its name, if the call gives one, and by its options.
    pub(super) columns: Arc<Recent<(Option<String>, Options), SortedColumn>>,
}

/// A column as `empirical` needs it.
#[derive(Debug)]
pub struct SortedColumn {
    pub measured: Measured,
    pub account: TableRead,
    pub warnings: Vec<Error>,
}

impl Cache {
    pub fn table(
        &self,
        path: &Path,
        file: Box<dyn Read>,
        kind: Kind,
        request: Request,
    ) -> Result<Arc<Table>, Error> {
        let read = if kind == Kind::Trace { trace::read } else { windows::read };
        let cells = |table: &Table| table.times.len() * (1 + table.fields.len());
        self.tables.get(path, (kind, request), |(_, request)| read(file, request), cells)
    }
}

/// The latest readings, up to a number of them and of their cells.
#[derive(Debug)]
pub(super) struct Recent<R, T>(Mutex<Vec<Reading<R, T>>>);

#[derive(Debug)]
struct Reading<R, T> {
    path: PathBuf,
    request: R,
    result: Result<Arc<T>, Error>,
    cells: usize,
}

impl<R, T> Default for Recent<R, T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<R: PartialEq, T> Recent<R, T> {
    pub(super) fn get(
        &self,
        path: &Path,
        request: R,
        read: impl FnOnce(&R) -> Result<T, Error>,
        cells_of: impl FnOnce(&T) -> usize,
    ) -> Result<Arc<T>, Error> {
        const MOST_READINGS: usize = 1000;
        const MOST_CELLS: usize = 40_000_000;
        let mut readings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = readings.iter().rfind(|it| it.request == request && it.path == path) {
            return known.result.clone();
        }
        let result = read(&request).map(Arc::new);
        let cells = result.as_deref().map_or(0, cells_of);
        while !readings.is_empty()
            && (readings.len() == MOST_READINGS
                || cells + readings.iter().map(|it| it.cells).sum::<usize>() > MOST_CELLS)
        {
            readings.remove(0);
        }
        readings.push(Reading { path: path.to_owned(), request, result: result.clone(), cells });
        result
    }
}
