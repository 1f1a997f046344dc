//! Requirements that hold a run open, and the bound on losses.

use crate::guard::assert_verdicts;
use crate::support::{deck, dsds, model, run, run_with};

/// A queue with Poisson arrivals at this load, and a server `s` with these further settings.
fn queue(load: f64, server: &str) -> String {
    deck(&format!(
        "g generator INTERVAL='exponential(1 / {load})' > a\na thrust > s
         s server TIME='exponential(1)' {server} > t\nt thruot > u\nu user DEADLINE=4"
    ))
}

/// The share that an M/M/1 queue with so many waiting places loses.
fn true_loss(load: f64, places: i32) -> f64 {
    (1.0 - load) * load.powi(places + 1) / (1.0 - load.powi(places + 2))
}

#[test]
fn a_run_goes_on_until_its_requirements_are_decided() {
    // The mean is 2 s, which the THRUOT alone knows to some 5%.
    let text = queue(0.5, "");
    let cases = [("mean(t) < 2.04 s", 0), ("mean(t) < 1.96 s", 4), ("ut(s) > 50.5%", 4)];
    assert_verdicts(&text, &[], &cases);
    let events = |requirement: &str| {
        run_with(&text, &["--set", &format!("require='{requirement}'")]).number("stop.events")
    };
    let plain = run(&text).number("stop.events");
    assert!(events("mean(t) < 2.04 s") >= 2.0 * plain);
    // The first is decided at once, and no length of run decides the others.
    for requirement in ["mean(t) < 9 s", "ql(t) < 1", "ut(a) < 1%"] {
        assert_eq!(events(requirement), plain, "{requirement}");
    }
}

#[test]
fn the_duration_is_the_budget() {
    let options = ["--set", "require='mean(t) == 2 s'", "--set", "duration=200000"];
    let results = run_with(&queue(0.5, ""), &options);
    assert_eq!((results.status, results.number("stop.time")), (3, 200_000.0));
    let judged = results.number("requirements.0.evidence.0.half_width");
    assert!(judged > 1.3 * results.number("measures.t.half_width"), "the looks are paid for");
}

#[test]
fn automatic_replications_go_on_too() {
    let options = ["--set", "duration=550", "--set", "warmup=50", "--replications", "auto"];
    assert_verdicts(&queue(0.5, ""), &options, &[("ut(s) < 50.5%", 0), ("ut(s) < 49.5%", 4)]);
}

#[test]
fn no_loss_is_met_only_where_none_can_come() {
    // One message in 30,000 is lost, so the THRUOT is often satisfied before the first.
    let rare = queue(0.5, "CAPACITY=13");
    for seed in ["1", "2", "3"] {
        assert_verdicts(&rare, &["--seed", seed], &[("lost(s) == 0", 4), ("loss(system) == 0", 4)]);
    }
    for roomy in ["", "CAPACITY=100", "CAPACITY=2 WHEN_FULL='block'", "SERVERS=60 CAPACITY=0"] {
        assert_verdicts(&queue(0.5, roomy), &[], &[("lost(s) == 0", 0), ("lost(system) == 0", 0)]);
    }
    let short = ["--set", "duration=50000"];
    for unruled in ["PATIENCE=1000", "BALK=1e-12"] {
        let cases = [("lost(s) == 0", 3), ("loss(s) < 1%", 0), ("lost(s) < 5", 3)];
        assert_verdicts(&queue(0.5, unruled), &short, &cases);
    }
}

#[test]
fn the_bound_is_above_the_true_loss_and_not_far_above() {
    let replicated = ["--set", "duration=1100", "--set", "warmup=100", "--replications", "100"];
    let truth = true_loss(0.8, 9);
    for options in [&["--set", "t.minimum=100000"][..], &replicated] {
        let results = run_with(&queue(0.8, "CAPACITY=9"), options);
        for path in ["blocks.s.loss_bound", "system.loss_bound"] {
            let bound = results.number(path);
            // A 95% bound may fall a little short.
            assert!(bound > 0.95 * truth && bound < 1.3 * truth, "{path} is {bound} for {truth}");
        }
        assert_eq!(results.number("blocks.g.loss_bound"), 0.0);
    }
}

#[test]
fn composites_and_arrays_take_the_risks_of_their_parts() {
    let text = |capacity: u32| {
        format!(
            "[run]\nduration = 20000\n[blocks]
             g = {{ type = 'generator', interval = 'exponential(1)', size = 1, out = 'r' }}
             r = {{ type = 'dmux', out = ['s[1]', 's[2]'] }}
             s = {{ type = 'server', copies = 2, time = 'exponential(0.5)', capacity = {capacity}, out = 'l' }}
             l = {{ type = 'link', rate = 100, bit_error_rate = 1e-12, out = 'u' }}
             u = {{ type = 'user' }}"
        )
    };
    let roomy = run(&text(100));
    assert_eq!(roomy.number("blocks.s.loss_bound"), 0.0);
    // Three bursts of ten may have been missed.
    for whole in ["blocks.l", "system"] {
        roomy.assert_near(&format!("{whole}.loss_bound"), 30.0 / 20_000.0, 0.05);
    }
    let tight = run(&text(1));
    assert!(tight.number("blocks.s.loss_bound") > tight.number("blocks.s.loss_fraction"));
}

#[test]
fn a_store_that_is_still_filling_has_no_bound() {
    // The THRUOT sees none of it. The buffer takes some 50,000 s to fill, and then loses 1.96%.
    let text = |interval: &str, time: &str| {
        deck(&format!(
            "g generator INTERVAL='{interval}' > a\na thrust > d\nd delay > t\nt thruot > b
             b server TIME='{time}' CAPACITY=1000 > u\nu user"
        ))
    };
    let random = text("exponential(1 / 1.02)", "exponential(1)");
    assert!(run_with(&random, &["--set", "duration=20000"])["blocks.b.loss_bound"].is_null());
    assert_verdicts(&random, &[], &[("lost(b) == 0", 4), ("loss(b) < 0.5%", 4)]);
    // The pool takes 20,000 s to fill, and has no queue that would show it.
    let pool = deck(
        "g generator INTERVAL='exponential(1)' > s\ns server TIME=1e6 SERVERS=20000 CAPACITY=0 > u\nu user",
    );
    assert_verdicts(&pool, &["--set", "duration=2000"], &[("lost(s) == 0", 3)]);
    assert_verdicts(&text("1 / 1.02", "1"), &[], &[("lost(b) == 0", 4)]);
    assert_verdicts(&text("1 / 0.98", "1"), &[], &[("lost(b) == 0", 0)]);
}

#[test]
fn missed_is_the_share_of_late_deliveries() {
    // The time in the queue is exponential with a mean of 2 s, so 13.5% take over 4 s.
    let text = queue(0.5, "");
    let cases = [("missed(u) < 14.5%", 0), ("missed(u) < 12.5%", 4), ("missed(u) == 0", 4)];
    assert_verdicts(&text, &[], &cases);
    let replicated = ["--set", "duration=550", "--set", "warmup=50", "--replications", "auto"];
    assert_verdicts(&text, &replicated, &cases);
    let lax = ["--set", "u.deadline=1000", "--set", "duration=50000"];
    assert_verdicts(&text, &lax, &[("missed(u) < 1%", 0), ("missed(u) == 0", 3)]);
    let no_deadline = ["check", "models/queue.toml", "--set", "require='missed(client) < 1%'"];
    dsds(&no_deadline, "").assert_refused("no deadline");
}

#[test]
fn the_peak_of_a_resource_is_in_units() {
    // A job of 2.5 s comes each second, so three overlap, and each has two units.
    for units in ["10", "'unlimited'"] {
        let text = format!(
            "[blocks]\ng = {{ type = 'generator', count = 20, out = 'a' }}
             a = {{ type = 'activity', uses = [['r', 2, '2.5 s']], out = 'u' }}
             r = {{ type = 'resource', units = {units} }}\nu = {{ type = 'user' }}"
        );
        assert_verdicts(&text, &[], &[("peak(r) == 6", 0), ("peak(r) < 6", 4)]);
    }
}

#[test]
fn a_decks_own_names_hide_the_new_ones() {
    let text =
        deck("g generator COUNT=10 > system\nsystem delay > f\nf filter REJECT=1 > u\nu user");
    assert_verdicts(&text, &[], &[("lost(system) == 0", 0)]);
    assert_verdicts(&text.replace("system", "d"), &[], &[("lost(system) == 10", 0)]);
    let text = model("queue.toml").replace("load", "missed");
    assert_verdicts(&text, &[], &[("ut(server) < missed + 10%", 0)]);
}
