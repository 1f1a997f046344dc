//! Each quick way of running against the general one.

use crate::check::{Change, check};
use crate::diagrams::{continuous, either};
use crate::limits::{check_settings, serves_one_by_one};
use crate::schedules::keep_on;

#[test]
fn a_plain_server_equals_one_with_endless_patience() {
    check_settings(serves_one_by_one, &[("patience", "1e6 s")]);
}

/// A source that waits for its signal sets its first timer later, so there must be no ties.
#[test]
fn a_plain_source_equals_one_that_is_always_on() {
    check("a source that is always on", continuous, |deck| {
        Change::by_block(deck, |change, block, dice| {
            let is_kept_on =
                ["generator", "sensor"].contains(&block.kind) && keep_on(change, block, "on", dice);
            if is_kept_on {
                // Only a source that can stop reports the share of the time that it was on.
                change.ignore(&[
                    &format!("{}/utilization", block.name),
                    &format!("{}/busy", block.name),
                ]);
            }
            is_kept_on
        })
    });
}

#[test]
fn a_constant_equals_an_expression_of_the_message() {
    check("constants as expressions of the message", either, |deck| {
        Change::by_block(deck, |change, block, _| {
            let time = block.get("time").filter(|_| ["server", "delay"].contains(&block.kind));
            if let Some(time) = time {
                change.deck.block(&block.name).set("time", format!("({time}) * (1 + 0 * x)"));
            }
            time.is_some()
        })
    });
}

#[test]
fn a_traced_run_equals_a_plain_one() {
    check("a run with a trace", either, |deck| Change {
        options: &["--trace", "trace.txt"],
        ..Change::of_all(deck)
    });
}

#[test]
fn one_replication_equals_a_single_run() {
    check("one replication", either, |deck| {
        let mut change = Change { options: &["--replications", "1"], ..Change::of_all(deck) };
        // A replication is one sample of a measure, and the study has its own reason to stop.
        change.ignore(&["measures", "stop/reason"]);
        change
    });
}
