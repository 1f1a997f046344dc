//! Comparisons, limits and a deck's requirements, and the risk that they take.

use crate::support::{Ran, deck, with_files};

/// One message, whose time is uniform over 4 s about 10 s + `shift`. `f` loses a share `risk`.
fn one_message(require: &str) -> String {
    deck(&format!(
        "&PARAMETERS shift=0 risk=0
         {require}
         in generator COUNT=1 > x
         x delay TIME='shift + uniform(8, 12)' > f
         f filter REJECT='risk' > out
         out user"
    ))
}

fn experiment(require: &str, text: &str, options: &[&str]) -> Ran {
    let text =
        format!("deck = 'd'\n{text}\n[responses]\nt = 'qt(x)'\nl = 'loss(f)'\nday = 'lost(f) > 0'");
    let model = one_message(require);
    let files = [("e", text.as_bytes()), ("d", model.as_bytes())];
    with_files(&files, &[&["experiment"], options].concat())
}

const JSON: &[&str] = &["--format=json"];

/// Of 100 seeds, a risk of 5% passes 11 wrong decisions once in 200 times.
#[test]
fn many_looks_at_the_hardest_spacing_stay_within_the_risk() {
    let compare = "design = 'compare'\nstreams = 'independent'\nminimize = 't'\nmargin = 0.005
        replications = 3\nbudget = 200\n[factors]\nshift = [0, 0.0051]";
    let size = "design = 'size'\nrequire = 't < 9.999 s'\nreplications = 3\nbudget = 200
        [factors]\nshift = [0]";
    for (text, key, wrong) in [(compare, "comparison.best", 2), (size, "sizing.answer", 1)] {
        let is_wrong = |seed: &u32| {
            let found = experiment("", text, &["--format=json", &format!("--seed={seed}")]);
            found.status == 0 && found.results()[key] == wrong
        };
        assert!((1..=100).filter(is_wrong).count() <= 11, "{key}");
    }
}

#[test]
fn a_gap_of_many_margins_is_seen_soon() {
    let text = "design = 'compare'\nstreams = 'independent'\nminimize = 't'\nmargin = 1e-6
        [factors]\nshift = [4, 0, 8]";
    let found = experiment("", text, JSON).results();
    assert_eq!((found.status, found.number("comparison.best")), (0, 2.0));
    assert!(found.number("replications") <= 20.0 && found["comparison.could_be_beaten_by"] == 0.0);
}

#[test]
fn sizing_meets_every_limit() {
    // The first limit holds from the second level on, and the second from the fourth.
    let text =
        "design = 'size'\nrequire = ['t > 11 s', 't >= 15 s']\n[factors]\nshift = [0, 2, 4, 6, 8]";
    let found = experiment("", text, JSON).results();
    let answer = found.number("sizing.answer") - 1.0;
    assert_eq!(found[&format!("points.{answer}.parameters.shift")], 6.0);
    assert!(found.status == 0 && found["sizing.limits.1.is_met"] == true);
}

#[test]
fn no_loss_seen_meets_only_a_limit_that_asks_for_none() {
    let with = |limit: &str| {
        let text = format!("design = 'size'\nrequire = '{limit}'\n[factors]\nrisk = [0.5, 1e-7]");
        experiment("", &text, &[])
    };
    for limit in ["l == 0", "l <= 0", "day == 0"] {
        let ran = with(limit);
        let said = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(ran.status == 0 && said.contains("is the first level"), "{ran:?}");
        assert!(said.contains("No trial had any, but up to"), "{ran:?}");
    }
    for limit in ["l < 1e-8", "day < 1e-8"] {
        let ran = with(limit);
        assert!(ran.status == 3 && ran.stdout.contains("NO LEVEL"), "{ran:?}");
    }
    with("l == 1").assert_refused("only 0 may follow");
}

/// The THRUOT is satisfied long before the store is full, and then the store loses 1 - 1 / 1.05.
#[test]
fn a_store_that_is_still_filling_does_not_pass_for_one_that_loses_nothing() {
    let model = deck(
        "in generator INTERVAL='exponential(1 s / 1.05)' > start
         start thrust > x
         x delay TIME='exponential(1)' > end
         end thruot > store
         store server TIME='exponential(1)' CAPACITY=1000 > out
         out user",
    );
    let text = "deck = 'd'\nreplications = 5\n[responses]\nl = 'loss(store)'";
    let files = [("e", text.as_bytes()), ("d", model.as_bytes())];
    let found = with_files(&files, &["experiment", "--format=json"]).results();
    found.assert_near("points.0.responses.l.mean", 1.0 - 1.0 / 1.05, 0.25);
}

#[test]
fn the_decks_requirements_are_judged_at_each_point() {
    let require = "&RUN REQUIRE='qt(x) < 15 s'";
    let sweep = experiment(require, "[factors]\nshift = [0, 10]", JSON).results();
    assert_eq!(sweep["points.0.requirements.0.verdict"], "met");
    assert_eq!(sweep["points.1.requirements.0.verdict"], "failed");
    assert_eq!(sweep.status, 0, "a sweep is meant to find where it fails");
    let nowhere = experiment(require, "[factors]\nshift = [10, 20]", &[]);
    assert!(nowhere.status == 4 && nowhere.stdout.contains("FAILED"), "{nowhere:?}");
    assert!(nowhere.said().contains("`qt(x) < 15 s` is met at 0 of 2 points"));
    let best = "design = 'compare'\nmaximize = 't'\nmargin = 1\n[factors]\nshift = [0, 10]";
    assert_eq!(experiment(require, best, &[]).status, 4);
    experiment("&RUN REQUIRE='qt(y) < 15 s'", "", &[]).assert_refused("there is no block `y`");
}
