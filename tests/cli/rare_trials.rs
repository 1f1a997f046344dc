//! Experiments hold their figures and their decisions against the outcomes that a deck declares.

use crate::support::{Ran, deck, with_files};

/// A hundred messages take `time` each. `f` loses a share `risk` of them.
fn delays(time: &str, require: &str) -> String {
    deck(&format!(
        "&PARAMETERS k=1 risk=0
         {require}
         in generator INTERVAL=1 COUNT=100 > start
         start thrust > x
         x delay TIME='{time}' > end
         end thruot RULE=none > f
         f filter REJECT='risk' > out
         out user"
    ))
}

/// Its mean is 0.9 + 2 = 2.9 s, but 20 trials have the long time only once in 500 studies.
const RARELY_LONG: &str = "discrete([exponential(0.9), 2e6], [999999, 1])";

fn experiment(model: &str, text: &str, options: &[&str]) -> Ran {
    let responses = if text.contains("[responses]") { "" } else { "[responses]\nt = 'mean(end)'" };
    let text = format!("deck = 'd'\n{text}\n{responses}");
    let files = [("e", text.as_bytes()), ("d", model.as_bytes())];
    with_files(&files, &[&["experiment", "--format=json"], options].concat())
}

fn compare(time: &str, budget: u32, options: &[&str]) -> Ran {
    let text = format!(
        "design = 'compare'\nminimize = 't'\nmargin = 0.25\nbudget = {budget}\n[factors]\nk = [1, 2]"
    );
    experiment(&delays(time, ""), &text, options)
}

#[test]
fn a_comparison_is_undecided_while_its_leader_has_an_outcome_to_meet() {
    let time = format!("k == 1 ? {RARELY_LONG} : exponential(1.5)");
    let ran = compare(&time, 20, &["--jobs=1"]);
    assert_eq!(ran.stdout, compare(&time, 20, &["--jobs=3"]).stdout);
    let said = ran.said().replace(',', "");
    let found = ran.results();
    assert_eq!((found.status, found.number("comparison.best")), (3, 2.0));
    assert!(found.warns_of("At point 1") && found.warns_of("value 2 of a `discrete` in `time`"));
    // 30 of them take 300,000 trials, and the advice goes up in steps of a fifth.
    let needed = said.split("It needs about ").nth(1).and_then(|it| it.split(' ').next());
    assert!((3e5..=3.6e5).contains(&needed.unwrap().parse::<f64>().unwrap()), "{said}");
}

#[test]
fn a_comparison_goes_on_until_it_has_met_the_outcome() {
    // The means are 0.9 + 2000 / 5000 = 1.3 s, and 1 s.
    let time = "k == 1 ? discrete([exponential(0.9), 2000], [4999, 1]) : exponential(1)";
    for seed in 1..=5 {
        let found = compare(time, 5000, &[&format!("--seed={seed}")]).results();
        assert_eq!((found.status, found.number("comparison.best")), (0, 2.0), "{seed}");
    }
}

#[test]
fn a_few_draws_of_a_skewed_time_pick_no_winner() {
    // The means are 1.4 s and 1 s, though 2 in 3 of the first are under 1 s.
    let model = delays("k == 1 ? lognormal(1.4, 3) : 1", "");
    let text = "design = 'compare'\nminimize = 't'\nmargin = 0.39\nset = ['in.count=1']
        [factors]\nk = [1, 2]";
    for seed in 1..=10 {
        let found = experiment(&model, text, &[&format!("--seed={seed}")]).results();
        assert!(found.status == 3 || found["comparison.best"] == 2, "{seed}");
    }
}

#[test]
fn an_outcome_that_cannot_change_the_winner_holds_nothing_up() {
    let of_the_loser = format!("k == 1 ? 0.5 : {RARELY_LONG}");
    let of_both = format!("k + {RARELY_LONG}");
    for time in [&of_the_loser, &of_both, "k == 1 ? discrete([1, 100], [999999, 1]) : 2"] {
        let found = compare(time, 1000, &[]).results();
        let numbers = ["comparison.best", "replications"].map(|key| found.number(key));
        assert_eq!((found.status, numbers), (0, [1.0, 10.0]), "{time}");
    }
}

#[test]
fn a_sweep_trusts_only_the_figures_that_the_outcome_leaves_alone() {
    let model = delays(RARELY_LONG, "&RUN REQUIRE='mean(end) < 2 s'");
    let text = "[responses]\nt = 'mean(end)'\nq = 'qt(x)'\np = 'percentile(end, 0.9)'
        none = 'lost(f)'";
    let found = experiment(&model, text, &[]).results();
    assert_eq!((found.status, &found["points.0.untrusted"]), (3, &serde_json::json!(["t", "q"])));
    assert!(found.warns_of("`mean(end) < 2 s` cannot be trusted"));
    assert!(found["points.0.requirements.0.verdict"] != "met");
    let [mean, half_width] =
        ["mean", "half_width"].map(|key| found.number(&format!("points.0.responses.t.{key}")));
    assert!((mean + half_width - 2.9).abs() < 0.2, "{mean} {half_width}");
}

#[test]
fn a_size_is_not_met_on_a_percentile_that_an_outcome_would_break() {
    // 1 message in 500 takes 60 s, so that is the 99.9th percentile.
    let slow = delays("discrete([1, 60], [499, 1])", "");
    let text = "design = 'size'\nrequire = 'p < 2 s'\nbudget = 60\n[factors]\nin.count = [1]
        [responses]\np = 'percentile(end, 0.999)'";
    assert!(experiment(&slow, text, &[]).results()["sizing.answer"].is_null());
}

#[test]
fn a_limit_waits_only_for_an_outcome_that_could_change_its_verdict() {
    for (limit, is_decided) in [("t < 2 s", false), ("t < 0.5 s", true), ("t < 20 s", true)] {
        let text = format!("design = 'size'\nrequire = '{limit}'\nbudget = 20\n[factors]\nk = [1]");
        let found = experiment(&delays(RARELY_LONG, ""), &text, &[]).results();
        assert_eq!(found["sizing.is_decided"], is_decided, "{limit}");
        assert_eq!(found["sizing.answer"] == 1, limit == "t < 20 s");
    }
}

#[test]
fn a_loss_that_the_deck_declares_is_not_taken_for_none() {
    let text = "[factors]\nrisk = [1e-7, 0]\n[responses]\nl = 'lost(f)'";
    let found = experiment(&delays("exponential(1)", ""), text, &[]).results();
    // A trial of 100 messages loses 100 × 1e-7 of them.
    found.assert_near("points.0.responses.l.half_width", 1e-5, 0.01);
    assert_eq!(found["points.1.responses.l.half_width"], 0.0);
    assert!(found.warns_of("a message that `reject` of `f` hits"));
}

#[test]
fn an_optimum_is_not_confirmed_on_what_its_trials_have_missed() {
    // The usual time rises with k, but the mean is k + 10 (2 - k), which is least at k = 2.
    let model = delays("discrete([k, k + 1e8 * (2 - k)], [9999999, 1])", "");
    let text = "design = 'optimize'\nminimize = 't'\nbudget = 20\n[factors]\nk = [1, 2]";
    let found = experiment(&model, text, &[]).results();
    assert!(found.status == 3 && found.warns_of("value 2 of a `discrete`"));
    // A step is 0.05, and the mean falls by 9 s for each 1 of k.
    found.assert_near("search.could_be_beaten_by", 0.45, 0.01);
}

#[test]
fn a_mean_with_no_finite_variance_decides_nothing_and_spends_no_budget() {
    let found = compare("k == 1 ? pareto(1, 1.5) : 100", 1000, &[]).results();
    assert_eq!((found.status, found.number("replications")), (3, 10.0));
    assert!(found.warns_of("ask for a percentile"));
    let text = "design = 'optimize'\nminimize = 't'\n[factors]\nk = [1, 2]";
    let found = experiment(&delays("k + pareto(1, 1.5)", ""), text, &[]).results();
    assert_eq!((found.status, found.number("search.confirmations")), (3, 10.0));
    assert!(found["search.is_in_doubt"] == true);
}

#[test]
fn a_folder_keeps_the_outcomes_and_a_line_without_them_is_run_again() {
    let folder = tempfile::tempdir().unwrap();
    let option = format!("--dir={}", folder.path().display());
    let path = folder.path().join("trials.txt");
    let resume = || experiment(&delays(RARELY_LONG, ""), "[responses]\nn = 'ql(x)'", &[&option]);
    let first = resume();
    let whole = std::fs::read_to_string(&path).unwrap();
    assert_eq!(resume().stdout, first.stdout);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), whole, "nothing is run again");
    let as_it_was = |line: &str| match line.split_once(" [") {
        Some((line, _)) => {
            format!("{line} {:016x}\n", siphasher::sip::SipHasher13::new().hash(line.as_bytes()))
        }
        None => format!("{line}\n"),
    };
    std::fs::write(&path, whole.lines().map(as_it_was).collect::<String>()).unwrap();
    let again = resume();
    assert!(again.said().contains("has 1 trial from an earlier version"), "{again:?}");
    assert_eq!(again.stdout, first.stdout);
}
