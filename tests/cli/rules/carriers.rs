//! Batches, pieces and copies where they meet each other.

use crate::support::{deck, run};

/// The messages of the system: created, delivered and lost.
#[track_caller]
fn assert_counts(lines: &str, counts: [f64; 3]) {
    let results = run(&deck(&format!("{lines}\n u user")));
    let found =
        ["created", "delivered", "lost"].map(|key| results.number(&format!("system.{key}")));
    assert_eq!(found, counts, "{lines}");
}

#[test]
fn copied_frames_give_each_station_the_messages_that_went_into_them() {
    let results = run(&deck(
        "g generator COUNT=4 SIZE=2500 > pack\n pack format_converter FRAME=1000 > c
         c copy > a,again\n again copy > b,d
         a format_converter UNPACK=T > ua\n ua user
         b format_converter UNPACK=T > ub\n ub user
         d format_converter UNPACK=T > ud\n ud user",
    ));
    results.assert_figures(&[("system.created", 12.0), ("system.delivered", 12.0)]);
    for user in ["ua", "ub", "ud"] {
        results.assert_figures(&[
            (&format!("blocks.{user}.arrived"), 4.0),
            (&format!("blocks.{user}.bit_rate"), 2500.0),
        ]);
    }
}

#[test]
fn a_copy_shares_the_losses_before_it_and_no_others() {
    // The three pieces leave `slow` at 2, 3 and 4 s.
    let pieces = "g generator COUNT=1 > cut\n cut split COUNT=3 > slow\n slow server > x";
    for time in [2, 3, 4] {
        let drop = format!("filter REJECT='now == {time} s'");
        for end in ["join", "thrust"] {
            let ends = format!("a {end} > u\n b {end} > u");
            assert_counts(
                &format!("{pieces}\n x {drop} > c\n c copy > a,b\n {ends}"),
                [2.0, 0.0, 2.0],
            );
            assert_counts(
                &format!("{pieces}\n x copy > f,b\n f {drop} > a\n {ends}"),
                [2.0, 1.0, 1.0],
            );
            assert_counts(
                &format!("{pieces}\n x copy > a,f\n f {drop} > b\n {ends}"),
                [2.0, 1.0, 1.0],
            );
        }
    }
}

#[test]
fn a_tap_on_one_branch_of_a_fork_is_delivered_at_its_own_time() {
    let results = run(&deck(
        "g generator COUNT=1 > f\n f fork > c,slow\n c copy > j,tap\n slow delay TIME=5 > j
         j join > u\n u user\n tap user",
    ));
    assert_eq!(results["deliveries.1.user"], "tap");
    results
        .assert_figures(&[("deliveries.0.transit.mean", 5.0), ("deliveries.1.transit.mean", 0.0)]);
}

#[test]
fn a_batch_that_is_split_and_joined_keeps_each_messages_stamp() {
    run(&deck(
        "g generator COUNT=3 > start\n start thrust > pack\n pack batch COUNT=3 > cut
         cut split COUNT=2 > mend\n mend join > end\n end thruot RULE=none > u\n u user",
    ))
    .assert_figures(&[("measures.end.mean", 1.0)]);
}

#[test]
fn an_attribute_that_is_set_on_a_carrier_reaches_all_inside_at_any_depth() {
    let rows = [
        "x assign ATTRIBUTE=n VALUE=1 > open",
        "x split COUNT=2 > y\n y assign ATTRIBUTE=n VALUE=1 > z\n z join > open",
        "x batch COUNT=1 > y\n y assign ATTRIBUTE=n VALUE=1 > z\n z unbatch > open",
    ];
    for row in rows {
        let lines = format!(
            "g generator COUNT=2 > mark\n mark assign ATTRIBUTE=n VALUE='now / 1 s' > pack
             pack batch COUNT=2 > x\n {row}\n open unbatch > f\n f filter REJECT='n != 1' > u"
        );
        assert_counts(&lines, [2.0, 2.0, 0.0]);
    }
}
