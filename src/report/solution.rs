//! Exact answers, for reading.

use super::layout::{self, Fact, headed, wrap};
use super::tables::Table;
use super::units::Unit;
use crate::results::solution::{ExactBlock, Obstacle, Solution};

const DIGITS: i32 = 5;
const MOST_OBSTACLES: usize = 8;

pub fn text(solution: &Solution) -> String {
    let mut parts: Vec<_> = solution.title.iter().map(|title| wrap("", title)).collect();
    parts.push(headed(&facts(solution), 11));
    parts.extend(tables(solution).iter().map(layout::table));
    parts.join("\n")
}

pub(super) fn obstacles(obstacles: &[Obstacle]) -> Vec<Fact> {
    let named = obstacles.iter().take(MOST_OBSTACLES).map(Obstacle::to_string);
    let rest = (obstacles.len() > MOST_OBSTACLES)
        .then(|| format!("So do {} more blocks.", obstacles.len() - MOST_OBSTACLES));
    let headings = ["Obstacle"].into_iter().chain(std::iter::repeat(""));
    headings.zip(named.chain(rest)).collect()
}

pub fn facts(solution: &Solution) -> Vec<Fact> {
    let unsolved = "no formula gives the whole model; `dsds run` does. Any figure below is exact.";
    let mut facts = if solution.exact {
        vec![("Exact", "these are the steady-state figures, by formula.".to_owned())]
    } else {
        vec![("NOT SOLVED", unsolved.to_owned())]
    };
    facts.extend(obstacles(&solution.obstacles));
    if let Some(name) = &solution.bottleneck {
        let load = solution.blocks.get(name).and_then(|block| block.offered_load);
        let load = load.map(|load| format!(", at an offered load of {}", plain(load)));
        facts.push(("Bottleneck", format!("{name}{}.", load.unwrap_or_default())));
    }
    if let Some(system) = &solution.system {
        let [delivered, lost] = [system.delivered_fraction, system.loss_fraction]
            .map(|share| Unit::Percent.show_digits(share, DIGITS));
        let rate = system.throughput.map(|rate| Unit::Frequency.show_digits(rate, DIGITS));
        let rate = rate.map(|rate| format!(", at {rate}")).unwrap_or_default();
        if system.loss_fraction > 0.0 {
            facts.push(("Delivered", format!("{delivered}{rate}; {lost} is lost.")));
        } else {
            facts.push(("Delivered", format!("all messages{rate}.")));
        }
    }
    facts.extend(solution.notes.iter().map(|note| ("Note", note.clone())));
    facts
}

fn plain(value: f64) -> String {
    if value.is_finite() { Unit::Plain.show_digits(value, DIGITS) } else { "infinite".to_owned() }
}

pub fn tables(solution: &Solution) -> Vec<Table> {
    let shown = |value: Option<f64>, unit: Unit| {
        value.map_or("-".to_owned(), |value| unit.show_digits(value, DIGITS))
    };
    let mut paths = Table::new(&["Transit time to"], &["Mean"]);
    for (name, measure) in &solution.measures {
        paths.add([name.clone(), shown(Some(measure.mean), Unit::Time)]);
        for (class, own) in measure.classes.iter().filter(|_| measure.classes.len() > 1) {
            paths.add([format!("  {class}"), shown(Some(own.mean), Unit::Time)]);
        }
    }
    let mut stations =
        Table::new(&["Station", "Formula"], &["Offered load", "In use", "Queue", "Wait"]);
    let mut flows = Table::new(&["Block"], &["Visits", "Throughput", "Lost", "Transit time"]);
    for (name, block) in &solution.blocks {
        let ExactBlock { offered_load, queue, .. } = *block;
        if let Some(load) = offered_load {
            stations.add([
                name.clone(),
                block.method.clone().unwrap_or("none".to_owned()),
                plain(load),
                shown(block.utilization, Unit::Percent),
                shown(queue.map(|queue| queue.length.mean), Unit::Plain),
                shown(queue.map(|queue| queue.wait.mean), Unit::Time),
            ]);
        }
        if block.visits.or(block.throughput).is_some() {
            flows.add([
                name.clone(),
                shown(block.visits, Unit::Plain),
                shown(block.throughput, Unit::Frequency),
                shown(block.loss_fraction, Unit::Percent),
                shown(block.transit.map(|transit| transit.mean), Unit::Time),
            ]);
        }
    }
    let tables = [paths, stations, flows].into_iter().filter(|table| !table.rows.is_empty());
    tables.map(|table| Table { rows: folded(&table.rows), ..table }).collect()
}

/// The copies of an array share a row while their figures are the same.
fn folded(rows: &[Vec<String>]) -> Vec<Vec<String>> {
    let array = |row: &[String]| Some(row[0].strip_suffix(']')?.rsplit_once('[')?.0.to_owned());
    let are_alike = |one: &Vec<String>, next: &Vec<String>| {
        one[1..] == next[1..] && array(one).is_some() && array(one) == array(next)
    };
    let row_of = |alike: &[Vec<String>]| match alike {
        [first, .., last] => [&[format!("{} to {}", first[0], last[0])], &first[1..]].concat(),
        _ => alike[0].clone(),
    };
    rows.chunk_by(are_alike).map(row_of).collect()
}
