//! A quick version of the coverage study.

#[path = "../../benches/coverage/cases.rs"]
mod cases;

const RUNS: u32 = 100;

/// A true coverage of 95% falls below this in 100 runs about once in 2,000.
const LEAST: f64 = 0.87;

fn named(words: &str) -> cases::Case {
    cases::means()
        .into_iter()
        .chain(cases::others())
        .find(|case| case.name.contains(words))
        .unwrap()
}

#[test]
fn the_default_rule_holds_the_truth_about_as_often_as_it_says() {
    for words in [
        "M/M/1, load 0.6",
        "M/D/1",
        "closed",
        "backlog",
        "independent, lognormal",
        "99th",
        "queue length",
        "loss",
        "replications",
    ] {
        let case = named(words);
        let found = case.coverage("batched", RUNS);
        assert!(found.share >= LEAST, "{}: {}", case.name, found.share);
        assert!(
            case.ideal.is_none_or(|ideal| found.mean_samples <= 2.5 * ideal),
            "{}: {}",
            case.name,
            found.mean_samples
        );
    }
}

#[test]
fn the_published_rules_are_as_overconfident_as_the_manual_says() {
    let case = named("M/M/1, load 0.8");
    assert!(case.coverage("classic", RUNS).share < 0.6);
    assert!((0.7..0.95).contains(&case.coverage("sts", RUNS).share));
}
