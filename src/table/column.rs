//! A column that is to be read, and how a user names one.

use super::error::{Error, Result, listed};
use super::heading::{Heading, Mark, MarkSource, split_brackets};
use super::units::Unit;
use crate::results::ColumnRead;
use crate::text::spelling;

/// A column with all that is known of its unit, from the file or from the user.
#[derive(Debug, Clone)]
pub struct Column {
    pub index: usize,
    pub name: String,
    pub mark: Mark,
    /// The column that has the dates, if this one has times of day.
    pub dates: Option<usize>,
}

impl Column {
    pub fn at(index: usize, headings: &[Heading]) -> Self {
        let Heading { name, mark, .. } = headings[index].clone();
        Self { index, name, mark, dates: None }
    }

    /// The column of this name, or of this number from 1. A unit may follow, as in `elapsed (ms)`.
    pub fn called(text: &str, headings: &[Heading]) -> Result<Self> {
        let text = text.trim().trim_matches(['"', '\'', '`']);
        if let Some(index) = find(text, headings)? {
            return Ok(Self::at(index, headings));
        }
        let with_unit = text.strip_suffix([')', ']']).and_then(|text| text.rsplit_once(['(', '[']));
        if let Some((name, unit)) = with_unit
            && let Some(index) = find(name.trim(), headings)?
        {
            return Self::at(index, headings).in_unit(unit, headings[index].mark_source);
        }
        let name = with_unit.map_or(text, |(name, _)| name.trim());
        let names = headings.iter().map(|heading| heading.name.as_str());
        Err(Error::new(format!("there is no column `{name}`"), spelling::advice(name, names)))
    }

    fn in_unit(self, unit: &str, source: MarkSource) -> Result<Self> {
        let is_stated = matches!(source, MarkSource::Brackets | MarkSource::RowOfUnits);
        match (Mark::of(unit), &self.mark) {
            (Mark::Unknown(text), _) => Err(unknown_unit(&text, &self.name, "")),
            (Mark::None, _) => Ok(self),
            (Mark::Unit(given), Mark::Unit(own)) if is_stated && given != *own => {
                let Self { name, .. } = &self;
                let cause =
                    format!("the file says that column `{name}` is in {}, not {unit}", own.symbol);
                Err(Error::new(cause, "leave out the unit, or correct the file"))
            }
            (mark, _) => Ok(Self { mark, ..self }),
        }
    }

    /// The column, for the account of what was read.
    pub fn as_read(&self, unit: Option<&str>) -> ColumnRead {
        ColumnRead { column: self.name.clone(), unit: unit.map(str::to_owned) }
    }

    /// Its unit, if it has one. `key` is its role or attribute in `columns`, or empty elsewhere.
    pub fn unit(&self, key: &str) -> Result<Option<Unit>> {
        match &self.mark {
            Mark::Unknown(text) => Err(unknown_unit(text, &self.name, key)),
            mark => Ok(mark.unit().cloned()),
        }
    }
}

fn unknown_unit(text: &str, name: &str, key: &str) -> Error {
    let usual = if key == "size" { "B" } else { "ms" };
    let in_bytes = text.to_uppercase().replace("KB", "kB").replace('I', "i");
    let (cause, example) = match text {
        _ if Unit::is_bits_or_bytes(text) => {
            (format!("`{text}` could mean bits or bytes"), &*in_bytes)
        }
        "" => ("its header does not give it".to_owned(), usual),
        _ => (format!("`{text}` is none that we know"), usual),
    };
    let line = match key {
        "" => format!("`{name} ({example})`"),
        _ => columns_line(key, &format!("{name} ({example})")),
    };
    let fix = format!("give its unit, as in {line}, or `(number)` for none");
    Error::new(format!("the unit of column `{name}` is not clear: {cause}"), fix)
}

/// The line of a deck that gives a column its role.
pub fn columns_line(key: &str, name: &str) -> String {
    format!("`columns = [{:?}]`", format!("{key} = {name}"))
}

/// Finds a column by the header as it stands, then in any case, then by number, and then without
/// its unit.
fn find(name: &str, headings: &[Heading]) -> Result<Option<usize>> {
    let number = name.parse::<usize>().ok();
    let is_bare = |heading: &Heading| spelling::same(split_brackets(&heading.name).0.trim(), name);
    type Test<'a> = &'a dyn Fn(usize, &Heading) -> bool;
    let tests: [Test; 5] = [
        &|_, heading| heading.name == name,
        &|_, heading| spelling::same(&heading.name, name),
        &|index, _| Some(index + 1) == number,
        &|_, heading| heading.is_called(name),
        &|_, heading| is_bare(heading),
    ];
    let mut tied = Vec::new();
    for test in tests {
        let found: Vec<_> = (0..headings.len()).filter(|&at| test(at, &headings[at])).collect();
        match found[..] {
            [only] => return Ok(Some(only)),
            _ if tied.is_empty() => tied = found,
            _ => {}
        }
    }
    if tied.is_empty() {
        return Ok(None);
    }
    let names = listed(tied.iter().map(|&at| headings[at].name.as_str()));
    let fix = format!("give the column's number, such as {}", tied[0] + 1);
    Err(Error::new(format!("several columns are called `{name}`: {names}"), fix))
}
