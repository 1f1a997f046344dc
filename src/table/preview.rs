//! What the first rows show of a table's columns.

use super::column::Column;
use super::content::{Content, is_empty};
use super::error::{Result, listed};
use super::formats::Layout;
use super::heading::{Heading, Mark};
use super::numbers::{Decimal, NumberReader};
use super::options::Options;
use super::roles::{Rank, Role};
use super::row::Row;
use super::units::Unit;

/// A table's layout with its first rows, from which columns are chosen and their readers set up.
pub struct Preview {
    pub layout: Layout,
    pub options: Options,
    pub rows: Vec<Row>,
    /// What each column holds, as far as the first rows show.
    pub contents: Vec<Content>,
    /// The file comes from where commas mark decimals.
    expects_commas: bool,
}

impl Preview {
    pub fn new(mut layout: Layout, options: Options, rows: Vec<Row>) -> Self {
        doubt_bare_numbers_beside_units(&mut layout.headings, &rows);
        let content = |column| Content::of_column(rows.iter().map(|row| row.cell(column)));
        let contents = (0..layout.headings.len()).map(content).collect();
        let has_a_comma =
            |cell: &str| cell.contains(',') && Decimal::shown_by(cell) == Some(Decimal::Comma);
        let expects_commas =
            layout.has_semicolons || rows.iter().flat_map(Row::cells).any(has_a_comma);
        Self { layout, options, rows, contents, expects_commas }
    }

    pub fn headings(&self) -> &[Heading] {
        &self.layout.headings
    }

    pub fn columns(&self) -> std::ops::Range<usize> {
        0..self.contents.len()
    }

    /// The headers of these columns, for a message.
    pub fn names(&self, columns: impl IntoIterator<Item = usize>) -> String {
        listed(columns.into_iter().map(|column| self.headings()[column].name.as_str()))
    }

    /// The cells of a column that are not empty.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.iter().map(move |row| row.cell(column)).filter(|cell| !is_empty(cell))
    }

    pub fn number_reader(&self, column: usize) -> NumberReader {
        let mut marked = self.cells(column).filter(|text| text.contains(['.', ',']));
        let decimal = self.options.decimal.or_else(|| marked.find_map(Decimal::shown_by));
        NumberReader { decimal, expects_commas: self.expects_commas }
    }

    /// Those cells of a column that are plain numbers.
    pub fn numbers(&self, column: usize) -> Vec<f64> {
        let mut reader = self.number_reader(column);
        self.cells(column).filter_map(|cell| reader.read(cell).ok()).collect()
    }

    pub fn with_role(&self, role: Role) -> Option<usize> {
        self.layout.roles.iter().find(|(own, _)| *own == role).map(|&(_, column)| column)
    }

    /// The column that the user names. `Day + Time` names a column of dates and one of times.
    pub fn named(&self, text: &str) -> Result<Column> {
        match (Column::called(text, self.headings()), text.split_once('+')) {
            (Err(_), Some((day, time))) => {
                let dates = Some(Column::called(day, self.headings())?.index);
                Ok(Column { dates, ..Column::called(time, self.headings())? })
            }
            (column, _) => column,
        }
    }

    /// Whether a column has dates with no times, such as `2027-03-14`, or `20270314` under `date`.
    pub fn has_days(&self, column: usize) -> bool {
        let heading = &self.headings()[column];
        let is_packed = |cell: &str| cell.len() == 8 && super::content::is_packed_date(cell);
        self.contents[column] == Content::Day
            || (self.contents[column] == Content::Number
                && (heading.has("date") || heading.mark == Mark::Date)
                && self.cells(column).all(is_packed))
    }

    /// The column of dates that belongs to a column of times of day: one with the same name but
    /// for `date` and `time`, or else the nearest to its left, or else the only one.
    pub fn dates_for(&self, column: usize) -> Option<usize> {
        let heading = &self.headings()[column];
        let has_digits = |count: usize| {
            self.cells(column).all(|cell| cell.len() == count && cell.parse::<u32>().is_ok())
        };
        // `1030` may be seconds, but `0930` is a time of day.
        let is_packed = self.contents[column] == Content::Number
            && heading.mark.unit().is_none()
            && if has_digits(4) {
                [Role::Time, Role::Start, Role::End].iter().any(|role| role.rank(heading).is_some())
                    && self.cells(column).any(|cell| cell.starts_with('0'))
            } else {
                has_digits(6) && heading.has("time")
            };
        let is_a_length = Role::Duration.rank(heading) >= Some(Rank::Qualified);
        if !(is_packed || self.contents[column] == Content::Clock) || is_a_length {
            return None;
        }
        let stem = |column: usize| {
            let words = self.headings()[column].words.iter();
            words.filter(|word| !["date", "day", "time", "utc"].contains(&word.as_str()))
        };
        // A file has few such columns, unless it is turned on its side.
        let near = column.saturating_sub(50)..self.contents.len().min(column + 50);
        let days: Vec<_> = near.filter(|&other| self.has_days(other)).collect();
        let is_twin =
            |other: &&usize| stem(column).next().is_some() && stem(**other).eq(stem(column));
        let plain = days.iter().find(|&&other| self.headings()[other].words == ["date"]);
        let only_plain =
            plain.filter(|_| days.iter().filter(|&&it| stem(it).next().is_none()).count() == 1);
        let left = days.iter().rfind(|&&other| other < column);
        let only = days.first().filter(|_| days.len() == 1);
        days.iter().find(is_twin).or(only_plain).or(left).or(only).copied()
    }
}

/// A column such as `unit` says that the numbers before it are not plain seconds or bits.
fn doubt_bare_numbers_beside_units(headings: &mut [Heading], rows: &[Row]) {
    for column in 1..headings.len() {
        let is_so_named = headings[column].has("unit") || headings[column].has("units");
        let is_other =
            |row: &Row| Unit::called(row.cell(column)).is_some_and(|it| it.size() != 1.0);
        if is_so_named && headings[column - 1].mark == Mark::None && rows.iter().any(is_other) {
            headings[column - 1].mark = Mark::Unknown(String::new());
        }
    }
}
