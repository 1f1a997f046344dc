//! The coverage study: `cargo bench --bench coverage`. It prints the tables of `docs/stopping.md`,
//! and fails if the default rule misses its targets.

mod cases;

use std::process::ExitCode;

const RUNS: u32 = 1000;
const LEAST_COVERAGE: f64 = 0.93;
/// The samples are counted in multiples of the ideal, from a load of 0.6 up.
const MOST_SAMPLES: f64 = 2.5;

fn main() -> ExitCode {
    let mut is_met = true;
    println!(
        "| model | `batched` | samples | × ideal | `sts` | samples | `classic` | samples |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    );
    for (index, case) in cases::means().iter().enumerate() {
        let [batched, sts, classic] =
            ["batched", "sts", "classic"].map(|rule| case.coverage(rule, RUNS));
        let cost = case.ideal.map(|ideal| batched.mean_samples / ideal);
        is_met &= batched.share >= LEAST_COVERAGE
            && (index == 0 || cost.is_none_or(|cost| cost <= MOST_SAMPLES));
        let cost = cost.map(|cost| format!("{cost:.2}")).unwrap_or_default();
        let [batched, sts, classic] = [batched, sts, classic].map(|found| cells(&found));
        println!("| {} | {batched} | {cost} | {sts} | {classic} |", case.name);
    }
    println!("\n| figure, M/M/1 at load 0.8 | coverage | samples |\n|---|--:|--:|");
    for case in cases::others() {
        let found = case.coverage("batched", RUNS);
        is_met &= found.share >= LEAST_COVERAGE;
        println!("| {} | {} |", case.name, cells(&found));
    }
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn cells(coverage: &cases::Coverage) -> String {
    format!("{:.1}% | {:.0}", 100.0 * coverage.share, coverage.mean_samples)
}
