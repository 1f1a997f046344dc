//! What is bundled, what is refused, and what the user is told.

use super::{sensor_and, with_bundle};
use crate::support::{deck, dsds, run, run_with};

fn check(deck: &str, bundle: &str) -> crate::support::Ran {
    dsds(&["check", "-", &format!("--set=bundle={bundle}")], deck)
}

#[test]
fn a_block_that_cannot_take_bundles_says_so() {
    for (blocks, words) in [
        ("x server servers=2 time=1e-4 > m", "`x` has several servers"),
        ("x server time=1e-4 patience=1 > m", "`x` has messages that balk or give up"),
        ("x link rate=1e8 capacity=500 when_full=block > m", "`x.line` holds up its senders"),
        ("x mux inputs=1 rate=1e9 discipline=time_slot > m", "`x` has time slots"),
        ("x disc seek=0 > m", "`x.take_arm` uses resources"),
        ("x ram keep=until_acknowledged > m", "keeps each message until it is acknowledged"),
        ("x dmux by=shortest_queue > m,m", "`x` chooses a way for each message"),
        ("x thruot rule=classic > m", "`x` has a published rule"),
        (
            "x assign size='uniform(1 kB, 2 kB)' > y\ny dmux pin='size > 1.5 kB ? 2 : 1' > m,m",
            "`y` compares or rounds",
        ),
    ] {
        let deck = sensor_and(&format!("t thrust > x\n{blocks}"));
        check(&deck, "100").assert_refused(words);
        let automatic = check(&deck, "auto");
        assert!(automatic.status == 0 && automatic.said().contains(words), "{}", automatic.stderr);
    }
}

#[test]
fn auto_leaves_alone_what_hangs_on_single_packets() {
    for (blocks, words) in [
        ("x server time='exponential(0.38 ms)' > m", "wait for each other by chance"),
        ("x link rate='15 Mbit/s' capacity=0 > m", "so few places"),
    ] {
        let deck = sensor_and(&format!("t thrust > x\n{blocks}"));
        let [single, automatic] = ["1", "auto"].map(|bundle| with_bundle(&deck, bundle));
        assert_eq!(single["system"], automatic["system"]);
        assert!(automatic["bundles.single.s"].as_str().unwrap().contains(words));
    }
}

#[test]
fn a_number_bundles_random_packets_and_says_what_that_costs() {
    let results = run(&deck(
        "&RUN DURATION=1000 BUNDLE=2000
         g generator rate='1000 /s' > s
         s server time='exponential(0.8 ms)' capacity=5 > u
         u user",
    ));
    // M/M/1/6 at a load of 0.8 loses 6.6%, and takes 2.3 ms.
    assert!(
        (results.number("system.transit.mean") - 2.3e-3).abs()
            <= results.number("bundles.error.transit")
    );
    assert!(
        results.number("system.loss_fraction") + results.number("bundles.error.volume") >= 0.06
    );
    assert!(results.warns_of("Single packets matter here"));
}

#[test]
fn a_source_has_its_own_bundle_and_a_deck_its_own_names() {
    let deck = deck(
        "&PARAMETERS auto=30 bundle=7
         &RUN DURATION=10 BUNDLE=50
         a sensor rate=1e6 > u
         b sensor rate=1e6 bundle=1 > u
         c adc samples=1 bundle=auto > u
         u user",
    );
    let results = run_with(&deck, &["--set=bundle=9"]);
    results.assert_figures(&[
        ("parameters.bundle", 9.0),
        ("bundles.sources.a.packets", 50.0),
        ("bundles.sources.c.packets", 30.0),
    ]);
    assert!(results["bundles.sources"].get("b").is_none());
    let craft = crate::support::deck(
        "&RUN DURATION='1 h'\nc spacecraft rate='20 Mbit/s' packet='1 kB' bundle=auto > u\nu user",
    );
    assert!(run(&craft).number("bundles.sources.c:instrument.packets") > 100.0);
}

#[test]
fn check_counts_the_messages_and_points_to_bundles() {
    let deck = sensor_and("t thrust > m").replace("DURATION=60", "DURATION='1 d'");
    let said = check(&deck, "1").stdout;
    assert!(
        said.contains("about 86,000,000 messages") && said.contains("bundle = \"auto\""),
        "{said}"
    );
    assert!(!check(&deck, "auto").stdout.contains("bundle = "));
    let json = dsds(&["check", "-", "--format=json"], &deck).results();
    json.assert_figures(&[("estimate.messages", 86.4e6)]);
    assert!(run(&sensor_and("t thrust > m")).json.get("bundles").is_none());
}

#[test]
fn a_requirement_within_the_error_of_the_bundles_is_too_close() {
    // The queue grows for 8 s of each 20 s, and the mean of the packets is 4.0004 s.
    for (limit, verdict) in [("4.1 s", "too_close"), ("9 s", "met"), ("1 s", "failed")] {
        let deck = sensor_and(&format!(
            "&RUN REQUIRE='mean(m) < {limit}'\nt thrust > l\nl link rate='10 Mbit/s' > m"
        ));
        assert_eq!(with_bundle(&deck, "2000")["requirements.0.verdict"], verdict);
    }
}
