//! The two shipped models that react, against the separate simulations in `benches/rivals`.

use crate::support::{Results, dsds};

fn replicated(model: &str, setting: &str) -> Results {
    dsds(&["run", model, "--format=json", "--replications=4", "--set", setting], "").results()
}

#[test]
fn only_a_budget_or_a_breaker_ends_the_storm() {
    // The shares are means of ten runs or more. Four standard errors of the difference are allowed.
    for (setting, share, allowed) in [
        ("pause=0 s", 0.7931, 0.005),
        ("pause=1 s", 0.7873, 0.005),
        ("most_threads=12", 0.7925, 0.005),
        ("retry_rate=10 /s", 0.0445, 0.008),
        ("trip_at=50%", 0.0307, 0.01),
    ] {
        let found = replicated("models/retry-storm.toml", setting).number("system.loss_fraction");
        assert!((found - share).abs() < allowed, "{setting}: {found}");
    }
}

#[test]
fn the_extended_mission_stores_and_charges_as_its_twin_does() {
    let results = replicated("models/mission-extended.toml", "room=400 Gbit");
    results.assert_mean("landed", 5961.0);
    results.assert_near("blocks.recorder.storage.bits.mean", 39.75e9, 0.03);
    results.assert_near("blocks.battery.level.mean", 1.119e6, 0.01);
    results.assert_figures(&[("system.lost", 0.0)]);
}
