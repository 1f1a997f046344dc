//! Traces, listed draws, stepping, and where the time goes.

use crate::support::{Results, deck, dsds, model, run, run_with, with_files};

/// Three messages, a second apart, for a server that takes 2.5 s and has one waiting place.
fn small() -> String {
    deck(
        "in generator INTERVAL=1 COUNT=3 > start
         start thrust > disc
         disc server TIME=2.5 CAPACITY=1 > end
         end thruot RULE=none > out
         out user",
    )
}

/// The time, message, block and event of each row.
fn rows(deck: &str, options: &[&str]) -> (Vec<String>, Results) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.csv");
    let results = run_with(deck, &[&["--trace", path.to_str().unwrap()], options].concat());
    let text = std::fs::read_to_string(path).unwrap();
    (
        text.lines()
            .skip(1)
            .map(|row| row.split(',').take(4).collect::<Vec<_>>().join(" "))
            .collect(),
        results,
    )
}

#[test]
fn a_trace_is_the_worksheet_that_a_hand_would_write() {
    assert_eq!(
        rows(&small(), &["--trace-block=disc,end"]).0.join("; "),
        "1 1 disc arrives; 1 1 disc starts; 2 2 disc arrives; 2 2 disc waits; 3 3 disc arrives; 3 3 disc lost; \
         3.5 1 disc leaves; 3.5 2 disc starts; 3.5 1 end measured; 6 2 disc leaves; 6 2 end measured"
    );
    let late = rows(&small(), &["--trace-message=2-3", "--trace-from=3.2", "--trace-until=5s"]).0;
    assert_eq!(late, ["3.5 2 disc starts"]);
    let ran = dsds(&["run", "-", "--trace=-", "--trace-lines=9"], small());
    assert!(
        ran.stdout.contains("disc   waits, in a queue of 1")
            && ran.said().contains("ends after 9 lines"),
        "{ran:?}"
    );
}

#[test]
fn tracing_changes_no_result_and_every_message_is_accounted_for() {
    for name in
        ["queue.toml", "ingest.toml", "shared-channel.toml", "text-editing.nml", "downlink.toml"]
    {
        let text = model(name).replace("elements/", "models/elements/");
        let short = ["--set=run.duration=20", "--set=run.warmup=0"];
        let (rows, traced) = rows(&text, &[&short[..], &["--trace-lines=2000000"]].concat());
        assert_eq!(traced.json, run_with(&text, &short).json, "{name}");
        let count = |event: &str| rows.iter().filter(|row| row.ends_with(event)).count() as f64;
        if count(" formed") == 0.0 {
            let expected =
                ["created", "delivered", "lost"].map(|key| traced.number(&format!("system.{key}")));
            assert_eq!([" made", " delivered", " lost"].map(count), expected, "{name}");
        }
    }
}

#[test]
fn listed_draws_are_taken_in_order_by_inversion() {
    let text = deck(
        "in generator INTERVAL=100 COUNT=3 > start
         start thrust > coin
         coin branch PROBABILITIES=0.5,0.5 > disc,out
         disc delay TIME='uniform(0, 10) + exponential(1)' > end
         end thruot RULE=none > out
         out user",
    );
    let found = run_with(&text, &["--draws=coin=H,T,0.4999", "--draws=disc.time=0.1 0.5 0.7 0.75"]);
    found.assert_figures(&[
        ("measures.end.samples", 2.0),
        ("measures.end.mean", (8.0 + 8f64.ln()) / 2.0),
    ]);
    assert!(found.warns_of("`coin` took 3 of its 3 listed draws"));
    for (option, status, words) in [
        (
            "--draws=coin=H,T",
            1,
            "failed at 300 s of simulated time: it needs more than the 2 listed draws",
        ),
        ("--draws=coin=H,1", 2, "`1` in the draws of `coin` is no draw"),
        ("--draws=start=H", 2, "`start` draws no random numbers"),
        ("--draws=cion=H", 2, "did you mean `coin`?"),
    ] {
        let ran = dsds(&["run", "-", option], &text);
        assert!(ran.status == status && ran.said().contains(words), "{ran:?}");
    }
}

#[test]
fn the_shell_steps_and_shows_the_event_file_and_the_queues() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("deck");
    std::fs::write(&path, small()).unwrap();
    let ran = dsds(
        &["shell", path.to_str().unwrap()],
        "step 2\nevents\nqueues\nuntil end\nuntil 1 h\nrestart\nuntil 3",
    );
    let mut rest = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    for words in [
        "2 2 disc waits, in a queue of 1 At 2 s, after 2 events.",
        "in 3 disc 3.5",
        "disc 2 1 2 0 0",
        "3.5 1 end has a transit time of 2.5 s",
        "At 6 s, after 5 events. The run has ended",
        "At 0 s, after 0 events. At 3 s, after 3 events.",
    ] {
        rest = rest.split_once(words).unwrap_or_else(|| panic!("{words}\n{ran:?}")).1.to_owned();
    }
}

#[test]
fn time_is_split_by_hand_through_batches_pieces_and_blocking() {
    let found = run(&deck(
        "in generator INTERVAL=1 COUNT=2 > start
         start thrust > pack
         pack batch COUNT=2 > link
         link delay TIME=3 > open
         open unbatch > first
         first server TIME=1 > second
         second server TIME=4 CAPACITY=0 WHEN_FULL=block > fork
         fork fork > quick,slow
         quick delay TIME=1 > join
         slow delay TIME=2 > join
         join join > end
         end thruot RULE=none > out
         out user",
    ));
    // The second message waits 1 s for `first`, and is then held in it for 3 s by `second`.
    let parts = [
        ("pack.waiting", 0.5),
        ("link.service", 3.0),
        ("first.waiting", 2.0),
        ("first.service", 1.0),
        ("second.service", 4.0),
        ("slow.service", 2.0),
    ];
    for (part, time) in parts {
        found.assert_figures(&[(&format!("measures.end.spent.{part}"), time)]);
    }
    found.assert_figures(&[("measures.end.mean", 12.5)]);
}

#[test]
fn a_long_runs_split_follows_theory_and_leaves_out_other_traffic() {
    let text = deck(
        "in generator INTERVAL='exponential(4)' > start
         other generator INTERVAL='exponential(4)' PRIORITY=1 > cpu
         start thrust > wire
         wire delay TIME='5 ms' > cpu
         cpu server TIME='exponential(1)' DISCIPLINE=priority > end
         end thruot FRACTION=0.01 > out
         out user",
    );
    let found = with_files(&[("deck", text.as_bytes())], &["run", "--format=json"]).results();
    // Cobham's formula: the low class waits 0.5 / (0.75 × 0.5). The sample knows each part to about 0.02 s.
    found.assert_near("measures.end.spent.cpu.waiting", 4.0 / 3.0, 0.06);
    found.assert_near("measures.end.spent.cpu.service", 1.0, 0.08);
    found.assert_near("measures.end.spent.wire.service", 0.005, 1e-6);
    let parts = found["measures.end.spent"].as_object().unwrap().values();
    let sum: f64 =
        parts.flat_map(|part| ["waiting", "service"].map(|key| part[key].as_f64().unwrap())).sum();
    found.assert_near("measures.end.transit.mean", sum, 1e-6);
}
