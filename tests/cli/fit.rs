//! `dsds fit`: what it prints is what a deck takes.

use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use crate::support::{Ran, dsds, run};

fn fit(header: &str, values: &[f64], options: &[&str]) -> Ran {
    let rows: String = values.iter().map(|value| format!("{value:?}\n")).collect();
    dsds(&[&["fit", "-"], options].concat(), format!("{header}\n{rows}"))
}

fn draws(count: usize, mut draw: impl FnMut(&mut Pcg64Mcg) -> f64) -> Vec<f64> {
    let random = &mut Pcg64Mcg::seed_from_u64(3);
    (0..count).map(|_| draw(random)).collect()
}

fn exponential(random: &mut Pcg64Mcg) -> f64 {
    random.sample(Exp1)
}

fn normal(random: &mut Pcg64Mcg) -> f64 {
    random.sample(StandardNormal)
}

fn awkward_columns() -> Vec<Vec<f64>> {
    vec![
        vec![5.0],
        vec![-5.0, -5.0],
        vec![5.0, 7.0],
        vec![0.0, 0.0, 1.0],
        vec![0.0; 300],
        vec![0.3, 0.1 + 0.2, 0.3],
        vec![1e-320, 1.0, 2.0, 1e29],
        draws(300, normal),
        draws(300, |random| -exponential(random)),
        draws(300, |random| 6.0 + normal(random)),
        draws(300, |random| 1e9 + 0.01 * normal(random)),
        draws(300, |random| (15.0 * normal(random)).exp()),
        draws(300, |random| 1e28 * exponential(random)),
        draws(300, |random| 1e-90 * exponential(random)),
        draws(300, |random| (2.0 * exponential(random)).round()),
        draws(300, |random| normal(random).max(0.0)),
    ]
}

#[test]
fn every_expression_is_a_time_that_a_deck_takes() {
    for header in ["x", "x (ms)"] {
        for values in awkward_columns() {
            let result = fit(header, &values, &["--format", "json"]).results();
            let fits = result["fits"].as_array().unwrap();
            let mut deck = "run = { duration = 1 }\n[blocks]\nend = { type = 'user' }\n".to_owned();
            for (place, fit) in fits.iter().enumerate() {
                let time = &fit["expression"];
                deck += &format!("g{place} = {{ type = 'generator', out = 's{place}' }}\n");
                deck += &format!("s{place} = {{ type = 'server', time = {time}, out = 'end' }}\n");
            }
            let checked = dsds(&["check", "-"], &deck);
            assert!(!fits.is_empty() && checked.status == 0, "{deck}{}", checked.stderr);
        }
    }
}

/// JSON would hold a NaN as `null`, which does not read back as a number.
#[test]
fn a_stored_fit_is_shown_again_in_each_format() {
    for values in awkward_columns() {
        for options in [&[][..], &["--arrivals", "--column=1"]] {
            let ran = |format| fit("x (ms)", &values, &[options, &["--format", format]].concat());
            let stored = ran("json");
            if stored.status == 2 {
                let causes = ["has only one time", "cannot be a time", "Unix time"];
                let is_explained = causes.iter().any(|cause| stored.said().contains(cause));
                assert!(is_explained && !options.is_empty(), "{}", stored.stderr);
                continue;
            }
            for format in ["text", "csv", "html"] {
                let again = dsds(&["report", "-", "--format", format], &stored.stdout);
                assert_eq!((again.status, again.stdout), (0, ran(format).stdout), "{values:?}");
            }
        }
    }
}

#[test]
fn groups_are_shown_apart_and_their_names_stay_text() {
    let one = fit("<i>x (ms)", &draws(300, exponential), &["--format", "json"]).results().json;
    let stored =
        json!({ "format": 1, "groups": { "=1+1": one, "<b>": one }, "warnings": ["Mind."] });
    let shown = |format| dsds(&["report", "-", "--format", format], stored.to_string()).stdout;
    assert!(shown("text").contains("Group     <b>\n") && shown("text").contains("Mind."));
    assert!(
        shown("csv").contains("\n'=1+1,<i>x (ms),1,exponential,") && shown("csv").contains("Mind.")
    );
    let page = shown("html");
    assert!(page.contains("<h3>&lt;b&gt;</h3>") && page.contains("Mind.") && !page.contains("<i>"));
    assert_eq!(page.matches("<h4>Q-Q plot").count(), 4);
    assert_eq!(serde_json::from_str::<Value>(&shown("json")).unwrap(), stored);

    let damaged = dsds(&["report", "-"], r#"{ "format": 1, "fits": [], "warnings": [] }"#);
    assert!(damaged.status == 2 && damaged.said().contains("damaged"));
}

#[test]
fn the_recommended_generator_makes_as_many_messages_as_were_logged() {
    // For four days, batches of 1 to 3 come four times as often in the first half of each day.
    let random = &mut Pcg64Mcg::seed_from_u64(3);
    let mut times = vec![0.0];
    let mut time = 0.0;
    while time < 4.0 * 86400.0 {
        time += exponential(random) * if time % 86400.0 < 43200.0 { 10.0 } else { 40.0 };
        times.extend(vec![time; random.random_range(1..=3)]);
    }
    let result = fit("t", &times, &["--arrivals", "--format", "json"]).results();
    let lines = result["recommended"].as_str().unwrap();
    assert!(
        lines.contains("batch = \"discrete([1, 2, 3]") && lines.starts_with("rate = "),
        "{lines}"
    );
    for (duration, expected) in [("12 h", 8640.0), ("4 d", 43200.0)] {
        let results = run(&format!(
            "run = {{ duration = '{duration}' }}\n[blocks.end]\ntype = 'user'\n\
             [blocks.requests]\ntype = 'generator'\nout = 'end'\n{lines}"
        ));
        // The log and the run together have a standard error under 2%.
        results.assert_near("system.created", expected, 0.08);
    }
}

#[test]
fn a_rising_column_of_times_is_arrivals_unless_the_user_says_otherwise() {
    let rising: Vec<_> = (1..=50).map(f64::from).collect();
    let result = |options: &[&str]| fit("time", &rising, &[options, &["--format=json"]].concat());
    let guessed = result(&[]).results();
    assert!(guessed.number("arrivals.rate") == 1.0 && guessed.warns_of("`--values`"));
    assert_eq!(result(&["--values"]).results().number("values.mean"), 25.5);
}

#[test]
fn the_groups_are_those_that_a_condition_picks() {
    let table = "kind,t\na,1\nA,3\n1,5\n1.0,9\n";
    let result = dsds(&["fit", "-", "--by=kind", "--column=t", "--format=json"], table).results();
    result.assert_figures(&[("groups.a.values.mean", 2.0), ("groups.1.values.mean", 7.0)]);
}

#[test]
fn a_fix_is_given_as_an_option_and_not_as_a_line_of_a_deck() {
    let ran = dsds(&["fit", "-", "--arrivals"], "id,it's sent\n1,10\n2,25\n");
    ran.assert_refused("as in `--column 'it'\\''s sent'`");
}
