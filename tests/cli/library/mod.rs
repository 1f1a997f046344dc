//! Every element, against an answer worked out by hand or by formula.

mod carriers;
mod control;
mod devices;
mod serving;

use crate::support::{Results, deck, run};

/// Block `x` between a generator, set by `messages`, and a user.
fn through(messages: &str, x: &str) -> Results {
    let (x, others) = x.split_once('\n').unwrap_or((x, ""));
    run(&deck(&format!("in generator {messages} > x\n x {x} > out\n out user\n{others}")))
}

/// The time that one message of this size takes through block `x`, and the size that it then has.
#[track_caller]
fn assert_passage(size: &str, x: &str, time: f64, bits: f64) {
    let results = through(&format!("COUNT=1 SIZE='{size}'"), x);
    results.assert_figures(&[
        ("stop.time", 1.0 + time),
        ("blocks.x.transit.mean", time),
        ("blocks.out.bit_rate", bits / (1.0 + time)),
    ]);
}
