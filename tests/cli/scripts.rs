//! Rule scripts and the shell.

use crate::support::{Ran, deck, dsds, model};

/// The stand-in for the paper's model: its load peaks at 0.9, where `iat1` is 1 and `st1` is 0.9.
fn hill(run: &str) -> String {
    deck(&format!(
        "&PARAMETERS iat1=1 st1=0.5 p1=0 p2=0 p3=0 load='(0.9 - abs(st1 - 0.9)) / (1 + abs(iat1 - 1))'
         &RUN {run}
         in generator INTERVAL='exponential(1 / load)' > start
         start thrust > node1
         node1 server TIME='exponential(1)' > end
         end thruot > out
         out user"
    ))
}

fn on_deck(deck: &str, command: &[&str], input: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("deck");
    std::fs::write(&path, deck).unwrap();
    dsds(&[&command[..1], &[path.to_str().unwrap()], &command[1..]].concat(), input)
}

fn script(text: &str) -> Ran {
    on_deck(&hill("DURATION=50"), &["script", "-", "--format=json"], text)
}

fn runs(text: &str) -> usize {
    script(text).results()["runs"].as_array().unwrap().len()
}

#[test]
fn loops_in_64_bit_arithmetic_make_the_published_numbers_of_runs() {
    let grid = "for (iat1 = 1.8; iat1 >= 0.2; iat1 -= 0.2) for (st1 = 0.1; st1 <= 1.7; st1 += 0.2) evaluate;";
    let cube = "for (p1 = 0; p1 < 0.5; ) { p1 += 0.1; p2 = 0;
                  while (p2 < 0.4) { p2 += 0.1; p3 = 0; do { p3 += 0.1; evaluate; } while (p3 < 0.3); } }";
    let ring =
        "for (iat1 = 1.0; iat1 > .5; iat1 -= 0.2) for (st1 = 0.3; st1 < 0.7; st1 += 0.2) evaluate;";
    assert_eq!([grid, cube, ring].map(runs), [81, 60, 6]);
    assert_eq!(runs("MAX NO RUNS/EVALUATION: 10\nwhile (1) { p1++; evaluate; }"), 10);
    assert_eq!(runs("evaluate; QUIT; evaluate;"), 1);
}

#[test]
fn a_hill_climb_makes_19_runs_and_peaks_where_the_load_does() {
    let climb = "iat1 = 0.2; st1 = 0.1; evaluate; top = ql(node1);
        for (;;) {
            iat1 += 0.2; evaluate; east = QL(node1); iat1 -= 0.2;
            st1 += 0.2; evaluate; north = ql(NODE1); st1 -= 0.2;
            if (max(east, north) < top) break;
            top = max(east, north);
            if (east > north) iat1 += 0.2; else st1 += 0.2;
        }";
    let found = on_deck(&hill(""), &["script", "-", "--format=json"], climb).results();
    assert_eq!((found.status, found["runs"].as_array().unwrap().len()), (0, 19));
    found.assert_figures(&[("variables.iat1", 1.0), ("variables.st1", 0.9)]);
    // M/M/1 at a load of 0.9 holds 9, with the one in service.
    found.assert_near("variables.top", 9.0, 0.2);
}

#[test]
fn operators_and_functions_give_what_c_gives() {
    for (text, value) in [
        ("x = 2 + 3 * 4 - 6 / 4", 12.5),
        ("x = 1 < 2 == 1 || 0 && 0", 1.0),
        ("x = -7 % 3 + 7 % -3 * 10", 9.0),
        ("x = 6 & 3 | 1 << 1 + 2", 10.0),
        ("x = ~5 + !5 + (20 >> 2)", -1.0),
        ("n = 5; x = n++ * 10; x += --n", 55.0),
        ("x = n = 3; x *= n + 1; x /= 8; x -= 1; x %= 0.3", 0.2),
        ("x = 1; 0 && (x = 2); 1 || x++; x ? x += 4 : (x = 9)", 5.0),
        ("x = (n = 2, n * n)", 4.0),
        ("x = 0; if (1) if (0) x = 1; else x = 2;", 2.0),
        ("x = 0; for (n = 0; n < 9; n++) { if (n % 2) continue; x += n; }", 20.0),
        ("x = fabs(-2) + sqrt(9) + ln(exp(2)) + ceil(1.2) + floor(1.8) /* 10 */", 10.0),
        ("x = max(1, 2) + min(1, 2) + pow(2, 3) + fmod(7.5, 2) // 12.5", 12.5),
        ("d = 4; x = 2 / d + 500 ms / 1 s", 1.0),
        ("st1 = 0.3; x = load", 0.3),
    ] {
        script(text).results().assert_figures(&[("variables.x", value)]);
    }
}

#[test]
fn measures_settings_and_printing_agree_with_a_hand_calculation() {
    let text = deck(
        "in generator INTERVAL=2 SIZE=100 COUNT=10 > start
         start thrust > 200
         200 server TIME=1 > tape
         tape tape_recorder PLAYBACK_RATE=200 > disc
         disc server TIME=0 > end
         end thruot RULE=none > out
         out user",
    );
    let rules = r#"evaluate; print "time", QT(200), mean(end), percentile(end, 0.9);
        print(peak(tape), lost(200), ut(200) * 21.5, tp(200) * 21.5, ql(200) * 21.5);
        disc.time = 0.1 + 0.2; evaluate; print mean(end);
        disc.time = "size / 400 bps"; evaluate; print mean(end);"#;
    let found = on_deck(&text, &["script", "-", "--format=json"], rules).results();
    assert_eq!(
        found["printed"],
        serde_json::json!(["time 1 1.5 1.5", "100 0 10 10 10", "1.8", "1.75"])
    );
}

#[test]
fn a_misspelt_parameter_is_warned_of() {
    let ran = script("iatl = 0.5; st1 = 0.4; evaluate;");
    assert!(
        ran.said().contains("`iatl` is set but never read")
            && ran.said().contains("did you mean `iat1`?")
    );
    assert!(!ran.said().contains("`st1` is set"));
    assert!(
        script("for (iatl = 1; iatl < 3; iatl++) evaluate;")
            .results()
            .warns_of("All the runs are the same")
    );
}

#[test]
fn mistakes_are_placed_and_finished_runs_are_kept() {
    for (text, status, words) in [
        ("st1 = 1.1\nwhile (1) evaluate;", 2, "a `;` is missing after this --> -:1:7"),
        ("evaluate; x = q1(node1);", 2, "did you mean `ql`?"),
        ("evaluate; print ql(nodel);", 2, "did you mean `node1`?"),
        ("evalute;", 2, "did you mean `evaluate`?"),
        ("node1.tiem = 2;", 2, "did you mean `time`?"),
        ("st1 = 0,5;", 2, "write decimals with a point"),
        ("while (1) { evaluate;", 2, "never closed"),
        ("/* evaluate;", 2, "never closed"),
        ("break;", 2, "in no loop"),
        (&"{".repeat(5000), 2, "more than 100 levels"),
        ("print ql(node1);", 1, "put `evaluate;` before it"),
        ("x = 0; while (x < 1) x *= 2;", 1, "this loop never evaluates"),
        ("while (1) st1 = load;", 1, "this loop never evaluates"),
        ("st1 = exponential(1);", 1, "put it in quotes"),
    ] {
        let ran = script(text);
        assert!(ran.status == status && ran.said().contains(words), "{text}\n{ran:?}");
    }
    let ran = script("evaluate; st1 = 5; evaluate;");
    assert!(ran.status == 1 && ran.said().contains("as it is set for run 2"), "{ran:?}");
    assert_eq!(ran.results()["runs"].as_array().unwrap().len(), 1);
}

#[test]
fn a_deck_built_in_the_shell_runs_and_is_saved_in_either_syntax() {
    let folder = tempfile::tempdir().unwrap();
    let [toml, namelist] =
        ["a.toml", "a.nml"].map(|name| folder.path().join(name).display().to_string());
    let lines = format!(
        "parameter gap = 2 s\nadd in generator interval=gap, count=4\nadd a thrust\nadd spare user
         add disc server time=max(1 s, 3 s) servers=1\nadd b thruot rule=none\nadd out user\nremove spare
         wire in a\nwire a -> disc\nwire disc b\nwire b out\nlist
         for (n = 0; n < 2; n++) {{\n gap += 250 ms;\n}}\nrun\nmean(b)\nreport queues\nsave {toml}\nsave {namelist}"
    );
    let ran = on_deck("", &["shell"], &lines);
    // Each of the four waits half a second longer than the one before.
    assert!(
        ran.status == 0 && ran.stdout.contains("\n3.75\n") && ran.stdout.contains("6. Queues"),
        "{ran:?}"
    );
    for file in [toml, namelist] {
        dsds(&["run", &file, "--format=json"], "")
            .results()
            .assert_figures(&[("measures.b.mean", 3.75)]);
    }
}

#[test]
fn the_shell_goes_on_after_a_mistake() {
    let ran = on_deck(
        &model("queue.toml"),
        &["shell"],
        "lsit\nadd x sever\nwire nobody client\nreport\n1 / 0\nstep = 6; print step * 7",
    );
    for words in [
        "did you mean `list`?",
        "did you mean `server`?",
        "no block `nobody`",
        "nothing has run yet",
        "divides by zero",
    ] {
        assert!(ran.said().contains(words), "{words}: {ran:?}");
    }
    assert_eq!((ran.status, ran.stdout.as_str()), (1, "42\n"));
}

#[test]
#[cfg(unix)]
fn at_a_terminal_the_shell_completes_names_and_remembers_lines() {
    let home = tempfile::tempdir().unwrap();
    let open = || {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dsds"));
        command.args(["shell", concat!(env!("CARGO_MANIFEST_DIR"), "/models/queue.toml")]);
        command.env("HOME", home.path()).env("TERM", "xterm");
        let mut terminal = rexpect::session::spawn_command(command, Some(60_000)).unwrap();
        terminal.exp_string("dsds> ").unwrap();
        terminal
    };
    // The up arrow, in a second shell.
    for keys in ["1000 * loa\t", "\x1b[A"] {
        let mut terminal = open();
        terminal.send_line(keys).unwrap();
        terminal.exp_string("800").unwrap();
    }
}
