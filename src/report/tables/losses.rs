//! Report 8: lost data and its history.

use super::{SYSTEM, Table, View, share_lost, title};
use crate::report::units::{Unit, count, moment};
use crate::results::BlockResult;

const MOST_SPELLS: usize = 40;

pub fn tables(view: &View) -> Vec<Table> {
    let results = view.results;
    let share = if results.has_a_warmup() { "Share after warm-up" } else { "Share" };
    let mut totals = Table::new(&["Block"], &["Arrived", "Lost", share, "Data lost"]);
    let is_lossy =
        |block: &BlockResult| block.lost > 0 && (block.parts == 0 || block.absorbed == 0);
    for (name, block) in view.blocks(is_lossy) {
        let share =
            Unit::Percent.show_estimate(block.loss_fraction, block.half_widths.loss_fraction);
        let bits = Unit::Size.show(block.lost_bits);
        totals.add([name, count(block.arrived), count(block.lost), share, bits]);
    }
    if view.shows_system() {
        let system = &results.system;
        let bits = Unit::Size.show(system.lost_bits);
        let figures = [count(system.created), count(system.lost), share_lost(results), bits];
        totals.add_named(&[SYSTEM], figures);
    }
    if view.blocks(is_lossy).any(|(_, block)| block.harmless > 0) {
        totals =
            totals.captioned("Blocks count attempts, pieces and data that is played again too");
    }
    let mut history = Table::new(&["Block", "Cause"], &["First", "Last", "Messages", "Data"])
        .captioned(view.of_first_run("History"));
    let when = |time| moment(time, results.stop.time, results.start);
    let spells: Vec<_> = results.losses.iter().filter(|loss| view.shows(&loss.block)).collect();
    if spells.len() > MOST_SPELLS {
        let caption = format!("The first {MOST_SPELLS} of {} spells", spells.len());
        history = history.captioned(view.of_first_run(&caption));
    }
    for loss in spells.into_iter().take(MOST_SPELLS) {
        let figures =
            [when(loss.first), when(loss.last), count(loss.messages), Unit::Size.show(loss.bits)];
        history.add_named(&[&title(results, &loss.block), &loss.cause], figures);
    }
    vec![totals, history]
}
