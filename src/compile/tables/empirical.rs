//! Reads the columns that `empirical("file", "column")` draws from.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexMap;

use super::cache::{Cache, SortedColumn};
use crate::compile::files;
use crate::expr::{ColumnSource, Measured};
use crate::table::{Condition, Error, Meaning, Options, Series};
use crate::text::Objection;

/// The columns that the expressions of one model have asked for. Clones share them.
#[derive(Debug, Clone, Default)]
pub struct Empiricals {
    pub(super) cache: Cache,
    asked: Arc<Mutex<IndexMap<Call, Asked>>>,
}

/// The folder of the file that calls `empirical`, and the arguments.
type Call = (PathBuf, Vec<String>);

#[derive(Debug, Clone)]
pub(super) struct Asked {
    /// The file, as the deck names it.
    pub file: String,
    pub path: PathBuf,
    pub column: Arc<SortedColumn>,
    /// A warning, if a built-in file stands in for it.
    pub notice: Option<Objection>,
}

impl Empiricals {
    pub fn new(cache: &Cache) -> Self {
        Self { cache: cache.clone(), ..Self::default() }
    }

    /// The source of columns for the expressions of a file in `folder`.
    pub fn in_folder(&self, folder: &Path) -> Arc<dyn ColumnSource> {
        Arc::new(InFolder { all: self.clone(), folder: folder.to_owned() })
    }

    pub(super) fn asked(&self) -> Vec<Asked> {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner).values().cloned().collect()
    }
}

#[derive(Debug)]
struct InFolder {
    all: Empiricals,
    folder: PathBuf,
}

impl ColumnSource for InFolder {
    fn column(&self, arguments: &[&str]) -> Result<Measured, Objection> {
        const MOST_CELLS: usize = 40_000_000;
        let mut asked = self.all.asked.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (self.folder.clone(), arguments.iter().map(|&text| text.to_owned()).collect());
        if let Some(known) = asked.get(&key) {
            return Ok(known.column.measured.clone());
        }
        let file = arguments[0];
        let path = self.folder.join(arguments[0]);
        let conditions = arguments.iter().skip(2).map(|text| Condition::parse(text));
        let options =
            Options { conditions: conditions.collect::<Result<_, _>>()?, ..Options::default() };
        let name = arguments.get(1).map(|&name| name.to_owned());
        let (source, notice) = files::find(&path, file)?;
        let read = |(name, options): &(Option<String>, _)| read(source, name.as_deref(), options);
        let cells = |column: &SortedColumn| column.measured.values.len();
        let column = self.all.cache.columns.get(&path, (name, options), read, cells);
        let column = column.map_err(|error| {
            Objection::new(error.about(path.display()), error.fix_in_an_expression())
        })?;
        let measured = column.measured.clone();
        let earlier: usize = asked.values().map(|it| it.column.measured.values.len()).sum();
        if earlier + measured.values.len() > MOST_CELLS {
            let cause = "a deck may draw from 40,000,000 measured values in all";
            return Err(Objection::new(cause, "use a part of each table"));
        }
        asked.insert(key, Asked { file: file.to_owned(), path, column, notice });
        Ok(measured)
    }
}

fn read(file: Box<dyn Read>, name: Option<&str>, options: &Options) -> Result<SortedColumn, Error> {
    let series = Series::read(file, options, name, Meaning::Values)?;
    let mut values: Vec<f64> = series.groups.into_iter().flat_map(|group| group.values).collect();
    if let Some(unit) = &series.unit {
        for value in &mut values {
            *value = unit.times(*value);
        }
    }
    values.sort_unstable_by(f64::total_cmp);
    let measured =
        Measured { values: values.into(), dimension: series.unit.map(|unit| unit.dimension()) };
    Ok(SortedColumn { measured, account: series.account, warnings: series.warnings })
}
