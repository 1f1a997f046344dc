//! The benchmark: `cargo bench`, or `cargo bench -- answer`, `-- models`, `-- packets`, `-- reacting`,
//! `-- scaling` or `-- tables` for one part. It runs the real binary, and prints ratios.

mod by_hand;
mod models;
mod programs;
mod scaling;
mod tables;

use std::process::ExitCode;

fn main() -> ExitCode {
    let names: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |part: &str| names.is_empty() || names.iter().any(|name| name == part);
    if is_wanted("answer") {
        models::time_to_an_answer();
    }
    if is_wanted("packets") {
        models::real_packet_rates();
    }
    let mut all_agree = !is_wanted("models") || models::compare();
    all_agree &= !is_wanted("reacting") || programs::reacting_models_agree();
    if is_wanted("scaling") {
        scaling::measure();
    }
    if is_wanted("tables") {
        tables::measure();
    }
    if all_agree { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
