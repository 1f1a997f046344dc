//! The tables of a GPSS run. Times have no unit, since only the deck's author knows it.

mod estimates;

use indexmap::{IndexMap, IndexSet};

use super::layout::Fact;
use super::tables::Table;
use super::units::{Unit, count, counted, significant};
use crate::results::Results;
use crate::results::gpss::{self, Entities, Replicated};
use crate::results::runs::Runs;

/// More columns than this would not fit beside each other.
const MOST_COMPARED: usize = 8;

fn figure(value: f64) -> String {
    significant(value, 4)
}

/// A clock, a limit or a savevalue is no estimate, and so keeps more digits.
fn exact(value: f64) -> String {
    significant(value, 8)
}

fn share(part: u64, whole: u64) -> String {
    if whole == 0 { "-".to_owned() } else { Unit::Percent.show(part as f64 / whole as f64) }
}

/// A mean of no entries is not 0.
fn mean_of(entries: u64, mean: f64) -> String {
    if entries == 0 { "-".to_owned() } else { figure(mean) }
}

/// The lines that open a run's report, each with a word to head it.
pub fn facts(results: &Results) -> Vec<Fact> {
    let Some(entities) = &results.gpss else { return Vec::new() };
    let (relative, absolute) = (exact(entities.relative_clock), exact(entities.absolute_clock));
    let kind = if entities.dialect == "GPSS V" { "whole" } else { "real" };
    let dialect = &entities.dialect;
    let clock =
        format!("{relative} relative, {absolute} absolute, in {kind} numbers as in {dialect}.");
    let mut facts = vec![("Stopped", format!("because {}.", results.stop.detail))];
    facts.push(match &entities.replicated {
        None => ("Clock", clock),
        Some(Replicated { count: runs, confidence, .. }) => {
            let (runs, percent) = (counted(*runs, "replication"), 100.0 * confidence);
            (
                "Ran",
                format!(
                    "{runs} in {dialect}. Each figure is their mean, with its {percent}% interval."
                ),
            )
        }
    });
    let settings =
        results.parameters.iter().map(|(name, &value)| format!("{name} = {}", exact(value)));
    let settings: Vec<_> = settings.collect();
    let facilities = entities.facilities.iter().filter(|(_, it)| it.is_unavailable).map(|it| it.0);
    let storages = entities.storages.iter().filter(|(_, it)| it.is_unavailable).map(|it| it.0);
    let unavailable: Vec<_> = facilities.chain(storages).map(String::as_str).collect();
    if !unavailable.is_empty() && entities.replicated.is_none() {
        facts.push(("Down", format!("at the end: {}.", unavailable.join(", "))));
    }
    if !settings.is_empty() {
        facts.push(("Given", settings.join(", ") + "."));
    }
    facts
}

/// The tables that have anything in them.
pub fn tables(entities: &Entities) -> Vec<Table> {
    if let Some(replicated) = &entities.replicated {
        return estimates::tables(entities, replicated);
    }
    let mut tables = vec![
        blocks(entities),
        listing("Facility", &entities.facilities, OF_FACILITIES).captioned("Facilities"),
        listing("Storage", &entities.storages, OF_STORAGES).captioned("Storages"),
        listing("Queue", &entities.queues, OF_QUEUES).captioned("Queues"),
        listing("Chain", &entities.user_chains, OF_CHAINS).captioned("User chains"),
        listing("Table", &entities.tables, OF_TABLES).captioned("Tables"),
    ];
    tables.extend(entities.tables.iter().map(|(name, table)| frequencies(name, table)));
    tables.push(listing("Savevalue", &entities.savevalues, OF_SAVEVALUES).captioned("Savevalues"));
    tables.push(listing("Switch", &entities.switches, OF_SWITCHES).captioned("Logic switches"));
    tables.extend(entities.matrices.iter().map(|(name, rows)| matrix(name, rows)));
    tables.retain(|table| !table.rows.is_empty());
    tables
}

fn blocks(entities: &Entities) -> Table {
    let mut table = Table::new(&["Block", "Label", "Statement"], &["Current", "Total"]);
    for (name, block) in &entities.blocks {
        let number = block.number.to_string();
        let label = if *name == number { "" } else { name };
        let counts = [block.current, block.total].map(count);
        table.add_named(&[&number, label, &block.statement], counts);
    }
    table.captioned("Block counts")
}

/// The title of each column, and what it shows of an entity.
type Columns<Entity> = [(&'static str, fn(&Entity) -> String)];

const OF_FACILITIES: &Columns<gpss::Facility> = &[
    ("Utilization", |one| Unit::Percent.show(one.utilization)),
    ("Entries", |one| count(one.entries)),
    ("Mean time", |one| mean_of(one.entries, one.mean_time)),
    ("Held by", |one| one.holder.map_or("-".to_owned(), |number| number.to_string())),
];

const OF_STORAGES: &Columns<gpss::Storage> = &[
    ("Capacity", |one| count(one.capacity)),
    ("Utilization", |one| Unit::Percent.show(one.utilization)),
    ("Entries", |one| count(one.entries)),
    ("Mean time", |one| mean_of(one.entries, one.mean_time)),
    ("Mean contents", |one| figure(one.contents.mean)),
    ("Max", |one| exact(one.contents.max)),
    ("Current", |one| exact(one.contents.last)),
];

const OF_QUEUES: &Columns<gpss::Queue> = &[
    ("Entries", |one| count(one.entries)),
    ("Zeros", |one| count(one.zero_entries)),
    ("% zeros", |one| share(one.zero_entries, one.entries)),
    ("Mean time", |one| mean_of(one.entries, one.mean_time)),
    ("Without zeros", |one| {
        mean_of(one.entries.saturating_sub(one.zero_entries), one.mean_time_without_zeros)
    }),
    ("Mean contents", |one| figure(one.contents.mean)),
    ("Max", |one| exact(one.contents.max)),
    ("Current", |one| exact(one.contents.last)),
];

const OF_TABLES: &Columns<gpss::Table> = &[
    ("Entries", |one| count(one.entries)),
    ("Mean", |one| mean_of(one.entries, one.mean)),
    ("Sd", |one| mean_of(one.entries.saturating_sub(1), one.sd)),
    ("Overflow", |one| count(one.overflow)),
    ("Mean of overflow", |one| one.overflow_mean.map_or("-".to_owned(), figure)),
];

const OF_SAVEVALUES: &Columns<f64> = &[("Value", |&value| exact(value))];

const OF_SWITCHES: &Columns<bool> =
    &[("State", |&is_set| if is_set { "set" } else { "reset" }.to_owned())];

const OF_CHAINS: &Columns<gpss::UserChain> = &[
    ("Entries", |one| count(one.entries)),
    ("Mean time", |one| mean_of(one.entries, one.mean_time)),
    ("Mean contents", |one| figure(one.contents.mean)),
    ("Max", |one| exact(one.contents.max)),
    ("Current", |one| exact(one.contents.last)),
];

fn matrix(name: &str, rows: &[Vec<f64>]) -> Table {
    let titles: Vec<_> = (1..=rows.first().map_or(0, Vec::len)).map(|it| it.to_string()).collect();
    let mut table = Table::new(&["Row"], &titles.iter().map(String::as_str).collect::<Vec<_>>());
    for (row, number) in rows.iter().zip(1..) {
        table.add([count(number)].into_iter().chain(row.iter().copied().map(exact)));
    }
    table.captioned(format!("Matrix {name}"))
}

fn listing<Entity>(kind: &str, all: &IndexMap<String, Entity>, columns: &Columns<Entity>) -> Table {
    let titles: Vec<_> = columns.iter().map(|&(title, _)| title).collect();
    let mut table = Table::new(&[kind], &titles);
    for (name, entity) in all {
        table.add_named(&[name], columns.iter().map(|(_, show)| show(entity)));
    }
    table
}

/// The empty classes after the last entry are left out.
fn frequencies(name: &str, of: &gpss::Table) -> Table {
    let mut table = Table::new(&[], &["Up to", "Frequency", "Share", "Cumulative"]);
    let classes =
        of.upper_limits.iter().map(|&limit| exact(limit)).zip(of.frequencies.iter().copied());
    let mut so_far = 0_u64;
    for (limit, frequency) in classes.chain([("overflow".to_owned(), of.overflow)]) {
        if so_far < of.entries {
            so_far = so_far.saturating_add(frequency);
            let [own, cumulative] = [frequency, so_far].map(|part| share(part, of.entries));
            table.add([limit, count(frequency), own, cumulative]);
        }
    }
    table.captioned(format!("Table {name}"))
}

/// A row for each of several runs: what was given, and the chief figures that differ.
pub fn comparison(runs: &Runs) -> Option<Table> {
    let rows: Vec<_> = runs.runs.iter().map(chief_figures).collect::<Option<_>>()?;
    let cell = |row: &[(String, String)], title: &str| {
        row.iter().find(|(own, _)| own == title).map_or("-".to_owned(), |(_, cell)| cell.clone())
    };
    let titles: IndexSet<_> =
        rows.iter().flatten().map(|(title, _)| title.as_str()).take(1000).collect();
    let differs = |title: &&str| rows.iter().any(|row| cell(row, title) != cell(&rows[0], title));
    let titles: Vec<_> = titles.into_iter().filter(differs).take(MOST_COMPARED).collect();
    let mut table = Table::new(&["Run"], &titles).captioned("The runs side by side");
    for (row, number) in rows.iter().zip(1..) {
        table.add([count(number)].into_iter().chain(titles.iter().map(|title| cell(row, title))));
    }
    (!titles.is_empty()).then_some(table)
}

/// Each figure has the name of its standard numerical attribute.
fn chief_figures(results: &Results) -> Option<Vec<(String, String)>> {
    let entities = results.gpss.as_ref()?;
    let named = |prefix: &str, name: &str| {
        format!("{prefix}{}{name}", if name.starts_with(char::is_alphabetic) { "$" } else { "" })
    };
    let mut all: Vec<_> =
        results.parameters.iter().map(|(name, &value)| (name.clone(), exact(value))).collect();
    if let Some(replicated) = &entities.replicated {
        let prefixes =
            [("facilities", "FR"), ("storages", "SR"), ("queues", "QT"), ("tables", "TB")];
        for estimate in replicated.estimates.iter().filter(|it| it.is_main).take(100) {
            let prefix = prefixes.iter().find(|it| it.0 == estimate.table).map_or("", |it| it.1);
            all.push((named(prefix, &estimate.name), estimates::shown(estimate)));
        }
        return Some(all);
    }
    all.push(("Clock".to_owned(), exact(entities.relative_clock)));
    let ends = entities.blocks.iter().filter(|(_, block)| block.statement.starts_with("TERMINATE"));
    all.extend(ends.map(|(name, block)| (named("N", name), count(block.total))));
    let busy = |prefix, name: &str, share| (named(prefix, name), Unit::Percent.show(share));
    all.extend(entities.facilities.iter().map(|(name, one)| busy("FR", name, one.utilization)));
    all.extend(entities.storages.iter().map(|(name, one)| busy("SR", name, one.utilization)));
    for (name, queue) in &entities.queues {
        all.push((named("QT", name), mean_of(queue.entries, queue.mean_time)));
    }
    for (name, table) in &entities.tables {
        all.push((named("TB", name), mean_of(table.entries, table.mean)));
    }
    all.truncate(100);
    Some(all)
}
