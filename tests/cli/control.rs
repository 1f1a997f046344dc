//! The wall clock, Ctrl-C and the dialogue. No test here depends on how fast the computer is.

use crate::support::{dsds, model, run, run_with};

/// Far beyond any time limit.
const OUT_OF_REACH: &str = "--set=response.fraction=1e-6";

#[test]
fn a_run_that_is_cut_says_so_and_gives_the_precision_achieved() {
    for options in [
        &["--time-limit=1s"][..],
        &["--time-limit=1s", "--replications=auto", "--set=duration=100"],
    ] {
        let ran = dsds(
            &[&["run", "models/queue.toml", "--format=json", OUT_OF_REACH], options].concat(),
            "",
        );
        let results = ran.results();
        assert_eq!((results.status, results["stop.reason"].as_str()), (3, Some("time_limit")));
        assert!(results.number("measures.response.half_width") > 0.0);
    }
}

#[test]
fn a_limit_that_is_not_reached_changes_nothing() {
    assert_eq!(
        run_with(&model("queue.toml"), &["--time-limit=5m"]).json,
        run(&model("queue.toml")).json
    );
}

#[test]
fn unanswered_questions_are_an_error_and_not_a_hang() {
    let ran = dsds(&["run", "models/queue.toml", "--interactive"], "1\n");
    assert!(ran.status == 2 && ran.said().contains("not answered"));
}

#[cfg(unix)]
mod on_a_terminal {
    use std::process::Command;

    use rexpect::session::{PtySession, spawn_command};

    /// Answers the three opening questions.
    fn opened(answers: [&str; 3]) -> PtySession {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            "trap : INT; \"$0\" run models/queue.toml --interactive --report none; echo status $?",
            env!("CARGO_BIN_EXE_dsds"),
        ]);
        command.current_dir(env!("CARGO_MANIFEST_DIR")).env("TERM", "xterm");
        let mut terminal = spawn_command(command, Some(120_000)).unwrap();
        for (question, answer) in [
            "Longest acceptable run time",
            "Steady state (1) or terminating (2)",
            "Relative accuracy",
        ]
        .into_iter()
        .zip(answers)
        {
            talk(&mut terminal, question, answer);
        }
        terminal
    }

    fn talk(terminal: &mut PtySession, question: &str, answer: &str) {
        terminal.exp_string(question).unwrap();
        terminal.send_line(answer).unwrap();
    }

    fn expect(terminal: &mut PtySession, phrases: &[&str]) {
        for phrase in phrases {
            terminal.exp_string(phrase).unwrap();
        }
    }

    #[test]
    fn an_easy_run_finishes_after_the_opening_questions() {
        expect(
            &mut opened(["10", "1", "20%"]),
            &["truncation point", "Finished", "±20% met", "status 0"],
        );
        expect(&mut opened(["10", "2", "20%"]), &["Finished", "replications", "status 0"]);
    }

    #[test]
    fn the_user_can_give_another_time_accept_extend_and_stop() {
        let mut terminal = opened(["3 s", "1", "1e-6"]);
        expect(&mut terminal, &["95% interval", "truncation point", "The rest will take about"]);
        talk(&mut terminal, "Is that ok?", "perhaps");
        talk(&mut terminal, "answer y or n", "n");
        talk(&mut terminal, "Acceptable run time", "0.1 s");
        talk(&mut terminal, "Is that ok?", "y");
        talk(&mut terminal, "Extend it?", "y");
        talk(&mut terminal, "Extra time", "0.002");
        talk(&mut terminal, "Extend it?", "n");
        expect(&mut terminal, &["NOT MET", "UNFINISHED", "status 3"]);
    }

    #[test]
    fn ctrl_c_prints_the_results_so_far() {
        let mut terminal = opened(["1 h", "1", "1e-6"]);
        // The progress bar shows that the run is under way.
        expect(&mut terminal, &["simulated"]);
        terminal.send_control('c').unwrap();
        expect(&mut terminal, &["UNFINISHED", "the user stopped it", "status 3"]);
    }
}
