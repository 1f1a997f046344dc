//! Failures and schedules that never change anything.

use crate::check::{Change, check};
use crate::deck::{Block, Deck};
use crate::diagrams::either;
use crate::dice::Dice;

/// Wires a shift that is always on to the block, unless it has a shift or must start up after one.
pub fn keep_on(change: &mut Change, block: &Block, pin: &str, dice: &mut Dice) -> bool {
    let starts_up = ["start_up", "acquisition", "rewind"].iter().any(|key| block.has(key));
    if starts_up || block.has("copies") || change.deck.is_wired(block, pin) {
        return false;
    }
    // A short shift ends as the next begins, and a long one outlasts the run.
    let length = dice.pick(&["3 s", "0.7 s", "1e6 s"]);
    let shift = change.add(&format!("shift_of_{}", block.name), "shift_scheduler");
    shift.set("period", length).set("length", length);
    shift.signal("out", &format!("{}.{pin}", block.name));
    true
}

#[test]
fn a_shift_that_is_always_on_changes_nothing() {
    check("a shift that is always on", either, |deck| {
        Change::by_block(deck, |change, block, dice| match block.kind {
            "server" | "link" | "production" => keep_on(change, block, "on", dice),
            "tape_recorder" => keep_on(change, block, "play", dice),
            "ram" => keep_on(change, block, "read", dice),
            "gate" => keep_on(change, block, "open", dice),
            _ => false,
        })
    });
}

fn could_fail(deck: &Deck, block: &Block) -> bool {
    let kinds =
        ["server", "resource", "cpu", "mux", "ram", "tape_recorder", "gate", "link", "nascom"];
    kinds.contains(&block.kind)
        && !block.has("copies")
        && !block.has("mtbf")
        && !deck.is_wired(block, "down")
}

#[test]
fn a_failure_that_never_comes_changes_nothing() {
    check("a failure that never comes", either, |deck| {
        Change::by_block(deck, |change, block, _| {
            if !could_fail(deck, block) {
                return false;
            }
            let outage = change.add(&format!("outage_of_{}", block.name), "outage");
            outage.set("uptime", "1e6 s").signal("out", &format!("{}.down", block.name));
            true
        })
    });
}

#[test]
fn a_constant_staff_is_a_number_of_units() {
    check("a constant staff", either, |deck| {
        Change::by_block(deck, |change, block, dice| {
            let key = match block.kind {
                "server" => "servers",
                "resource" | "cpu" => "units",
                _ => return false,
            };
            if block.has("copies") || deck.is_wired(block, "staff") {
                return false;
            }
            let units = block.get(key).unwrap_or("1");
            let length = dice.pick(&["3 s", "0.7 s", "1000 s"]);
            change.deck.block(&block.name).unset(key);
            let roster = change.add(&format!("staff_of_{}", block.name), "personnel_scheduler");
            roster.set("staff", format!("[{units}, {units}]")).set("length", length);
            roster.set("period", format!("2 * {length}"));
            roster.signal("out", &format!("{}.staff", block.name));
            true
        })
    });
}
