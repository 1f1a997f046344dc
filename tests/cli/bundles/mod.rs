//! One event for many packets.

mod both_ways;
mod by_hand;
mod choosing;

use crate::support::{Results, deck, run_with};

/// 2,500 packets a second for the first 8 s of each 20 s. They go to `t`, a THRUST that the test wires on.
const SENSOR: &str = "&RUN DURATION=60
    s sensor rate='20 Mbit/s' size='1 kB' duty=0.4 period=20 > t";

/// The blocks lead from `t` to `m`.
fn sensor_and(blocks: &str) -> String {
    deck(&format!("{SENSOR}\n{blocks}\nm thruot rule=none > u\nu user deadline=4"))
}

fn with_bundle(deck: &str, bundle: &str) -> Results {
    run_with(deck, &[&format!("--set=bundle={bundle}")])
}
