//! State, calls, stocks and control, against hand-worked and exact answers. The examples of
//! `docs/reacting.md` are tests too.

mod calls;
mod guards;
mod models;
mod queues;
mod spacecraft;
mod state;
mod timeline;

use crate::support::{Ran, Results, deck, dsds, run};

/// Runs these lines with a user `u`.
fn with_user(lines: &str) -> Results {
    run(&deck(&format!("{lines}\n u user")))
}

fn tried(command: &str, lines: &str) -> Ran {
    dsds(&[command, "-"], deck(&format!("{lines}\n u user")))
}

/// Twice a half-width is four standard errors.
#[track_caller]
fn assert_within_interval(results: &Results, owner: &str, figure: &str, truth: f64) {
    let found = results.number(&format!("{owner}.{figure}"));
    let half_width = results.number(&format!("{owner}.half_widths.{figure}"));
    assert!((found - truth).abs() <= 2.0 * half_width, "{found} ± {half_width}, not {truth}");
    assert!(half_width <= 0.05 * truth, "± {half_width} is too loose to test anything");
}
