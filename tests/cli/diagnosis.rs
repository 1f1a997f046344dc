//! Runs that have no steady answer, and runs that only seem not to.

use crate::support::{Results, deck, model, run, run_with};

#[track_caller]
fn assert_stopped(results: &Results, reason: &str, words: &str) {
    assert_eq!(
        (results["stop.reason"].as_str(), results.status),
        (Some(reason), 3),
        "{}",
        results["stop"]
    );
    assert!(results.warns_of(words), "{}", results["warnings"]);
}

fn measured(lines: &str) -> Results {
    run(&deck(&format!("start thrust > s\n end thruot > out\n out user\n{lines}")))
}

#[test]
fn an_overload_is_named_with_its_load_and_gives_no_interval() {
    for discipline in ["fifo", "lifo", "shared", "shortest"] {
        let results = run_with(
            &model("queue.toml"),
            &["--set=load=1.2", &format!("--set=server.discipline={discipline}")],
        );
        assert_stopped(&results, "overloaded", "`server` is overloaded");
        assert!(
            ["1.19", "1.20", "1.21"]
                .iter()
                .any(|load| results.warns_of(&format!("offered load of {load}")))
        );
        assert!(
            results["measures.response.half_width"].is_null()
                && results.number("system.held") < 1e5
        );
    }
}

#[test]
fn a_load_of_exactly_1_has_no_steady_state_either() {
    assert_stopped(
        &run_with(&model("queue.toml"), &["--set=load=1"]),
        "overloaded",
        "offered load of 1.00",
    );
}

#[test]
fn an_overload_off_the_measured_path_is_found_too() {
    let results = measured(
        "in generator > start\n s delay TIME='exponential(1)' > end\n other generator > a\n a activity USES=cpu,1,2 > out\n cpu cpu",
    );
    assert_stopped(
        &results,
        "overloaded",
        "`cpu` is overloaded: its queue grows without limit, at an offered load of 2.00",
    );
}

#[test]
fn a_recorder_that_cannot_keep_up_is_overloaded() {
    let results = measured(
        "in sensor > start\n p shift_scheduler PARTRM=100,0,10 > s.play\n s tape_recorder PARTRM=unlimited,5000,T > end",
    );
    assert_stopped(&results, "overloaded", "offered load of 2.00");
}

#[test]
fn a_run_of_set_length_goes_on_but_warns() {
    let results = run_with(
        &model("queue.toml"),
        &["--set=load=1.5", "--set=response.rule=none", "--set=duration=2e5"],
    );
    assert!(
        results.status == 0
            && results["stop.reason"] == "duration"
            && results.warns_of("`server` is overloaded")
    );
}

#[test]
fn memory_is_bounded_even_where_no_queue_grows() {
    assert_stopped(
        &measured("in generator BATCH=1e5 > start\n s delay TIME=1e9 > end"),
        "message_limit",
        "a run may hold",
    );
}

#[test]
fn a_slow_queue_is_not_called_overloaded() {
    let results =
        run_with(&model("queue.toml"), &["--set=load=0.98", "--set=response.fraction=0.1"]);
    assert_eq!(results.status, 0);
    results.assert_mean("response", 50.0);
}

#[test]
fn a_backlog_is_waited_out_and_left_out() {
    let steady = "in generator INTERVAL='exponential(2)' > start";
    for lines in [
        "burst generator INTERVAL=0.1 COUNT=200000 > start\n s server TIME='exponential(1)' > end",
        "burst generator INTERVAL=0 COUNT=200000 > start\n s server TIME='exponential(1)' DISCIPLINE=lifo > end",
        "burst generator INTERVAL=0 COUNT=200000 > feeder\n feeder server TIME=0.5 > start\n s server TIME='exponential(1)' > end",
    ] {
        let results = measured(&format!("{steady}\n{lines}"));
        assert_eq!(results.status, 0, "{lines}");
        results.assert_mean("end", 2.0);
    }
}

#[test]
fn a_recorder_that_fills_between_passes_is_not_overloaded() {
    // A quarter of a million messages gather before each pass. One waits half of the 2,500 s, less
    // the 0.001 s by which each message before it shortens the playback.
    let results = run(&deck(
        "&RUN DURATION=30000
         in generator INTERVAL='exponential(0.01)' > start
         start thrust > s
         p shift_scheduler PARTRM=3000,2500,500 > s.play
         s tape_recorder PARTRM=unlimited,1e6,T > end
         end thruot > out
         out user",
    ));
    assert!(results["stop.reason"] == "duration" && !results.warns_of("overloaded"));
}

#[test]
fn a_run_waits_for_a_rare_source() {
    let results = measured(
        "in generator > start\n s server TIME='size / 10 kbps' > end\n dump generator INTERVAL=1e4 SIZE=1e7 > start",
    );
    assert!(results.status == 0 && results.number("stop.time") >= 3e5);
}

#[test]
fn a_thruot_that_gets_no_messages_ends_the_run() {
    for lines in [
        "in generator > out\n s delay > end",
        "in generator > start\n s branch PROBABILITIES=1,0 > out,end",
    ] {
        assert_stopped(&measured(lines), "starved", "reaches THRUOT `end`");
    }
}

#[test]
fn a_deadlock_is_found_while_other_parts_go_on() {
    let results = measured(
        "in generator INTERVAL='exponential(0.5)' > buffer
         buffer server TIME=0.1 CAPACITY=5 > start
         s server CAPACITY=1 WHEN_FULL=block > t
         t server CAPACITY=1 WHEN_FULL=block > again
         again branch > s,end",
    );
    assert_stopped(&results, "deadlock", "`s` waits for `t`, which waits for `s`");
}

#[test]
fn a_loop_in_which_time_never_advances_is_named() {
    for looping in ["s branch PROBABILITIES=1,0 > s,end", "s delay TIME=0 > s"] {
        assert_stopped(
            &measured(&format!("in generator > start\n{looping}")),
            "stalled",
            "loop through `s`",
        );
    }
}

#[test]
fn constant_and_zero_transit_times_finish_cleanly() {
    for rule in ["batched", "classic", "sts"] {
        for (interval, time) in
            [("1", 0.3), ("'exponential(1)'", 1e-6 / 3.0), ("'exponential(1)'", 0.0)]
        {
            let text = deck(&format!(
                "in generator INTERVAL={interval} > start\n start thrust > s\n s delay TIME={time} > end\n end thruot RULE={rule} > out\n out user"
            ));
            let results = run(&text);
            for key in ["mean", "percentiles.p99.value"] {
                results.assert_near(&format!("measures.end.{key}"), time, 1e-8);
            }
            assert!(
                results.status == 0 && results.number("measures.end.half_width") < 1e-9,
                "{text}"
            );
            assert!(
                results.number("measures.end.samples") <= 8192.0
                    && results["measures.end.upheld"] == true,
                "{text}"
            );
        }
    }
}

#[test]
fn a_run_that_has_met_no_failure_gives_no_interval() {
    let results = measured(
        "&RUN DURATION='1 d'\n in generator INTERVAL='exponential(1)' > start\n s server TIME='exponential(0.5)' MTBF='1e4 h' MTTR='10 h' > end",
    );
    assert!(
        results.status == 3
            && results["measures.end.half_width"].is_null()
            && results.warns_of("a failure of `s`")
    );
}

#[test]
fn a_model_that_changes_with_time_runs_to_its_end() {
    let results = measured(
        "&RUN DURATION=2e5\n in generator > start\n s delay TIME='exponential(now < 1e5 s ? 1 : 3)' > end",
    );
    assert_eq!(results["stop.reason"], "duration");
}
