//! The runs of a script, for reading.

use indexmap::IndexSet;

use super::layout::{self, Fact, headed, wrap};
use super::tables::Table;
use super::units::{Unit, count, counted, significant};
use crate::results::runs::{Reading, Runs};
use crate::text::printable;

/// What the script printed, and then its runs and its variables.
pub fn text(runs: &Runs) -> String {
    let mut parts: Vec<_> = runs.title.iter().map(|title| wrap("", title)).collect();
    parts.push(runs.printed.iter().map(|line| printable(line) + "\n").collect());
    parts.push(headed(&statements(runs), 9));
    parts.extend(tables(runs).iter().map(layout::table));
    let seed = runs.runs.first().map(|run| format!(", seed {}", run.seed)).unwrap_or_default();
    parts.push(format!("dsds {}{seed}\n", runs.version));
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

pub fn statements(runs: &Runs) -> Vec<Fact> {
    let ending = runs.ending.as_ref().map(|ending| format!(", until {ending}")).unwrap_or_default();
    let mut statements =
        vec![("Ran", format!("{}{ending}.", counted(runs.runs.len() as u64, "run")))];
    let mut readings = runs.readings.iter().flat_map(|readings| readings.values());
    if runs.runs.len() > 1
        && readings.any(|reading| reading.half_width.is_some_and(|half| half > 0.0))
    {
        let caution = "A script compares estimates. Where two runs' intervals overlap, chance may have chosen between them.";
        statements.push(("Note", caution.to_owned()));
    }
    statements.extend(runs.warnings.iter().map(|warning| ("Warning", warning.clone())));
    statements
}

pub fn tables(runs: &Runs) -> Vec<Table> {
    let mut variables = Table::new(&["Variable"], &["At the end"]);
    for (name, &value) in runs.variables.iter().flatten() {
        variables.add([name.clone(), significant(value, 6)]);
    }
    [each_run(runs), variables].into_iter().filter(|table| !table.rows.is_empty()).collect()
}

/// The parameters that differ between the runs.
pub fn varied(runs: &Runs) -> Vec<&str> {
    let names: IndexSet<_> = runs.runs.iter().flat_map(|run| run.parameters.keys()).collect();
    let differs = |name: &&String| {
        runs.runs.iter().any(|run| run.parameters.get(*name) != runs.runs[0].parameters.get(*name))
    };
    names.into_iter().filter(differs).map(String::as_str).collect()
}

/// The measures that the script read from any run.
pub fn measures(runs: &Runs) -> IndexSet<&String> {
    runs.readings.iter().flat_map(|readings| readings.keys()).collect()
}

fn each_run(runs: &Runs) -> Table {
    let measures = measures(runs);
    let parameters = varied(runs);
    let titles = parameters.iter().copied().chain(measures.iter().map(|name| name.as_str()));
    let mut table = Table::new(&["Run"], &titles.collect::<Vec<_>>());
    for (index, run) in runs.runs.iter().enumerate() {
        let level = |name: &&str| run.parameters.get(*name).map(|&value| significant(value, 6));
        let figure = |name: &&String| runs.readings.get(index)?.get(*name).map(shown);
        let cells = parameters.iter().map(level).chain(measures.iter().map(figure));
        table.add_named(&[&count(index as u64 + 1)], cells.map(Option::unwrap_or_default));
    }
    table
}

pub fn shown(reading: &Reading) -> String {
    Unit::of(reading.kind).show_reading(reading.value, reading.half_width, reading.is_exact)
}
