//! Finds the tables of windows that end well before a run does.

use crate::deck::Problem;
use crate::model::{Block, Model};
use crate::results::{Topic, Warning};
use crate::table::{Field, Table};
use crate::text::spelling;

impl Model {
    /// All that the results of a run of `length` seconds must say of its tables and attributes.
    pub fn warnings_for(&self, length: f64) -> Vec<Warning> {
        let own = |(number, text): (usize, &String)| Warning::new(Topic::Deck(number), text);
        let ended = self.ended_windows(length).into_iter().map(|(block, it)| {
            Warning::new(Topic::WindowsEnded(block), spelling::sentences(&it.cause, &it.fix))
        });
        self.warnings.iter().enumerate().map(own).chain(ended).collect()
    }

    /// The blocks and their warnings, for a run of `length` seconds. A run may end in a pause between two windows, so
    /// a table has ended only once it has been silent for longer than any pause within it.
    pub fn ended_windows(&self, length: f64) -> Vec<(usize, Problem)> {
        let warning = |block: &Block| {
            let table = block.table("windows")?;
            let is_used = block.number("repeat") == 0.0 && block.is_heard();
            let (end, silence) = (table.end(), length - table.end());
            if !(is_used && length.is_finite() && end >= 0.0 && silence > longest_pause(table)) {
                return None;
            }
            let cause = format!(
                "the run outlasts the windows of `{}`: the table ends after {}, and the run after {}, so its signal is off for the last {:.0}% of the run",
                block.name,
                in_words(end),
                in_words(length),
                (100.0 * silence / length).clamp(1.0, 99.0)
            );
            let fix = "give a table that covers the run, set `repeat`, or shorten the `duration`";
            Some(Problem::at(block.place("windows"), cause, fix).into_warning())
        };
        self.blocks
            .iter()
            .enumerate()
            .filter(|(_, block)| !block.element.is_composite())
            .filter_map(|(index, block)| Some((index, warning(block)?)))
            .take(20)
            .collect()
    }
}

fn longest_pause(table: &Table) -> f64 {
    let mut longest: f64 = 0.0;
    let mut closed: f64 = 0.0;
    for (&start, &end) in table.times.iter().zip(table.field(Field::End).unwrap_or_default()) {
        longest = longest.max(start - closed);
        closed = closed.max(end);
    }
    longest
}

fn in_words(seconds: f64) -> String {
    let units = [("d", 86_400.0), ("h", 3600.0), ("min", 60.0)];
    let (unit, size) =
        units.into_iter().find(|&(_, size)| seconds >= 2.0 * size).unwrap_or(("s", 1.0));
    format!("{} {unit}", (100.0 * seconds / size).round() / 100.0)
}
