//! The tables of a GPSS deck that was replicated.

use indexmap::IndexMap;

use super::exact;
use crate::report::tables::Table;
use crate::report::units::Unit;
use crate::results::gpss::{Entities, Estimate, Replicated};

/// A table of estimates: its name in JSON, its caption, its first title, and each column's key and
/// title. An interval doubles a column's width, so a queue has two.
type Estimated =
    (&'static str, &'static str, &'static str, &'static [(&'static str, &'static str)]);

const ESTIMATED: [Estimated; 14] = {
    const USE: &[(&str, &str)] =
        &[("utilization", "Utilization"), ("entries", "Entries"), ("mean_time", "Mean time")];
    const CONTENTS: &[(&str, &str)] = &[
        ("contents.mean", "Mean contents"),
        ("contents.max", "Max"),
        ("contents.last", "Current"),
    ];
    const VALUE: &[(&str, &str)] = &[("value", "Value")];
    [
        ("clock", "Clocks", "Clock", VALUE),
        ("blocks", "Block counts", "Block", &[("current", "Current"), ("total", "Total")]),
        ("facilities", "Facilities", "Facility", USE),
        ("storages", "Storages", "Storage", USE),
        ("storages", "Contents of storages", "Storage", CONTENTS),
        (
            "queues",
            "Queues",
            "Queue",
            &[
                ("entries", "Entries"),
                ("zero_entries", "Zeros"),
                ("mean_time", "Mean time"),
                ("mean_time_without_zeros", "Without zeros"),
            ],
        ),
        ("queues", "Contents of queues", "Queue", CONTENTS),
        ("user_chains", "User chains", "Chain", USE.split_at(1).1),
        ("user_chains", "Contents of user chains", "Chain", CONTENTS),
        (
            "tables",
            "Tables",
            "Table",
            &[
                ("entries", "Entries"),
                ("mean", "Mean"),
                ("sd", "Sd"),
                ("overflow", "Overflow"),
                ("overflow_mean", "Mean of overflow"),
            ],
        ),
        ("frequencies", "Classes of tables", "Class", &[("entries", "Frequency")]),
        ("savevalues", "Savevalues", "Savevalue", VALUE),
        (
            "switches",
            "Logic switches",
            "Switch",
            &[("value", "Share of runs that end with it set")],
        ),
        ("matrices", "Matrices", "Cell", VALUE),
    ]
};

pub fn shown(estimate: &Estimate) -> String {
    let unit = if estimate.figure == "utilization" { Unit::Percent } else { Unit::Plain };
    match estimate.half_width {
        Some(0.0) if unit == Unit::Plain => exact(estimate.mean),
        half_width => unit.show_reading(estimate.mean, half_width, false),
    }
}

pub fn tables(entities: &Entities, replicated: &Replicated) -> Vec<Table> {
    ESTIMATED.iter().filter_map(|it| table(entities, replicated, it)).collect()
}

fn table(
    entities: &Entities,
    of: &Replicated,
    &(kind, caption, first, columns): &Estimated,
) -> Option<Table> {
    let mut rows = IndexMap::<&str, Vec<&Estimate>>::new();
    for estimate in of
        .estimates
        .iter()
        .filter(|it| it.table == kind && (kind != "frequencies" || it.mean > 0.0))
    {
        rows.entry(&estimate.name).or_default().push(estimate);
    }
    let titles: Vec<_> = columns.iter().map(|&(_, title)| title).collect();
    let mut table = Table::new(&[first], &titles).captioned(caption);
    for (&name, row) in &rows {
        let block = entities.blocks.get(name).filter(|_| kind == "blocks");
        let name = block.map_or(name.to_owned(), |block| format!("{name} {}", block.statement));
        let cell = |(key, _): &(&str, _)| {
            row.iter().find(|it| it.figure == *key).map_or("-".to_owned(), |it| shown(it))
        };
        table.add_named(&[&name], columns.iter().map(cell));
    }
    (!rows.is_empty()).then_some(table)
}
