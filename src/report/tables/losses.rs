//! Report 8: lost data and its history.

use super::{SYSTEM, Table, View, title};
use crate::report::units::{Unit, count, moment};

const MOST_SPELLS: usize = 40;

pub fn tables(view: &View) -> Vec<Table> {
    let results = view.results;
    let share = if results.warmup > 0.0 { "Share after warm-up" } else { "Share" };
    let mut totals = Table::new(&["Block"], &["Arrived", "Lost", share, "Data lost"]);
    let mut add = |name, arrived, lost, share, half_width, bits| {
        totals.add([
            name,
            count(arrived),
            count(lost),
            Unit::Percent.show_estimate(share, half_width),
            Unit::Size.show(bits),
        ]);
    };
    for (name, block) in
        view.blocks(|block| block.lost > 0 && (block.parts == 0 || block.absorbed == 0))
    {
        add(
            name,
            block.arrived,
            block.lost,
            block.loss_fraction,
            block.half_widths.loss_fraction,
            block.lost_bits,
        );
    }
    if view.shows_system() {
        let system = &results.system;
        add(
            SYSTEM.to_owned(),
            system.created,
            system.lost,
            system.loss_fraction,
            system.half_widths.loss_fraction,
            system.lost_bits,
        );
    }
    let mut history = Table::new(&["Block", "Cause"], &["First", "Last", "Messages", "Data"])
        .captioned(view.of_first_run("History"));
    let when = |time| moment(time, results.stop.time, results.start);
    let spells: Vec<_> = results.losses.iter().filter(|loss| view.shows(&loss.block)).collect();
    if spells.len() > MOST_SPELLS {
        history = history.captioned(
            view.of_first_run(&format!("The first {MOST_SPELLS} of {} spells", spells.len())),
        );
    }
    for loss in spells.into_iter().take(MOST_SPELLS) {
        let figures =
            [when(loss.first), when(loss.last), count(loss.messages), Unit::Size.show(loss.bits)];
        history.add([title(results, &loss.block), loss.cause.clone()].into_iter().chain(figures));
    }
    vec![totals, history]
}
