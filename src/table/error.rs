//! Why a table is refused.

use std::io;

use crate::text::spelling::for_a_shell;
use crate::text::{Objection, encoding};

/// The cause and the fix, with the row where there is one.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{}{cause}", row.map_or(String::new(), |row| format!("row {row}: ")))]
pub struct Error {
    /// Rows count as an editor counts lines, so that the user can find this one.
    pub row: Option<u64>,
    pub cause: String,
    pub fix: String,
    /// The setting that would settle it. A deck and a command spell that differently.
    pub remedy: Option<Remedy>,
    /// The warning that the encoding was guessed has the file itself for its subject.
    pub is_guessed_encoding: bool,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, PartialEq)]
pub enum Remedy {
    DecimalMark,
    DateOrder,
    /// A condition that would keep the right rows.
    Where(String),
}

impl Error {
    pub fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        let (cause, fix) = (cause.into(), fix.into());
        Self { row: None, cause, fix, remedy: None, is_guessed_encoding: false }
    }

    pub fn guessed_encoding() -> Self {
        Self { is_guessed_encoding: true, ..encoding::guess_warning("it").into() }
    }

    pub fn at(self, row: u64) -> Self {
        Self { row: Some(row), ..self }
    }

    pub fn with(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// The cause, after the name of its file.
    pub fn about(&self, file: impl std::fmt::Display) -> String {
        if self.is_guessed_encoding {
            return encoding::guess_warning(file).cause;
        }
        format!("{file}: {self}")
    }

    /// The fix for someone who named the table in a block.
    pub fn fix_in_a_deck(&self) -> String {
        let fix = &self.fix;
        match &self.remedy {
            None => fix.clone(),
            Some(Remedy::DecimalMark) => "set this block's `decimal` to `comma` or `point`".into(),
            Some(Remedy::DateOrder) => format!("set `dates` to `dmy` or `mdy`, or {fix}"),
            Some(Remedy::Where(condition)) => format!("{fix} `where = [{condition:?}]`"),
        }
    }

    /// The fix for someone who named the table in `empirical`.
    pub fn fix_in_an_expression(&self) -> String {
        let fix = self.fix.replace("`--column`", "a second argument");
        match &self.remedy {
            Some(Remedy::Where(condition)) => {
                format!("{fix} a further argument, `\"{condition}\"`")
            }
            Some(Remedy::DecimalMark) => {
                "save the table with a header, and with no marks between thousands".to_owned()
            }
            _ => fix,
        }
    }

    /// The fix for someone who named the table on the command line.
    pub fn fix_in_a_command(&self) -> String {
        let fix = &match self.fix.split_once("`columns = [\"") {
            Some((before, rest)) => {
                let (item, after) = rest.split_once("\"]`").unwrap_or((rest, ""));
                let column = item.split_once(" = ").map_or(item, |(_, column)| column);
                let after = after.replace(", or name an `interval`", "");
                format!("{before}`--column {}`{after}", for_a_shell(column))
            }
            None => self.fix.clone(),
        };
        match &self.remedy {
            None | Some(Remedy::DecimalMark) => fix.clone(),
            Some(Remedy::DateOrder) => format!("give `--dates dmy` or `--dates mdy`, or {fix}"),
            Some(Remedy::Where(condition)) => {
                format!("{fix} `--where {}`", for_a_shell(condition))
            }
        }
    }
}

impl From<Objection> for Error {
    fn from(objection: Objection) -> Self {
        Self::new(objection.cause, objection.fix)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| {
            Self::new(error.to_string(), "give a whole, undamaged file that you may read")
        })
    }
}

/// The start of a cell, which may be of any length, for a message.
pub fn shown(cell: &str) -> &str {
    &cell[..cell.floor_char_boundary(60)]
}

/// The first few of `names`, each in backquotes.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 12;
    let mut names = names.into_iter();
    let first: Vec<_> =
        names.by_ref().take(MOST).map(|name| format!("`{}`", shown(name))).collect();
    first.join(", ") + if names.next().is_some() { ", ..." } else { "" }
}
