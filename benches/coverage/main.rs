//! The coverage study: `cargo bench --bench coverage`. It prints the tables of `docs/coverage.md`,
//! and fails if the default rule misses a target. `-- --help` lists its options.

mod cases;
mod study;
mod tables;

use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use study::Study;
use tables::Part;

/// Measures how often dsds is right. The variable DSDS_BINARY may name another binary to measure.
#[derive(Parser)]
struct Options {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// The most seeds for each case. With few, a target can be missed by chance
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    seeds: u32,
    /// Give all the seeds to dear cases too, which otherwise get 200
    #[arg(long)]
    every_seed: bool,
    /// Run only the cases whose names hold these words
    #[arg(long, value_name = "WORDS", default_value = "", hide_default_value = true)]
    only: String,
    /// Print the files, command and truth of each case for this seed, in place of the study
    #[arg(long, value_name = "SEED")]
    show: Option<u32>,
    /// Cargo passes this to every bench.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let parts = if options.parts.is_empty() { Part::value_variants() } else { &options.parts };
    let mut study = Study::new(options.seeds, options.only);
    for part in parts {
        if let Some(seed) = options.show {
            for case in study.chosen(part.cases()) {
                println!("## {}\n{}", case.name, case.question(seed));
            }
        } else {
            study.cheap_events =
                if options.every_seed { f64::INFINITY } else { part.cheap_events() };
            part.print(&mut study);
        }
    }
    if options.show.is_some() || study.conclude() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
