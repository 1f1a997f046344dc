//! Pages, diagrams and `dsds report`. What needs a browser is in `tests/browser`.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::support::diagrams::diagram;
use crate::support::{deck, dsds, model, run, run_with, with_files};

const SWEEP: &str = "deck = 'queue.toml'\nreplications = 3\nset = ['duration=200']
    [factors]\nload = [0.3, 0.5]\n'server.servers' = [1, 2]\n[responses]\ntransit = 'mean(response)'";

/// What stands between each `open` and the next `close`.
fn between<'a>(text: &'a str, open: &str, close: &str) -> Vec<&'a str> {
    text.split(open).skip(1).filter_map(|rest| Some(rest.split_once(close)?.0)).collect()
}

#[test]
fn a_stored_result_of_any_kind_gives_the_bytes_of_the_command_itself() {
    let queue = model("queue.toml");
    let samples: String = (0..400).map(|n| format!("{}\n", n * n % 17)).collect();
    let script = "load = 0.3; do { load += 0.1; evaluate; } while (ut(server) < 0.45);";
    let kinds: [&dyn Fn(&str) -> String; 5] = [
        &|format| dsds(&["run", "models/downlink.toml", format], "").stdout,
        &|format| {
            dsds(&["run", "-", "--replications=3", "--set=duration=500", format], &queue).stdout
        },
        &|format| dsds(&["analyze", format], &samples).stdout,
        &|format| {
            with_files(
                &[("e.toml", SWEEP.as_bytes()), ("queue.toml", queue.as_bytes())],
                &["experiment", format],
            )
            .stdout
        },
        &|format| {
            with_files(&[("rule", script.as_bytes())], &["script", format, "models/queue.toml"])
                .stdout
        },
    ];
    for (kind, command) in kinds.iter().enumerate() {
        let stored = command("--format=json");
        for format in ["--format=text", "--format=json", "--format=csv", "--format=html"] {
            let again = dsds(&["report", "-", format], &stored);
            assert!(
                again.status == 0 && again.stdout == command(format),
                "{kind} {format}: {}",
                again.stderr
            );
        }
    }
}

#[test]
fn a_result_that_is_damaged_or_is_none_is_explained() {
    let whole = run(&model("downlink.toml")).json;
    let changed = |pointer: &str, key: &str, value: Value| {
        let mut json = whole.clone();
        json.pointer_mut(pointer).unwrap()[key] = value;
        json.to_string()
    };
    for (text, cause) in [
        (model("queue.toml"), "not JSON"),
        (whole.to_string()[..900].to_owned(), "not JSON"),
        ("[1]".to_owned(), "not the result"),
        (changed("", "format", json!(2)), "later version"),
        (changed("/system", "lost", json!("many")), "damaged"),
        (changed("/blocks/camera", "part_of", json!("camera")), "`camera` is `part_of`"),
        (
            changed("/timeline/blocks", "x", whole["timeline"]["system"].clone()),
            "`x`, which is no block",
        ),
    ] {
        let ran = dsds(&["report", "-", "--format=html"], text);
        assert!(ran.status == 2 && ran.said().contains(cause), "{cause}: {}", ran.stderr);
    }
}

#[test]
fn the_files_and_the_command_in_a_result_give_it_again() {
    let options = ["--set", "duration=20 s", "--set=workers=5", "--seed=7", "--format=json"];
    let first = dsds(&[&["run", "models/ingest.toml"], &options[..]].concat(), "");
    let (stored, folder) = (first.stdout.clone(), tempfile::tempdir().unwrap());
    let provenance = &first.results()["provenance"].clone();
    for file in provenance["files"].as_array().unwrap() {
        let path = folder.path().join(file["name"].as_str().unwrap());
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, file["text"].as_str().unwrap()).unwrap();
    }
    let words = provenance["command"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dsds"));
    let again =
        command.args(words.skip(1)).arg("--format=json").current_dir(&folder).output().unwrap();
    assert!(again.stdout == stored.as_bytes());
    let page = dsds(&["report", "-", "--format=html"], stored).stdout;
    assert!(page.contains("dsds run deck.toml --set 'duration=20 s' --set workers=5 --seed 7"));
}

#[test]
fn the_histogram_and_the_correlation_of_a_queue_are_those_of_theory() {
    // The transit time of M/M/1 is exponential, here with a mean of 2 s.
    let results = run_with(&model("queue.toml"), &["--set=load=0.5", "--set=response.fraction=1%"]);
    let shape = &results["measures.response.shape"];
    let [low, width] = ["low", "width"].map(|key| shape[key].as_f64().unwrap());
    let mut below = 0.0;
    for (bin, share) in (1..).zip(shape["shares"].as_array().unwrap()) {
        below += share.as_f64().unwrap();
        let edge = low + f64::from(bin) * width;
        assert!((below - (1.0 - (-edge / 2.0).exp())).abs() < 0.01, "{below} are below {edge}");
    }
    assert!(below > 0.99);
    // A square wave of period 40 has, at lag k up to 20, an autocorrelation of 1 - k / 10.
    let wave: String = (0..1000).map(|n| format!("{}\n", n / 20 % 2)).collect();
    let analysis = dsds(&["analyze", "--format=json"], format!("x\n{wave}")).results();
    for lag in [1, 5, 10, 20] {
        let found = analysis.number(&format!("measures.x.shape.autocorrelation.{}", lag - 1));
        assert!((found - (1.0 - f64::from(lag) / 10.0)).abs() < 0.03, "{found} at lag {lag}");
    }
}

fn wires(arguments: &[&str], input: &str) -> Vec<String> {
    let dot = dsds(&[&["diagram", "--format=dot"], arguments].concat(), input).stdout;
    dot.lines()
        .filter(|line| line.contains("->"))
        .map(|line| line.trim().replace('"', ""))
        .collect()
}

#[test]
fn dot_has_the_wires_of_the_deck_and_an_array_is_one_block() {
    assert_eq!(
        wires(&["models/downlink.toml"], ""),
        [
            "camera -> recorder;",
            "passes -> recorder [style=dashed, arrowhead=empty, label=play];",
            "recorder -> ground;"
        ]
    );
    assert_eq!(
        wires(&["models/shared-channel.toml"], ""),
        ["programs -> asked;", "asked -> disc;", "response -> done;", "disc -> response;"]
    );
    let drawn = dsds(&["diagram", "models/shared-channel.toml", "--set=discs=7"], "").stdout;
    assert!(
        drawn.starts_with("<svg") && drawn.contains("disc × 7") && drawn.contains("uses channel")
    );
}

#[test]
fn a_signal_into_a_composite_is_drawn_outside_it_and_inside() {
    let text =
        model("ingest.toml") + "\n[blocks.night]\ntype = 'shift_scheduler'\nout = 'writers.down'";
    let signal = "[style=dashed, arrowhead=empty, label=down];";
    assert!(wires(&["-"], &text).contains(&format!("night -> writers {signal}")));
    let inside = wires(&["-", "--inside=WRITERS"], &text);
    assert!(
        inside
            .iter()
            .any(|wire| wire.starts_with("(pin")
                && wire.ends_with(&format!("writers.pool {signal}")))
    );
    assert!(inside.contains(&"writers.wait -> writers.pool;".to_owned()));
    assert_eq!(inside.len(), 9, "{inside:?}");
    assert!(
        dsds(&["diagram", "-", "--inside=writer"], text).said().contains("did you mean `writers`?")
    );
}

#[test]
fn a_diagram_is_not_saved_under_the_name_of_another_format() {
    let ran = dsds(&["diagram", "models/queue.toml", "--output=target/queue.png"], "");
    assert!(ran.status == 2 && ran.said().contains("`.svg` or `.dot`"));
}

#[test]
fn markup_in_a_name_stays_text() {
    let text =
        deck("&RUN TITLE='</title><i>'\n 1 generator COUNT=4 LABEL='<i>\"\\&amp;' > 2\n 2 user");
    for arguments in [&["run", "-", "--format=html"][..], &["diagram", "-"]] {
        let written = dsds(arguments, &text).stdout;
        assert!(!written.contains("<i>") && written.contains("&lt;i&gt;&quot;\\&amp;amp;"));
    }
    assert!(dsds(&["diagram", "-", "--format=dot"], text).stdout.contains(r#"<i>\"\\&amp;amp;\n"#));
}

#[test]
fn a_page_does_not_grow_with_the_run_or_depend_on_threads() {
    let page = |options: &[&str]| {
        let always = ["run", "models/queue.toml", "--format=html", "--set=response.rule=none"];
        dsds(&[&always, options].concat(), "").stdout
    };
    let (short, long) = (page(&["--set=duration=1e4"]).len(), page(&["--set=duration=1e6"]).len());
    assert!(short > 20_000 && long < short + short / 4, "{short} and {long} bytes");
    let on = |jobs| page(&["--set=duration=1e3", "--replications=6", jobs]);
    assert!(on("--jobs=1") == on("--jobs=3"));
}

#[test]
fn a_huge_table_is_cut_short_and_says_so() {
    let chain: String = (1..=10_001).map(|n| format!("{n} delay TIME=1 > {}\n", n + 1)).collect();
    let text = deck(&format!("in generator COUNT=1 > 1\n{chain}10002 user"));
    let page = dsds(&["run", "-", "--format=html", "--report=transit"], text).stdout;
    assert!(page.contains("the first 5,000 of 10,001 rows"));
    assert_eq!(between(&page, "<tbody>", "</tbody>")[0].matches("<tr>").count(), 5000);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_model_gets_a_page_with_every_block_drawn(diagram in diagram()) {
        let results = run(&diagram.toml()).json;
        let page = dsds(&["report", "-", "--format=html"], results.to_string());
        prop_assert_eq!(page.status, 0, "{}", page.stderr);
        let drawn = between(&page.stdout, ")\" data-block=\"", "\"");
        for name in results["blocks"].as_object().unwrap().keys() {
            prop_assert!(drawn.contains(&name.as_str()), "{} is not among {:?}", name, drawn);
        }
        prop_assert!(!page.stdout.contains("NaN"));
    }
}
