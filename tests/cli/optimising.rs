//! Searching for the best point.

use crate::support::{Results, deck, with_files};

/// The mean transit time is `surface` + 1, with exponential noise.
fn optimise(surface: &str, text: &str, seed: u32) -> Results {
    let model = deck(&format!(
        "&PARAMETERS a=0 b=0 c=0 n=1
         in generator INTERVAL=1000 COUNT=20 > start
         start thrust > x
         x delay TIME='{surface} + exponential(1)' > end
         end thruot RULE=none > out
         out user"
    ));
    let text = format!("deck = 'd'\ndesign = 'optimize'\n{text}\nt = 'mean(end)'");
    let files = [("e", text.as_bytes()), ("d", model.as_bytes())];
    with_files(&files, &["experiment", "--format=json", &format!("--seed={seed}")]).results()
}

fn best(found: &Results, factor: &str) -> f64 {
    found.number(&format!("points.{}.parameters.{factor}", found.number("search.best") - 1.0))
}

#[test]
fn a_tilted_bowl_is_found_and_an_idle_factor_dropped() {
    let bowl = "(a - 3)^2 + 2 * (b + 1)^2 + (a - 3) * (b + 1)";
    let found = optimise(
        bowl,
        "minimize = 't'\n[factors]\na = [0, 10]\nb = [-4, 4]\nc = [0, 1]\n[responses]",
        1,
    );
    assert!(
        found.status == 0
            && (best(&found, "a") - 3.0).abs() < 0.05
            && (best(&found, "b") + 1.0).abs() < 0.05
    );
    assert_eq!(found["search.dropped"], serde_json::json!(["c"]));
    let [mean, half_width] =
        ["mean", "half_width"].map(|key| found.number(&format!("search.confirmed.t.{key}")));
    assert!((mean - 1.0).abs() < 2.0 * half_width);
    let own =
        found.number(&format!("points.{}.responses.t.mean", found.number("search.best") - 1.0));
    assert_ne!(mean, own, "the confirmation has streams of its own");
}

#[test]
fn a_best_level_in_the_middle_is_not_screened_out_and_a_bound_can_be_best() {
    let found = optimise(
        "30 - 4 * a^2 + b",
        "maximize = 't'\n[factors]\na = [-2, 2]\nb = [0, 3]\n[responses]",
        1,
    );
    assert_eq!(
        (best(&found, "a"), best(&found, "b"), &found["search.dropped"]),
        (0.0, 3.0, &serde_json::json!([]))
    );
}

#[test]
fn whole_factors_and_limits_give_the_cheapest_point_by_hand() {
    // 12 / (n a) + 1 < 3 needs a = 6 / n, which costs n + 36 / n: least at n = 6, and 12.2 at 5 and 12.14 at 7.
    let text = "minimize = 'cost'\nrequire = ['t < 3 s']\nwhole = ['n']\nreplications = 60
        [factors]\nn = [1, 20]\na = [0.2, 4]\n[responses]\ncost = 'n * (1 + a^2)'";
    let found = optimise("12 / (n * a)", text, 1);
    let (n, a) = (best(&found, "n"), best(&found, "a"));
    assert!(n.fract() == 0.0 && 12.0 / (n * a) < 2.0 && n * (1.0 + a * a) < 12.0 * 1.05, "{n} {a}");
    assert_eq!(found["search.constraints.0.is_met"], true);
}

#[test]
fn a_limit_that_nothing_meets_is_status_3() {
    let found =
        optimise("a", "minimize = 't'\nrequire = 't < 0.5'\n[factors]\na = [0, 1]\n[responses]", 1);
    assert!(found.status == 3 && found["search.best"].is_null());
}

#[test]
fn on_a_flat_noisy_surface_the_confirmed_interval_is_not_flattered() {
    let text = "minimize = 't'\nstreams = 'independent'\nmargin = 0.5\nreplications = 5\n[factors]\na = [0, 1]\n[responses]";
    let holds = |seed: &u32| {
        let found = optimise("0", text, *seed);
        (found.number("search.confirmed.t.mean") - 1.0).abs()
            <= found.number("search.confirmed.t.half_width")
    };
    // At 95%, fewer than 52 of 60 has a chance of 0.3%.
    assert!((1..=60).filter(holds).count() >= 52);
}

#[test]
fn a_factor_that_must_be_whole_is_found_out_before_anything_runs() {
    let text = "deck = 'd'\ndesign = 'optimize'\nminimize = 't'\n[factors]\nservers = [3, 9]\n[responses]\nt = 'mean(response)'";
    let ran = with_files(
        &[("e", text.as_bytes()), ("d", crate::support::model("pool.toml").as_bytes())],
        &["experiment"],
    );
    assert!(ran.status == 2 && ran.said().contains("list in `whole`"), "{ran:?}");
}
