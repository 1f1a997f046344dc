//! Designed experiments and comparisons.

use crate::support::{Ran, deck, dsds, model, with_files};

/// A transit time of 10 + 2a + 3b + 4ab + c² + `shift`, with exponential noise of mean 1.
fn known_surface() -> String {
    deck(
        "&PARAMETERS a=0 b=0 c=0 d=0 shift=0
         in generator INTERVAL=100 COUNT=20 > start
         start thrust > x
         x delay TIME='9 + 2.0*a + 3.0*b + 4.0*a*b + c^2 + shift + exponential(1)' > end
         end thruot RULE=none > out
         out user",
    )
}

fn experiment(text: &str, options: &[&str]) -> Ran {
    let responses = if text.contains("[responses]") { "" } else { "[responses]\nt = 'mean(end)'" };
    let text =
        format!("{}{text}\n{responses}", if text.contains("deck") { "" } else { "deck = 'd'\n" });
    let files = [
        ("e", text),
        ("d", known_surface()),
        ("slower", known_surface().replace("'9 ", "'12 ")),
        ("queue", model("queue.toml")),
    ];
    with_files(
        &files.each_ref().map(|(name, text)| (*name, text.as_bytes())),
        &[&["experiment", "--format=json"], options].concat(),
    )
}

#[test]
fn a_sweep_finds_the_true_means_with_the_same_bytes_on_any_number_of_threads() {
    let with = |jobs| dsds(&["experiment", "models/load-sweep.toml", "--format=json", jobs], "");
    let ran = with("--jobs=1");
    assert_eq!(ran.stdout, with("--jobs=3").stdout);
    let found = ran.results();
    for point in found["points"].as_array().unwrap() {
        let [mean, half_width] =
            ["mean", "half_width"].map(|key| point["responses"]["transit"][key].as_f64().unwrap());
        let truth = 1.0 / (1.0 - point["parameters"]["load"].as_f64().unwrap());
        assert!((mean - truth).abs() < 2.0 * half_width && half_width < 0.05 * truth, "{point}");
    }
    assert_eq!(found["fits.transit.lacks_fit"], true);
}

#[test]
fn a_matrix_repeats_a_rows_last_value() {
    let found = experiment("design = 'matrix'\n[factors]\na = [0, 0.5, 1]\nin.count = [5, 9]", &[])
        .results();
    assert_eq!(found["points.2.parameters"], serde_json::json!({ "a": 1.0, "in.count": 9.0 }));
}

#[test]
fn effects_are_ranked_and_a_fractions_aliases_are_stated() {
    let factors = "[factors]\na = [-1, 1]\nb = [-1, 1]\nc = [-1, 1]\nd = [-1, 1]";
    let found = experiment(&format!("design = 'factorial'\nruns = 8\n{factors}"), &[]).results();
    found.assert_figures(&[
        ("fits.t.terms.1.effect.mean", 8.0),
        ("fits.t.terms.2.effect.mean", 6.0),
        ("fits.t.terms.3.effect.mean", 4.0),
    ]);
    assert_eq!(
        (found["fits.t.terms.1.name"].as_str(), found["fits.t.terms.1.aliases.0"].as_str()),
        (Some("a × b"), Some("c × d"))
    );
}

#[test]
fn surfaces_recover_the_known_coefficients_under_every_kind_of_stream() {
    for (design, streams) in [
        ("central_composite", "independent"),
        ("latin_hypercube", "common"),
        ("central_composite", "antithetic"),
        ("central_composite", "schruben_margolin"),
    ] {
        let found = experiment(&format!("design = '{design}'\nstreams = '{streams}'\nreplications = 30\n[factors]\na = [-1, 1]\nb = [-1, 1]\nc = [-1, 1]"), &[]).results();
        // A hypercube's points stop just short of the ends, which shrinks its coded coefficients.
        let slack = if design == "latin_hypercube" { 0.15 } else { 1e-9 };
        for (name, truth) in
            [("centre", 10.0), ("a × b", 4.0), ("b", 3.0), ("c × c", 1.0), ("a × c", 0.0)]
        {
            let term = found["fits.t.terms"]
                .as_array()
                .unwrap()
                .iter()
                .find(|term| term["name"] == name)
                .unwrap();
            let [mean, half_width] =
                ["mean", "half_width"].map(|key| term["coefficient"][key].as_f64().unwrap());
            assert!(
                (mean - truth).abs() <= 2.0 * half_width + slack * f64::max(truth, 1.0),
                "{design}, {streams}: {term}"
            );
        }
    }
}

#[test]
fn antithetic_exponentials_have_their_textbook_correlation() {
    // It is 1 - π²/6, so a pair's mean has 2 - π²/6 of the variance of two independent runs.
    let found = experiment("streams = 'antithetic'\nreplications = 4000", &[]).results();
    found.assert_near(
        "variance_reduction.t",
        1.0 / (2.0 - std::f64::consts::PI.powi(2) / 6.0),
        0.1,
    );
    found.assert_near("points.0.responses.t.mean", 10.0, 0.001);
}

#[test]
fn the_stated_chance_of_a_correct_choice_holds() {
    // The hardest case: every rival is worse by just over the margin.
    let text = "design = 'compare'\nstreams = 'independent'\nminimize = 't'\nmargin = 0.15\n[factors]\nshift = [0.151, 0.151, 0, 0.151]";
    let is_right = |seed: &u32| {
        experiment(text, &[&format!("--seed={seed}")]).results()["comparison.best"] == 3
    };
    assert!((1..=200).filter(is_right).count() >= 190);
}

#[test]
fn decks_can_be_compared_and_a_spent_budget_is_status_3() {
    let found =
        experiment("deck = ['slower', 'd']\ndesign = 'compare'\nminimize = 't'\nmargin = 0.1", &[])
            .results();
    found.assert_figures(&[("comparison.best", 2.0), ("comparison.rivals.0.behind.mean", 3.0)]);
    let tie = experiment("design = 'compare'\nstreams = 'independent'\nmaximize = 't'\nmargin = 1e-6\nbudget = 25\n[factors]\nd = [1, 2, 3]", &[]).results();
    assert_eq!((tie.status, tie.number("replications")), (3, 25.0));
}

#[test]
fn measures_agree_with_mm1_and_a_failed_point_is_named() {
    let responses = "[responses]\nn = 'QL(server)'\nt = 'qt(server) * tp(server) / ut(server)'\np = 'percentile(response, 90%)'";
    let found =
        experiment(&format!("deck = 'queue'\n[factors]\nload = [0.5, 1.5]\n{responses}"), &[])
            .results();
    for (name, truth) in [("n", 1.0), ("t", 2.0), ("p", 2.0 * 10f64.ln())] {
        found.assert_near(&format!("points.0.responses.{name}.mean"), truth, 0.04);
    }
    assert!(
        found.status == 3
            && found.warns_of("Point 2 (load = 1.5) has no result: `server` is overloaded")
    );
}

#[test]
fn mistakes_are_refused_before_anything_runs() {
    for (text, words) in [
        ("design = 'grids'", "unknown variant `grids`"),
        ("replications = 1", "3 or more"),
        ("design = 'factorial'\n[factors]\na = [1, 2, 3]", "[low, high]"),
        ("design = 'factorial'\nruns = 3\n[factors]\na = [1, 2]\nb = [1, 2]", "power of 2"),
        ("design = 'compare'", "needs all its parts"),
        ("[factors]\nshfit = [1]", "did you mean `shift`?"),
        ("[factors]\nin.count = [1, 1.5]", "cannot be 1.5"),
        ("[responses]\nt = 'mean(edn)'", "did you mean `end`?"),
        ("[responses]\nt = 'average(end)'", "choose from mean, percentile"),
    ] {
        let ran = experiment(text, &[]);
        assert!(
            ran.status == 2 && ran.stdout.is_empty() && ran.said().contains(words),
            "{text}\n{ran:?}"
        );
    }
}

#[test]
fn sizing_finds_the_fewest_servers_and_the_smallest_buffer() {
    // Erlang C at an offered load of 3.5 gives waits of 1.48, 0.25 and 0.07 s on 4, 5 and 6 servers.
    let servers = "set = ['load=3.5']\nrequire = 't < 1.15 s'\n[factors]\nserver.servers = [1, 12]\n[responses]\nt = 'mean(response)'";
    // M/M/1/K at load 0.8 loses 1.15% with 12 waiting places, and 0.91% with 13.
    let places = "require = 't < 1.03%'\n[factors]\nserver.capacity = [0, 40]\n[responses]\nt = 'loss(server)'";
    for (text, factor, level) in
        [(servers, "server:servers", 6.0), (places, "server:capacity", 13.0)]
    {
        let found = experiment(&format!("deck = 'queue'\ndesign = 'size'\nstep = 1\n{text}"), &[])
            .results();
        assert_eq!(
            (
                found.status,
                found.number(&format!(
                    "points.{}.parameters.{factor}",
                    found.number("sizing.answer") - 1.0
                ))
            ),
            (0, level)
        );
    }
    let none = experiment("design = 'size'\nrequire = 't > 1 min'\n[factors]\na = [1, 2, 3]", &[])
        .results();
    assert!(none.status == 3 && none["sizing.answer"].is_null());
}

#[test]
fn a_study_resumes_from_its_folder_and_never_mixes_in_other_trials() {
    let folder = tempfile::tempdir().unwrap();
    let (option, journal) =
        (format!("--dir={}", folder.path().display()), folder.path().join("trials.txt"));
    let text = "deck = 'queue'\nstreams = 'antithetic'\nreplications = 3\n[factors]\nload = [0.3, 0.4]\n[responses]\nt = 'mean(response)'";
    let expected = experiment(text, &[]).stdout;
    assert_eq!(experiment(text, &[&option]).stdout, expected);
    let whole = std::fs::read(&journal).unwrap();
    assert_eq!(experiment(text, &[&option]).stdout, expected);
    assert_eq!(std::fs::read(&journal).unwrap(), whole, "nothing is run again");
    let padded = String::from_utf8_lossy(&whole).replace('\n', " \r\n");
    std::fs::write(&journal, &padded).unwrap();
    assert_eq!(experiment(text, &[&option]).stdout, expected);
    assert_eq!(std::fs::read_to_string(&journal).unwrap(), padded, "nothing is run again");
    // As a kill or a full disk would leave it: cut in the heading, in a value, and in a checksum.
    for length in [5, 45, whole.len() / 2, whole.len() - 3] {
        std::fs::write(&journal, &whole[..length]).unwrap();
        assert_eq!(experiment(text, &[&option]).stdout, expected);
    }
    for changed in [
        experiment(text, &[&option, "--seed=2"]),
        experiment(&text.replace("0.4", "0.5"), &[&option]),
    ] {
        assert!(
            changed.status == 2 && changed.said().contains("from another experiment"),
            "{changed:?}"
        );
    }
}

#[test]
fn a_response_that_counts_each_trial_alike_keeps_the_first_form_of_line() {
    let folder = tempfile::tempdir().unwrap();
    let option = format!("--dir={}", folder.path().display());
    let text = "replications = 3\n[responses]\nu = 'ut(x)'\nslow = 'mean(end) > 10 s'";
    let first = experiment(text, &[&option]);
    let journal = std::fs::read_to_string(folder.path().join("trials.txt")).unwrap();
    // A point, a run, two values and a checksum. The first run also has its list of rare outcomes.
    let journal = journal.replacen(" [] ", " ", 1);
    assert!(journal.lines().skip(1).all(|line| line.split(' ').count() == 5), "{journal}");
    let second = experiment(text, &[&option]);
    assert_eq!((second.stdout, &*second.stderr), (first.stdout, ""));
}

#[test]
fn a_changed_deck_or_data_file_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let with = |time: u32, trace: &str| {
        let text =
            deck(&format!("in generator TRACE='t.csv' > d\n d delay TIME={time} > out\n out user"));
        let files = [
            ("e", &b"deck = 'd'\n[responses]\nt = 'qt(d)'"[..]),
            ("d", text.as_bytes()),
            ("t.csv", trace.as_bytes()),
        ];
        with_files(&files, &["experiment", &format!("--dir={}", folder.path().display())]).status
    };
    assert_eq!(
        [with(1, "1\n2\n"), with(1, "1\n2\n"), with(2, "1\n2\n"), with(1, "1\n3\n")],
        [0, 0, 2, 2]
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_reports_the_points_that_are_done() {
    use std::process::{Command, Stdio};
    // The second point would take hours.
    let study = "deck = 'queue'\nreplications = 3\n[factors]\nduration = ['100 s', '1e12 s']\n[responses]\nt = 'mean(response)'";
    let folder = crate::support::folder_with(&[
        ("e", study.as_bytes()),
        ("queue", model("queue.toml").as_bytes()),
    ]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_dsds"));
    command.args(["experiment", "e", "--format=json", "--dir=.", "--jobs=1"]).current_dir(&folder);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let kept = || {
        std::fs::read_to_string(folder.path().join("trials.txt"))
            .unwrap_or_default()
            .lines()
            .count()
    };
    while kept() < 1 + 3 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (output.status.code(), found["points"].as_array().unwrap().len(), kept()),
        (Some(3), 1, 1 + 3)
    );
    assert!(found["warnings"][0].as_str().unwrap().contains("interrupted"));
}

#[test]
fn a_control_character_in_a_responses_name_reaches_no_output() {
    let ran = experiment("[factors]\na = [0, 1]\n[responses]\n\"t\\u001b[2J\" = 'mean(end)'", &[]);
    assert!(ran.results()["kinds"]["t [2J"].is_string());
}
