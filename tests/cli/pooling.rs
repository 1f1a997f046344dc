//! Replications and experiments give the figures of all the messages, and not those of a usual run.

use crate::support::{Results, deck, run_with, with_files};

/// Half the days have one message that takes 1 s, and the others four that take 5 s. So 4 in 5 are
/// slow, and the mean is 4.2 s. The mean of the days' own means is 3 s. `f` loses the slow ones.
fn uneven_days() -> String {
    deck(
        "in generator COUNT=1 > start
         start thrust > day
         day branch PROBABILITIES=0.5,0.5 > quiet,busy
         quiet delay TIME=1 > end
         busy delay TIME=5 > c
         c copy > end,end,end,end
         end thruot RULE=none > x
         x delay TIME='age' > f
         f filter REJECT='age > 4 s' > out
         out user",
    )
}

/// The 99th percentile of all jobs is ln 100 = 4.61 s. A day's own is 4.19 s on average.
fn hundred_jobs() -> String {
    deck(
        "in generator INTERVAL=1 COUNT=100 > start
         start thrust > x
         x delay TIME='exponential(1)' > end
         end thruot PERCENTILE=0.99 FRACTION=0.03 > out
         out user",
    )
}

fn experiment(deck: &str, text: &str, options: &[&str]) -> Results {
    let text = format!("deck = 'd'\n{text}");
    let files = [("e", text.as_bytes()), ("d", deck.as_bytes())];
    with_files(&files, &[&["experiment", "--format=json"], options].concat()).results()
}

/// Four standard errors, which must be too few to reach the mean of the runs' own figures.
#[track_caller]
fn assert_holds(found: &Results, value: &str, half_width: &str, truth: f64) {
    let value = found.number(value);
    let half_width = found.number(half_width);
    assert!((value - truth).abs() <= 2.0 * half_width, "{value} ± {half_width}, not {truth}");
    assert!(half_width < 0.04 * truth, "± {half_width} is too loose to test anything");
}

#[track_caller]
fn assert_response(found: &Results, name: &str, truth: f64) {
    let path = format!("points.0.responses.{name}");
    assert_holds(found, &format!("{path}.mean"), &format!("{path}.half_width"), truth);
}

#[test]
fn replications_count_a_busy_day_for_more() {
    let results = run_with(&uneven_days(), &["--replications=1000"]);
    results.assert_mean("end", 4.2);
    assert_eq!(results["measures.end.percentiles.p50.value"], 5.0);
    assert_holds(&results, "blocks.f.loss_fraction", "blocks.f.half_widths.loss_fraction", 0.8);
    let share = results.number("blocks.f.lost") / results.number("blocks.f.arrived");
    results.assert_figures(&[("blocks.f.loss_fraction", share)]);
    // The ratio's variance is that of (sum - 4.2 count) / 2.5, which is ±1.28 on either kind of day.
    results.assert_near("measures.end.half_width", 1.96 * 1.28 / 1000f64.sqrt(), 0.15);
}

#[test]
fn the_systems_share_of_losses_is_of_all_that_was_created() {
    let day = deck(
        "&RUN DURATION=8 WARMUP=0
         in generator INTERVAL='exponential(1)' > s
         s server TIME='exponential(1)' CAPACITY=1 > out
         out user",
    );
    let results = run_with(&day, &["--replications=50"]);
    let share = results.number("system.lost") / results.number("system.created");
    results.assert_figures(&[("system.loss_fraction", share)]);
    let text = "replications = 50\n[responses]\nall = 'loss(system)'\nown = 'loss(s)'";
    let found = experiment(&day, text, &[]);
    let own = found.number("points.0.responses.own.mean");
    found.assert_figures(&[("points.0.responses.all.mean", own)]);
}

/// The THRUOT counts its own messages, and the block and the system must come to the same mean.
#[test]
fn times_are_weighted_by_the_messages_after_the_warm_up_even_in_a_run_that_drains() {
    for run in ["DURATION=20 WARMUP=5", "DURATION=20 WARMUP=5 DRAIN=true"] {
        let day = deck(&format!(
            "&RUN {run}
             in generator INTERVAL='exponential(1)' > start
             start thrust > s
             s server TIME='exponential(0.9)' > end
             end thruot RULE=none > out
             out user"
        ));
        let results = run_with(&day, &["--replications=20"]);
        let mean = results.number("measures.end.mean");
        results.assert_figures(&[("blocks.s.transit.mean", mean), ("system.transit.mean", mean)]);
    }
}

#[test]
fn a_percentile_is_that_of_all_the_jobs_on_any_number_of_threads() {
    let with = |jobs| run_with(&hundred_jobs(), &["--replications=auto", jobs]);
    let results = with("--jobs=1");
    let path = "measures.end.percentiles.p99";
    assert_holds(&results, &format!("{path}.value"), &format!("{path}.half_width"), 100f64.ln());
    assert_eq!((results.status, &results[path]), (0, &with("--jobs=3")[path]));
}

#[test]
fn responses_are_of_all_messages_but_a_condition_is_of_each_trial() {
    let text = "replications = 4000\n[responses]\nt = 'mean(end)'\nq = 'qt(x)'\nl = 'loss(f)'
        both = 'mean(end) / (1 s + 1 s * loss(f))'\nmedian = 'percentile(end, 0.5)'
        days = 'mean(end) > 2 s'\ncost = 'mean(end) > 2 s ? 30 : 10'";
    let found = experiment(&uneven_days(), text, &[]);
    for (name, truth) in
        [("t", 4.2), ("q", 4.2), ("l", 0.8), ("both", 4.2 / 1.8), ("days", 0.5), ("cost", 20.0)]
    {
        assert_response(&found, name, truth);
    }
    assert_eq!(found["points.0.responses.median.mean"], 5.0);
}

#[test]
fn a_day_with_no_messages_does_not_fail_its_point() {
    let text = "replications = 20\n[factors]\n'day.probabilities' = ['[0.5, 0.5]', '[1, 0]']
        [responses]\nt = 'qt(busy)'";
    let found = experiment(&uneven_days(), text, &[]);
    found.assert_figures(&[("points.0.responses.t.mean", 5.0)]);
    assert_eq!(found["points.1.failure"], "`qt(busy)` measured nothing");
}

#[test]
fn a_pooled_percentile_survives_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let option = format!("--dir={}", folder.path().display());
    let text = "replications = 400\n[responses]\np = 'percentile(end, 0.99)'";
    let fresh = experiment(&hundred_jobs(), text, &[&option]);
    assert_response(&fresh, "p", 100f64.ln());
    let journal = || std::fs::read(folder.path().join("trials.txt")).unwrap();
    let before = journal();
    assert_eq!(experiment(&hundred_jobs(), text, &[&option]).json, fresh.json);
    assert!(journal() == before, "nothing is run again");
}

#[test]
fn a_percentile_beyond_all_the_messages_is_warned_of_and_decides_nothing() {
    let text = "design = 'size'\nrequire = 'p < 60 s'\nbudget = 20\n[factors]\nin.count = [100]
        [responses]\np = 'percentile(end, 0.99999)'";
    let found = experiment(&hundred_jobs(), text, &[]);
    assert!(found.status == 3 && found.warns_of("too few messages lie beyond the percentile"));
}
