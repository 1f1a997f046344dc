//! Requirements and differences.

use serde_json::{Value, json};

use crate::support::{Ran, Results, deck, dsds, model, run_with, with_files};

/// The verdict and the exit status of one requirement.
fn verdict(text: &str, requirement: &str, options: &[&str]) -> (String, i32) {
    let setting = format!("require='{requirement}'");
    let results = run_with(text, &[&["--set", &setting], options].concat());
    (results["requirements.0.verdict"].as_str().unwrap().to_owned(), results.status)
}

#[track_caller]
pub fn assert_verdicts(text: &str, options: &[&str], cases: &[(&str, i32)]) {
    for &(requirement, status) in cases {
        let word = ["met", "", "", "too_close", "failed"][status as usize];
        assert_eq!(verdict(text, requirement, options), (word.to_owned(), status), "{requirement}");
    }
}

#[test]
fn a_verdict_respects_the_interval() {
    let text = model("queue.toml");
    // With no precision asked, the run cannot go on for a requirement.
    let timed = ["--set", "duration=200000", "--set", "response.rule=none"];
    let plain = run_with(&text, &timed);
    let [mean, half] =
        ["mean", "half_width"].map(|key| plain.number(&format!("measures.response.{key}")));
    let below = |halves: f64| format!("mean(response) < {} s", mean + halves * half);
    assert_verdicts(
        &text,
        &timed,
        &[
            (&below(1.01), 0),
            (&below(0.99), 3),
            (&below(-0.99), 3),
            (&below(-1.01), 4),
            (&format!("mean(response) == {mean}"), 3),
        ],
    );
    assert_verdicts(
        &text,
        &[],
        &[
            ("4 s <= mean(response)", 0),
            // The true 90th percentile is 5 ln 10 = 11.5 s.
            ("percentile(response, 0.9) < 2 * mean(response)", 4),
            ("abs(ut(server) - load) < 2%", 0),
            ("ql(server) > 3", 0),
        ],
    );
}

#[test]
fn a_deterministic_run_is_judged_exactly() {
    let text = model("downlink.toml");
    assert_verdicts(&text, &[], &[("lost(recorder) == 0", 4), ("loss(recorder) < 23.4%", 0)]);
    let cases = [("lost(recorder) == 0", 0), ("peak(recorder) < 10 Gbit", 4)];
    assert_verdicts(&text, &["--set", "room=11 Gbit"], &cases);
    let fixed = deck(
        "g generator count=5 > a\na thrust > d\nd delay time=0.3 > t\nt thruot rule='none' > u\nu user",
    );
    assert_verdicts(&fixed, &[], &[("mean(t) == 0.1 + 0.2", 0), ("mean(t) < 300 ms", 4)]);
}

#[test]
fn a_loss_that_was_never_seen_is_not_proved_tiny() {
    let text = model("queue.toml");
    let cases = [
        ("lost(server) == 0", 0),
        ("loss(server) == 0", 0),
        ("loss(server) < 1%", 0),
        ("loss(server) < 1e-9", 0),
    ];
    assert_verdicts(&text, &[], &cases);
    // One message in 3 million is lost.
    let limited =
        ["--set", "server.capacity=59", "--set", "duration=100000", "--set", "response.rule=none"];
    assert_verdicts(&text, &limited, &[("loss(server) < 1%", 0), ("loss(server) < 1e-9", 3)]);
    // One message in 43 is lost.
    let cases = [("lost(server) == 0", 4), ("loss(server) < 1%", 4), ("loss(server) < 5%", 0)];
    assert_verdicts(&text, &["--set", "server.capacity=9"], &cases);
}

#[test]
fn a_run_with_no_interval_clears_nothing() {
    let text = model("queue.toml");
    let short = ["--set", "duration=100", "--set", "response.rule=none"];
    assert_verdicts(&text, &short, &[("mean(response) < 1 h", 3), ("mean(response) < 1 ms", 3)]);
    let replicated = [&short[..], &["--replications", "30"]].concat();
    assert_verdicts(&text, &replicated, &[("mean(response) < 1 h", 0), ("mean(response) < 1", 4)]);
    let overloaded = ["--set", "load=1.5"];
    assert_verdicts(
        &text,
        &overloaded,
        &[("mean(response) < 9 s", 4), ("mean(response) < 99 d", 3)],
    );
    assert_verdicts(&text, &["--set", "response.rule=classic"], &[("mean(response) < 1 h", 3)]);
}

#[test]
fn the_worst_verdict_sets_the_status_in_either_syntax() {
    let lines = "require = ['mean(response) < 9 s', 'percentile(response, 0.999) < 5 s']";
    let toml = format!("{}\n[run]\n{lines}\n", model("queue.toml"));
    let namelist = dsds(&["convert", "-", "--to", "namelist"], &toml).stdout;
    let back = dsds(&["convert", "-", "--to", "toml"], &namelist).stdout;
    let first = run_with(&toml, &[]);
    assert_eq!((first.status, &first["requirements.0.verdict"]), (4, &json!("met")));
    for text in [&namelist, &back] {
        assert_eq!(run_with(text, &[])["requirements"], first["requirements"], "{text}");
    }
    let ran = dsds(&["run", "-"], &toml);
    assert!(ran.stdout.contains("FAILED") && ran.said().contains("< 5 s` has failed"), "{ran:?}");
}

#[test]
fn mistakes_in_a_requirement_are_found_before_any_run() {
    for (requirement, words) in [
        ("mean(respons) < 2 s", "did you mean `response`?"),
        ("mean(server) < 2 s", "no THRUOT `server`"),
        ("mean(response) < 2 kB", "mixes a time with a size"),
        ("mean(response)", "one comparison"),
        ("1 s < mean(response) < 2 s", "one comparison"),
        ("mean(response) < 2 s && ut(server) < 1", "one comparison"),
        ("load < 1", "names no measure"),
        ("mean(response) < limit", "no parameter `limit`"),
        ("peak(server) < 1 Gbit", "stores no data"),
        ("mean(response) < exponential(1 s)", "error"),
    ] {
        let text = format!("{}\n[run]\nrequire = ['{requirement}']", model("queue.toml"));
        for command in ["check", "run"] {
            let ran = dsds(&[command, "-"], &text);
            assert!(ran.status == 2 && ran.said().contains(words), "{requirement}: {}", ran.stderr);
        }
        assert_eq!(dsds(&["check", "-", "--format", "json"], &text).status, 2);
    }
}

fn stored(file: &str, options: &[&str]) -> Value {
    dsds(&[&["run", &format!("models/{file}"), "--format", "json"], options].concat(), "")
        .results()
        .json
}

fn diff_text(old: &[u8], new: &[u8], options: &[&str]) -> Ran {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, old).unwrap();
    dsds(&[&["diff", file.path().to_str().unwrap(), "-"], options].concat(), new)
}

fn diff(old: &Value, new: &Value, options: &[&str]) -> Results {
    let [old, new] = [old, new].map(|json| json.to_string().into_bytes());
    diff_text(&old, &new, &[options, &["--format", "json"]].concat()).results()
}

fn changed(difference: &Results) -> Vec<String> {
    let moved = difference["moved"].as_array().unwrap().iter();
    let name = |moved: &Value| format!("{} {}", moved["name"], moved["figure"]).replace('"', "");
    moved.filter(|moved| moved["verdict"] == "changed").map(name).collect()
}

/// `.ci/checks/false-alarms` measures the rates on more models and seeds.
#[test]
fn seeds_seldom_differ_and_a_change_of_a_fifth_is_caught() {
    let run =
        |seed: u32, load: &str| stored("queue.toml", &["--seed", &seed.to_string(), "--set", load]);
    let (mut alarms, mut caught) = (0, 0);
    for seed in 1..=20 {
        let old = run(seed, "load=0.5");
        alarms += u32::from(diff(&old, &run(seed + 100, "load=0.5"), &[]).status != 0);
        // 1 / (1 - load) goes from 2 s to 2.4 s.
        let difference = diff(&old, &run(seed + 200, "load=7/12"), &[]);
        caught += u32::from(changed(&difference).contains(&"response mean".to_owned()));
    }
    assert!(alarms <= 1 && caught >= 19, "{alarms} false alarms, {caught} caught");
}

#[test]
fn exact_demands_equality_of_all_that_was_found() {
    let (old, mut same) = (stored("queue.toml", &[]), stored("queue.toml", &[]));
    (same["version"], same["later_key"]) = (json!("9.0.0"), json!(1));
    assert_eq!(diff(&old, &same, &["--exact"])["outcome"], "equal");
    assert_eq!(diff(&old, &stored("queue.toml", &["--seed", "2"]), &["--exact"]).status, 4);
    let mut new = old.clone();
    new["timeline"]["times"][3] = json!(1.0);
    let difference = diff(&old, &new, &["--exact"]);
    assert_eq!(
        (difference.status, &difference["altered"]),
        (4, &json!(["`timeline.times` differs."]))
    );
}

#[test]
fn any_change_in_a_deterministic_model_is_real() {
    let old = stored("downlink.toml", &[]);
    assert_eq!(diff(&old, &stored("downlink.toml", &["--seed", "2"]), &[])["outcome"], "equal");
    let difference = diff(&old, &stored("downlink.toml", &["--set", "room=8.01 Gbit"]), &[]);
    assert!(difference.status == 4 && changed(&difference).contains(&"recorder lost".to_owned()));
}

#[test]
fn added_and_removed_blocks_are_named() {
    let run = |line: &str| {
        run_with(&deck(&format!("g generator count=9 > {line} > u\nu user")), &[]).json
    };
    let difference = diff(&run("d\nd delay"), &run("l\nl link"), &[]);
    assert_eq!(difference.status, 4);
    assert_eq!((&difference["added"], &difference["removed"]), (&json!(["l"]), &json!(["d"])));
    let difference = diff(&run("d\nd delay"), &run("D\nD server"), &[]);
    assert_eq!(difference["altered"], json!(["`D` was a `delay`, and is a `server`."]));
}

#[test]
fn a_new_loss_or_overload_is_a_difference_though_one_side_has_no_interval() {
    let old = stored("queue.toml", &[]);
    let lossy = diff(&old, &stored("queue.toml", &["--set", "server.capacity=9"]), &[]);
    assert!(changed(&lossy).contains(&"server loss_fraction".to_owned()));
    let overloaded = diff(&old, &stored("queue.toml", &["--set", "load=1.5"]), &[]);
    assert!(overloaded.status == 4 && overloaded["altered.0"].to_string().contains("no answer"));
}

#[test]
fn runs_too_short_to_judge_do_not_pass() {
    let short = |seed| stored("queue.toml", &["--seed", seed, "--set", "duration=100"]).to_string();
    let ran = diff_text(short("1").as_bytes(), short("2").as_bytes(), &[]);
    assert!(ran.status == 3 && ran.stdout.contains("CANNOT TELL"), "{ran:?}");
    assert!(ran.stdout.contains("not judged"));

    // With no measure, the number of servers is all that can be judged, and that tells nothing.
    let bare = deck("g generator INTERVAL='exponential(1)' COUNT=20 > s\ns server > u\nu user");
    let short = |seed| run_with(&bare, &["--seed", seed]).json.to_string();
    let ran = diff_text(short("1").as_bytes(), short("2").as_bytes(), &[]);
    assert!(ran.status == 3 && ran.stdout.contains("CANNOT TELL"), "{ran:?}");
}

#[test]
fn experiments_are_compared_point_by_point() {
    let study = |settings: &str| {
        let file = format!("deck = 'q.toml'\n{settings}\n[responses]\ntransit = 'mean(response)'");
        let files =
            [("e.toml", file.as_bytes()), ("q.toml", &model("queue.toml").into_bytes()[..])];
        with_files(&files, &["experiment", "--format", "json"]).results().json
    };
    let old = study("factors.load = [0.3, 0.5]");
    let same = diff(&old, &study("seed = 2\nfactors.load = [0.5, 0.3, 0.2]"), &[]);
    assert!(
        same.status == 0
            && same["notes"].to_string().contains("Only the new result has load = 0.2")
    );
    let slower = diff(
        &old,
        &study("set = ['server.time=exponential(1.1)']\nfactors.load = [0.3, 0.5]"),
        &[],
    );
    assert_eq!(changed(&slower), ["load = 0.3: transit mean", "load = 0.5: transit mean"]);
}

#[test]
fn several_runs_are_paired_by_their_parameters() {
    let runs = |settings: &[[&str; 2]]| {
        let run = |[load, time]: &[&str; 2]| stored("queue.toml", &["--set", load, "--set", time]);
        let runs: Vec<_> = settings.iter().map(run).collect();
        json!({ "format": 1, "version": "0.1.0", "runs": runs, "warnings": [] })
    };
    let (usual, slow) = ("server.time=exponential(1)", "server.time=exponential(1.3)");
    let old = runs(&[["load=0.3", usual], ["load=0.5", usual]]);
    let found = changed(&diff(&old, &runs(&[["load=0.5", usual], ["load=0.3", slow]]), &[]));
    assert!(!found.is_empty() && found.iter().all(|name| name.starts_with("run 2: ")), "{found:?}");
}

#[test]
fn what_is_no_result_is_refused_and_a_recoded_result_is_not() {
    let good = stored("recorder.nml", &[]).to_string();
    let solution = dsds(&["solve", "models/queue.toml", "--format", "json"], "").stdout;
    let analysis = dsds(&["analyze", "-", "--format", "json"], "x\n1\n2\n3\n").stdout;
    let later = good.replacen("\"format\":1", "\"format\":2", 1);
    let damaged = good.replacen("\"system\"", "\"other\"", 1);
    for bad in ["", "[]", &good[..99], &model("queue.toml"), &solution, &analysis, &later, &damaged]
    {
        let ran = diff_text(good.as_bytes(), bad.as_bytes(), &[]);
        assert!(ran.status == 2 && ran.stderr.contains("help:"), "{bad}: {ran:?}");
    }
    // As PowerShell's `>` writes it.
    let wide: Vec<_> =
        format!("\u{feff}{good}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(diff_text(good.as_bytes(), &wide, &["--exact"]).status, 0);
}
