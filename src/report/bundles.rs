//! Says how coarse a run's bundles were, and what error they may have brought.

use super::layout::Fact;
use super::units::{Unit, count, counted};
use crate::results::Bundles;

/// A longer list of sources is cut short.
const MOST_NAMED: usize = 4;

pub fn facts(bundles: &Bundles) -> Vec<Fact> {
    let mut lines = Vec::new();
    for (name, it) in bundles.sources.iter().take(MOST_NAMED) {
        let span = Unit::Time.show(it.span);
        lines
            .push(format!("{name} sent up to {} packets at a time, of {span}.", count(it.packets)));
    }
    for (name, reason) in bundles.single.iter().take(MOST_NAMED) {
        lines.push(format!("{name} sent single messages, because {reason}."));
    }
    let unnamed = bundles.sources.len() + bundles.single.len() - lines.len();
    if unnamed > 0 {
        lines.push(format!("The JSON has {} more.", counted(unnamed as u64, "source")));
    }
    let time = |error: f64| Unit::Time.show_digits(if error < 1e-9 { 0.0 } else { error }, 2);
    let share = |error: f64| {
        if error < 1e-5 { "under 0.001%".to_owned() } else { Unit::Percent.show_digits(error, 2) }
    };
    match &bundles.error {
        Some(error) => lines.push(format!(
            "Checked against coarser ones, they may move mean transit times by {}, percentiles by {}, peaks by {} and volumes by {}.",
            time(error.transit),
            time(error.percentile),
            share(error.peak),
            share(error.volume)
        )),
        None if bundles.sources.is_empty() => {}
        None => lines.push("Their error was NOT CHECKED, since the run did not get so far.".to_owned()),
    }
    lines
        .into_iter()
        .enumerate()
        .map(|(place, line)| (if place == 0 { "Bundles" } else { "" }, line))
        .collect()
}
