//! The reports as tables of text, ready for any layout.

mod classes;
mod devices;
mod losses;
mod stopping;
mod timeline;
mod transit;

pub use timeline::is_sparkline;

use super::units::Unit;
use crate::results::{BlockResult, Measure, Report, Results};
use crate::stats::Summary;

/// Cells that are text already, so that every layout shows the same digits and units.
#[derive(Debug, Clone, Default)]
pub struct Table {
    /// Says what the table shows, where its report's title does not.
    pub caption: Option<String>,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Debug, Clone)]
pub struct Column {
    pub title: String,
    pub is_figure: bool,
}

impl Table {
    /// The columns of `words` come first.
    pub fn new(words: &[&str], figures: &[&str]) -> Self {
        Self::default().with(words, false).with(figures, true)
    }

    pub fn with(mut self, titles: &[&str], is_figure: bool) -> Self {
        let column = |&title: &&str| Column { title: title.to_owned(), is_figure };
        self.columns.extend(titles.iter().map(column));
        self
    }

    pub fn captioned(self, caption: impl Into<String>) -> Self {
        Self { caption: Some(caption.into()), ..self }
    }

    pub fn add(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// A row that begins with `words`, as the columns do.
    pub fn add_named(&mut self, words: &[&str], figures: impl IntoIterator<Item = String>) {
        self.add(words.iter().map(|&word| word.to_owned()).chain(figures));
    }

    /// A table whose last five columns are a [`Summary`].
    pub fn of_summaries(words: &[&str], figures: &[&str]) -> Self {
        Self::new(words, figures).with(&["Mean", "Sd", "Min", "Max", "Final"], true)
    }

    pub fn add_summary(&mut self, words: &[&str], summary: Option<Summary>, unit: Unit) {
        let figures = summary.map(|Summary { mean, sd, min, max, last }| {
            // A spread this small is the rounding of the clock.
            let sd = if sd < mean.abs() * 1e-7 { 0.0 } else { sd };
            [mean, sd, min, max, last].map(|value| unit.show(value))
        });
        self.add_named(words, figures.unwrap_or_else(|| ["-"; 5].map(str::to_owned)));
    }
}

/// Which reports to show.
#[derive(Debug, Clone)]
pub enum Selection {
    /// The run's reports, except for a block that chooses its own.
    AsInDeck,
    Only(Vec<Report>),
}

impl Selection {
    /// The selection is made from what each `--report` names.
    pub fn of(named: &[Vec<Report>]) -> Self {
        if named.is_empty() { Self::AsInDeck } else { Self::Only(named.concat()) }
    }

    pub fn includes(&self, results: &Results, report: Report) -> bool {
        match self {
            Self::AsInDeck => results.reports.contains(&report),
            Self::Only(reports) => reports.contains(&report),
        }
    }
}

/// One report's view of the results.
struct View<'a> {
    results: &'a Results,
    selection: &'a Selection,
    report: Report,
}

impl View<'_> {
    fn shows_system(&self) -> bool {
        self.selection.includes(self.results, self.report)
    }

    /// The caption of a table that replications do not pool.
    fn of_first_run(&self, caption: &str) -> String {
        let which = if self.results.replications > 1 { " in the first replication" } else { "" };
        format!("{caption}{which}")
    }

    fn own_choice(&self, block: &BlockResult) -> Option<bool> {
        let reports =
            block.reports.as_ref().filter(|_| matches!(self.selection, Selection::AsInDeck))?;
        Some(reports.contains(&self.report))
    }

    /// Tables leave out the copies of a long array, and inner blocks that only pass messages on.
    fn is_prominent(&self, block: &BlockResult) -> bool {
        let owner = |part: &BlockResult| self.results.blocks.get(part.part_of.as_ref()?);
        let owners = std::iter::successors(owner(block), |part| owner(part));
        let is_plumbing =
            block.transit.max == 0.0 && block.lost + block.held == 0 && block.utilization == 0.0;
        owners.clone().all(|owner| !owner.is_array || owner.parts <= MOST_COPIES)
            && !(is_plumbing && owners.clone().any(|owner| !owner.is_array))
    }

    /// The name of the outermost long array that a block is in, or else its own.
    fn rolled_up(&self, name: &str) -> String {
        let blocks = &self.results.blocks;
        let chain = std::iter::successors(blocks.get_key_value(name), |(_, part)| {
            blocks.get_key_value(part.part_of.as_ref()?)
        });
        let long = chain.filter(|(_, block)| block.is_array && block.parts > MOST_COPIES);
        long.last().map_or(name, |(array, _)| array).to_owned()
    }

    fn shows(&self, name: &str) -> bool {
        let block = self.results.blocks.get(name);
        block.and_then(|block| self.own_choice(block)).unwrap_or(self.shows_system())
    }

    fn measures(&self) -> impl Iterator<Item = (String, &Measure)> {
        let shown = self.results.measures.iter().filter(|(name, _)| self.shows(name));
        shown.map(|(name, measure)| (title(self.results, name), measure))
    }

    /// The blocks that chose this report, and those others that `are_of_note`.
    fn blocks(
        &self,
        are_of_note: impl Fn(&BlockResult) -> bool,
    ) -> impl Iterator<Item = (String, &BlockResult)> {
        let shown = move |block: &BlockResult| {
            self.own_choice(block)
                .unwrap_or(self.shows_system() && are_of_note(block) && self.is_prominent(block))
        };
        let blocks = self.results.blocks.iter().filter(move |(_, block)| shown(block));
        blocks.map(|(name, block)| (title(self.results, name), block))
    }
}

/// A longer array is shown only as a whole.
const MOST_COPIES: u64 = 8;

const SYSTEM: &str = "(system)";

/// A block's name, with its label if it has one.
pub fn title(results: &Results, name: &str) -> String {
    match results.blocks.get(name).and_then(|block| block.label.as_ref()) {
        Some(label) => format!("{name} {label}"),
        None => name.to_owned(),
    }
}

/// A block's utilization, with its interval.
pub fn in_use(block: &BlockResult) -> String {
    Unit::Percent.show_estimate(block.utilization, block.half_widths.utilization)
}

pub fn share_lost(results: &Results) -> String {
    let system = &results.system;
    Unit::Percent.show_estimate(system.loss_fraction, system.half_widths.loss_fraction)
}

/// Those of a report's tables that have anything in them, if it is worth a heading.
pub fn chosen(results: &Results, report: Report, selection: &Selection) -> Option<Vec<Table>> {
    let view = &View { results, selection, report };
    let mut tables = match report {
        Report::Throughput => devices::throughput(view),
        Report::Transit => transit::through_elements(view),
        Report::Paths => transit::point_to_point(view),
        Report::Delivery => transit::origin_to_user(view),
        Report::Utilization => devices::utilization(view),
        Report::Queues => devices::queues(view),
        Report::Storage => devices::storage(view),
        Report::Losses => losses::tables(view),
        Report::Timeline => timeline::tables(view),
        Report::Stopping => stopping::looks(view),
        Report::Autocorrelation => stopping::lags(view),
    };
    tables.retain(|table| !table.rows.is_empty());
    (!tables.is_empty() || (view.shows_system() && report.number().is_some())).then_some(tables)
}
