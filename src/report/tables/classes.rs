//! The figures of each class, and the counts that are particular to an element.

use super::{Table, View};
use crate::report::units::{Unit, count};

pub fn transit(view: &View) -> Table {
    let mut table = Table::new(&["Block", "Class"], &["Messages", "Lost", "Mean", "Sd", "Max"])
        .captioned("By class");
    for (name, block) in view.blocks(|block| block.transit.max > 0.0 || block.lost > 0) {
        for (class, figures) in &block.classes {
            let times = [figures.transit.mean, figures.transit.sd, figures.transit.max]
                .map(|time| Unit::Time.show(time));
            table.add_named(&[&name, class, &count(figures.departed), &count(figures.lost)], times);
        }
    }
    table
}

pub fn counts(view: &View) -> Table {
    let mut table = Table::new(&["Block", "What"], &["Count"]).captioned("Other counts");
    for (name, block) in view.blocks(|_| true) {
        for (what, &number) in &block.counts {
            table.add([name.clone(), what.replace('_', " "), count(number)]);
        }
    }
    table
}
