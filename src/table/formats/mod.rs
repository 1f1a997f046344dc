//! The formats, one to a file. Each is known by its content, and turns its lines into rows.

mod access_log;
mod delimiter;
mod event_lines;
mod gatling;
mod gmat;
mod header;
mod jmeter;
mod json_lines;
mod k6;
mod locust;
mod nginx;
mod plain;
mod sections;
mod stk;
mod wireshark;
pub mod workbook;

use super::condition::Condition;
use super::error::{Error, Result};
use super::heading::Heading;
use super::lines::Lines;
use super::options::Options;
use super::roles::Role;
use super::row::Row;

/// The rows of data in a file, each with a cell for each of the [`Layout`]'s headings.
pub trait Records {
    /// Fills `row`, and says whether there was one.
    fn next(&mut self, row: &mut Row) -> Result<bool>;

    /// What the user should know of the rows so far, each as a cause and a fix.
    fn warnings(&self) -> Vec<Error> {
        Vec::new()
    }
}

/// The records of a format that has one to a line. `read` fills the row, or says that the line is
/// no data.
fn by_line(
    lines: Lines,
    read: impl FnMut(&str, &mut Row) -> Result<bool> + 'static,
) -> Box<dyn Records> {
    Box::new(ByLine { lines, read })
}

struct ByLine<F> {
    lines: Lines,
    read: F,
}

impl<F: FnMut(&str, &mut Row) -> Result<bool>> Records for ByLine<F> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.lines.advance()? {
            row.begin(self.lines.number);
            if (self.read)(self.lines.text(), row).map_err(|error| error.at(row.line))? {
                self.lines.note_data();
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// What a format knows of a file.
#[derive(Default)]
pub struct Layout {
    pub format: &'static str,
    pub headings: Vec<Heading>,
    /// The columns whose meaning the format fixes.
    pub roles: Vec<(Role, usize)>,
    /// It holds unless the user chooses or groups rows by the same column.
    pub usual_condition: Option<Condition>,
    /// The one metric that is kept, in a file that has a row for each.
    pub metric: Option<String>,
    /// Why the rows are neither messages nor windows, if they are not.
    pub objection_to_replay: Option<Error>,
    /// A person made it, and may have added totals.
    pub may_have_totals: bool,
    /// Its delimiter is the one used where commas mark decimals.
    pub has_semicolons: bool,
}

impl Layout {
    fn new(format: &'static str, headings: Vec<Heading>) -> Self {
        Self { format, headings, ..Self::default() }
    }

    /// Whether it is JSON from no program that we know.
    pub fn is_json(&self) -> bool {
        self.format == json_lines::FORMAT
    }

    /// The column whose header is just this.
    fn place(&self, name: &str) -> Option<usize> {
        self.headings.iter().position(|heading| heading.is_called(name))
    }

    fn has_any(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.place(name).is_some())
    }

    fn has_all(&self, names: &[&str]) -> bool {
        names.iter().all(|name| self.place(name).is_some())
    }

    /// Gives a role to the column of this name, if the file has one.
    fn assign(&mut self, role: Role, name: &str) {
        self.roles.extend(self.place(name).map(|column| (role, column)));
    }

    /// Gives a unit to those columns of these names that the file has.
    fn set_units(&mut self, names: &[&str], symbol: &str) {
        for name in names {
            if let Some(column) = self.place(name) {
                self.headings[column].set_unit(symbol);
            }
        }
    }
}

pub type Opened = (Layout, Box<dyn Records>);

/// Finds the format from the `head` of a file. `wanted` are the columns that the user has named.
pub fn open(head: &str, lines: Lines, options: &Options, wanted: &[&str]) -> Result<Opened> {
    let start = head.trim_start();
    if start.starts_with("<?xml") || start.starts_with("<testResults") {
        let fix = "save it as CSV; for JMeter, set `jmeter.save.saveservice.output_format=csv`";
        return Err(Error::new("this is XML, and not a table", fix));
    }
    if json_lines::is_json(start) {
        let (mut layout, records) = json_lines::open(head, lines, k6::is_json(start))?;
        nginx::adapt(&mut layout);
        k6::adapt(&mut layout, options, wanted);
        return Ok((layout, records));
    }
    if gatling::is_log(head) {
        return Ok(gatling::open(lines));
    }
    if access_log::is_log(head) {
        return Ok(access_log::open(head, lines));
    }
    if event_lines::is_list(head) {
        return Ok(event_lines::open(lines));
    }
    if gmat::is_report(head) {
        return gmat::open(head, lines);
    }
    if let Some(delimiter) = stk::delimiter(head) {
        return stk::open(head, lines, delimiter);
    }
    let (mut layout, records) = plain::open(head, lines, options, jmeter::headings)?;
    k6::adapt(&mut layout, options, wanted);
    nginx::adapt(&mut layout);
    locust::adapt(&mut layout);
    wireshark::adapt(&mut layout);
    let records = jmeter::adapt(&mut layout, records, options);
    Ok((layout, records))
}
