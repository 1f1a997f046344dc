//! How the cost grows with the model, the run, the deck and the cores.

use std::path::Path;

use crate::models::{NETWORK, QUEUE};
use crate::programs::{Timed, best_of, dsds};

const ROUNDS: usize = 3;

pub fn measure() {
    println!(
        "\nThe second case beside the first                  first     second   ratio   peak MB"
    );
    // Both sizes make ten million hops.
    for (few, many, name) in [(10, 1000, "servers"), (2, 250, "servers (10 and 1,002 blocks)")] {
        let network = |servers: u32| {
            let duration = NETWORK.duration * 1000.0 / f64::from(servers);
            NETWORK.run(duration, &[&format!("servers={servers}")])
        };
        row(&format!("{few} and {many} {name}"), [&|| network(few), &|| network(many)]);
    }
    let queue = |share: f64| QUEUE.run(share * QUEUE.duration, &[]);
    row("3 and 30 million messages", [&|| queue(0.3), &|| queue(3.0)]);
    for syntax in ["toml", "nml"] {
        let [small, large] = [10_000, 100_000].map(|blocks| chain(blocks, syntax));
        let check = |deck: &str| dsds(&["check", deck]);
        let name = format!("checking 10,000 and 100,000 blocks, {syntax}");
        row(&name, [&|| check(&small), &|| check(&large)]);
    }
    let study = |jobs| dsds(&["experiment", "models/load-sweep.toml", "--jobs", jobs]);
    row("a sweep on two cores and on one", [&|| study("2"), &|| study("1")]);
    let [small] = best_of(20, [&|| dsds(&["run", "models/recorder.nml"])]);
    println!("\nA small deck is answered in {:.1} ms.", 1e3 * small.seconds);
}

pub fn row(name: &str, cases: [&dyn Fn() -> Timed; 2]) {
    let [first, second] = best_of(ROUNDS, cases);
    let [low, high] = [&first, &second].map(|timed| timed.megabytes.unwrap_or_default());
    let (first, second) = (first.seconds, second.seconds);
    println!(
        "{name:<45}{first:>8.2} s{second:>9.2} s{:>8.2}   {low:.0}, {high:.0}",
        second / first
    );
}

/// Writes a deck of servers in a line, each written out in full, and gives its path.
fn chain(blocks: u32, syntax: &str) -> String {
    let block = |number: u32| {
        let (kind, value, next) = match number {
            1 => ("generator", "count = 9", "out = 2".to_owned()),
            _ if number == blocks => ("user", "", String::new()),
            _ => ("server", "time = 'exponential(0.5 s)'", format!("out = {}", number + 1)),
        };
        match syntax {
            "toml" => format!("[blocks.{number}]\ntype = '{kind}'\n{value}\n{next}\n"),
            _ => format!("&BLOCK {kind}={number} {value} {next} &END\n"),
        }
    };
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("chain-{blocks}.{syntax}"));
    std::fs::write(&path, (1..=blocks).map(block).collect::<String>()).expect("the folder is ours");
    path.display().to_string()
}
