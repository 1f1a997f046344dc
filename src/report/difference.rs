//! How two results differ, for reading: the answer, and then what moved in each table.

use indexmap::IndexSet;

use super::layout::{self, wrap};
use super::tables::Table;
use super::units::{Unit, count, counted};
use super::verdicts::unit_of;
use crate::results::Report;
use crate::results::difference::{Difference, Finding, Move, Outcome};

/// Unless all are wanted, a table or a list stops after so many lines.
const MOST_CHANGES: usize = 20;
const MOST_OTHERS: usize = 3;

pub fn text(difference: &Difference, shows_all: bool) -> String {
    let mut head = wrap("", &answer(difference));
    let most = if shows_all { usize::MAX } else { MOST_CHANGES };
    for (heading, names) in [("Added", &difference.added), ("Removed", &difference.removed)] {
        if !names.is_empty() {
            head += &wrap(&format!("{heading:<9}"), &names.join(", "));
        }
    }
    for (heading, lines) in [("Changed", &difference.altered), ("Note", &difference.notes)] {
        let rest = (lines.len() > most).then(|| format!("and {} more.", lines.len() - most));
        let lines = lines.iter().take(most).chain(&rest);
        head.extend(lines.map(|line| wrap(&format!("{heading:<9}"), line)));
    }
    let mut parts = vec![head];
    let devices = Report::all().filter(|&report| report != Report::Paths);
    let tables = [Report::Paths].into_iter().chain(devices);
    let tables = tables.map(|report| (report.name(), report.title()));
    let mut hidden = difference.moved.len();
    for (name, title) in
        [("responses", "Responses"), ("gpss", "GPSS report")].into_iter().chain(tables)
    {
        let moved = difference.moved.iter().filter(|moved| moved.table == name);
        let rows = if shows_all { moved.collect() } else { chosen(name, moved.collect()) };
        hidden -= rows.len();
        if !rows.is_empty() {
            parts.push(format!("{title}\n{}", table(&rows)));
        }
    }
    let unjudged = difference.moved.iter().filter(|moved| moved.verdict == Finding::Unjudged);
    parts.extend(unjudged_note(unjudged.collect()));
    if hidden > 0 {
        parts.push(format!("{} more moved; `--all` lists every figure.\n", count(hidden as u64)));
    }
    parts.join("\n")
}

fn answer(difference: &Difference) -> String {
    let changed = difference.moved.iter().filter(|moved| moved.verdict == Finding::Changed);
    let changed = count(changed.count() as u64);
    let judged = count(difference.judged as u64);
    match difference.outcome {
        Outcome::Equal => "No difference: the results are equal.".to_owned(),
        Outcome::WithinNoise => {
            format!("No difference: noise explains all {judged} figures that can be judged.")
        }
        Outcome::Inconclusive => {
            "CANNOT TELL: no change is shown, but the main figures lack intervals that can be \
             believed. Run for longer under rule `batched`, or use `--replications`."
                .to_owned()
        }
        Outcome::Different if changed == "0" => "DIFFERENT, as named below.".to_owned(),
        Outcome::Different if difference.exact => {
            format!("DIFFERENT: {changed} of {judged} figures are not equal.")
        }
        Outcome::Different => {
            format!("DIFFERENT: {changed} of {judged} figures moved by more than noise explains.")
        }
    }
}

/// The changes, and then the measures, or the largest other moves. Counts grow with the run.
fn chosen<'a>(table: &str, mut moved: Vec<&'a Move>) -> Vec<&'a Move> {
    let is_main = table == "responses" || table == Report::Paths.name();
    if !is_main {
        moved.sort_by(|a, b| b.share().abs().total_cmp(&a.share().abs()));
    }
    let (mut changes, mut others): (Vec<_>, Vec<_>) =
        moved.into_iter().partition(|moved| moved.verdict == Finding::Changed);
    others.retain(|moved| {
        let is_a_level = moved.figure.ends_with("mean") || moved.figure == "loss_fraction";
        is_main || moved.noise.is_some() || is_a_level
    });
    changes.truncate(MOST_CHANGES);
    changes.extend(others.into_iter().take(if is_main { MOST_CHANGES } else { MOST_OTHERS }));
    changes
}

fn table(rows: &[&Move]) -> String {
    let mut table =
        Table::new(&["", "Figure"], &["Old", "New", "Change", "Noise"]).with(&["Verdict"], false);
    for moved in rows {
        let unit = unit_of(moved.kind);
        // A change from 0 has no percentage.
        let (scale, base) =
            if moved.old == 0.0 { (unit, 1.0) } else { (Unit::Percent, moved.old.abs()) };
        let amount = |amount: f64| scale.show(amount / base);
        let sign = if moved.new > moved.old { "+" } else { "-" };
        let verdict = match moved.verdict {
            Finding::Changed => "CHANGED",
            Finding::Noise => "noise",
            Finding::Unjudged => "not judged",
        };
        let change = format!("{sign}{}", amount((moved.new - moved.old).abs()));
        let noise = moved.noise.map_or("?".to_owned(), |noise| format!("±{}", amount(noise)));
        let cells = [unit.show(moved.old), unit.show(moved.new), change, noise, verdict.to_owned()];
        table.add_named(&[&moved.name, &moved.figure], cells);
    }
    layout::table(&table)
}

fn unjudged_note(unjudged: Vec<&Move>) -> Option<String> {
    let family = |moved: &&Move| match moved.figure.split_once('.') {
        Some((family @ ("outputs" | "counts" | "used_by"), _)) => family.to_owned(),
        _ => moved.figure.clone(),
    };
    let families: Vec<_> =
        unjudged.iter().map(family).collect::<IndexSet<_>>().into_iter().collect();
    let note = format!(
        "{} moved with no interval in one result or in both, so a real change there would pass. \
         That concerns: {}.",
        counted(unjudged.len() as u64, "figure"),
        families.join(", ")
    );
    (!unjudged.is_empty()).then(|| wrap("Not judged  ", &note))
}
