//! Finds the rows that sum up other rows, so that they never count as data.

use std::collections::HashSet;

use super::content::Content;
use super::error::{Error, Remedy, Result, shown};
use super::preview::Preview;
use super::row::Row;

/// What a cell says of its row, if it is no ordinary name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Label {
    /// It begins with `Total`, or is a `Grand Total`.
    Total,
    /// It ends with `Total`, as Excel's `North Total` does, but also `Cart total`.
    EndsInTotal,
    Average,
    /// `Median` and its kin may be names too, such as those of operations.
    Statistic,
    /// `Max`, `SD` and the like are so often names that one alone says nothing.
    Weak,
}

impl Label {
    fn of(cell: &str) -> Option<Self> {
        /// No label of a total is longer.
        const LONGEST: usize = 60;
        let is_a_number = cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.ends_with("ile");
        if is_a_number || cell.len() > LONGEST || cell.starts_with('/') {
            return None;
        }
        let bare = cell.split('(').next().unwrap_or_default().trim_matches(['*', ':', '.', ' ']);
        let (first, rest) = bare.split_once(' ').unwrap_or((bare, ""));
        let last = bare.rsplit(' ').next().unwrap_or_default();
        let is = |word: &str, list: &[&str]| {
            list.iter().any(|known| word.trim_end_matches([':', '.']).eq_ignore_ascii_case(known))
        };
        let is_a_percentile = is(last, &["percentile"])
            || is(first, &["p50", "p75", "p90", "p95", "p99", "p99.9", "p999"]);
        if is(first, &TOTALS) || (is(first, &["grand", "sub"]) && is(rest, &TOTALS)) {
            Some(Self::Total)
        } else if is(last, &TOTALS) {
            Some(Self::EndsInTotal)
        } else if is(bare, &AVERAGES) {
            Some(Self::Average)
        } else if is(bare, &["min", "max", "count", "sd", "std", "summary"]) {
            Some(Self::Weak)
        } else {
            let is_alone = rest.is_empty() || is(rest, &FOLLOWERS);
            let is_a_statistic = (is(first, &STATISTICS) && is_alone) || is(first, &AVERAGES);
            (is_a_statistic || is_a_percentile || is(last, &["deviation"]))
                .then_some(Self::Statistic)
        }
    }
}

const TOTALS: [&str; 9] = [
    "total",
    "totals",
    "subtotal",
    "sub-total",
    "aggregated",
    "overall",
    "summe",
    "gesamt",
    "totale",
];
const AVERAGES: [&str; 5] = ["sum", "average", "mean", "mittelwert", "durchschnitt"];
const STATISTICS: [&str; 15] = [
    "avg", "median", "min", "max", "minimum", "maximum", "count", "std", "stdev", "stddev", "sd",
    "variance", "summary", "all", "combined",
];
/// `Max duration` is a statistic, but `Max crew` is a name.
const FOLLOWERS: [&str; 9] =
    ["duration", "time", "latency", "size", "value", "dev", "requests", "rows", "samples"];

/// No more are remembered, so that memory does not grow with the rows.
const MOST_LABELS: usize = 10_000;

/// A row is a total if its first cell says so, and that cell cannot be an ordinary name: it begins
/// with `Total`, or stands in a column of numbers, or is found only at the table's foot.
pub struct Totals {
    /// For each column, its header and whether it holds names. None where a `where` picks the rows.
    columns: Vec<Option<(String, bool)>>,
    /// The rows are samples. Among those `Average` is never a name, and any cell may say `Total`.
    is_strict: bool,
    /// The names that begin the first rows.
    names: HashSet<String>,
    /// The doubtful rows since the last ordinary one: their labels, and the error for the first.
    foot: (HashSet<String>, Option<Error>),
    /// Labels that have had ordinary rows after them.
    ordinary: HashSet<String>,
}

impl Totals {
    pub fn new(preview: &Preview, is_strict: bool) -> Self {
        let column = |column: usize| {
            let name = &preview.headings()[column].name;
            let is_picked = preview.options.conditions.iter().any(|it| it.picks_from(name));
            let has_names = preview.contents[column] == Content::Text
                && preview.cells(column).take(50).any(|cell| Label::of(cell).is_none());
            (!is_picked).then(|| (name.clone(), has_names))
        };
        let names = preview.rows.iter().filter_map(|row| row.filled().next());
        Self {
            columns: preview.columns().map(column).collect(),
            is_strict,
            names: names.map(|name| shown(name).to_owned()).collect(),
            foot: Default::default(),
            ordinary: HashSet::new(),
        }
    }

    pub fn check(&mut self, row: &Row) -> Result<()> {
        let mut filled = row.cells().enumerate().filter(|(_, cell)| !cell.is_empty());
        let (column, cell) = filled.next().unwrap_or_default();
        if self.is_strict {
            for (column, cell) in filled {
                let is_short = (5..=11).contains(&cell.len());
                if let Some(Some((name, _))) = self.columns.get(column)
                    && is_short
                    && Label::of(cell) == Some(Label::Total)
                {
                    return Err(refusal(name, cell, row));
                }
            }
        }
        if let Some(Some((name, has_names))) = self.columns.get(column)
            && let Some(label) = Label::of(cell)
        {
            let is_certain = match label {
                Label::Total => true,
                Label::EndsInTotal => {
                    cell.rsplit_once(' ').is_some_and(|it| self.names.contains(it.0))
                }
                Label::Average => self.is_strict,
                Label::Statistic | Label::Weak => false,
            };
            if is_certain || !has_names {
                return Err(refusal(name, cell, row));
            } else if !self.ordinary.contains(cell) {
                self.foot.1.get_or_insert_with(|| refusal(name, cell, row));
                if self.foot.0.len() + self.ordinary.len() < MOST_LABELS {
                    self.foot.0.insert(cell.to_owned());
                }
                return Ok(());
            }
        }
        if self.foot.1.take().is_some() {
            self.ordinary.extend(self.foot.0.drain());
        }
        Ok(())
    }

    /// This check is made at the end of the table, where totals stand.
    pub fn check_foot(&mut self) -> Result<()> {
        let is_a_name = |label: &String| {
            let is_an_extreme = ["min", "max"].iter().any(|word| label.eq_ignore_ascii_case(word));
            Label::of(label) == Some(Label::Weak) && !(self.is_strict && is_an_extreme)
        };
        let (labels, error) = std::mem::take(&mut self.foot);
        error.filter(|_| labels.len() > 1 || !labels.iter().all(is_a_name)).map_or(Ok(()), Err)
    }
}

fn refusal(column: &str, cell: &str, row: &Row) -> Error {
    let cause = format!("this row is a total, and not data: it says `{cell}`");
    Error::new(cause, "remove it, or leave it out with")
        .with(Remedy::Where(format!("{column} != {cell}")))
        .at(row.line)
}
