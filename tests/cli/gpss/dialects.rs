//! Where the dialects differ, and how a deck shows which it is in.

use super::{assert_shows, run, runs_of_text, world};

#[test]
fn only_the_older_dialects_hold_a_generate_back() {
    let deck =
        "GENERATE 10|SEIZE OVEN|ADVANCE 45|RELEASE OVEN|TERMINATE|GENERATE 95|TERMINATE 1|START 1";
    let (old, new) = (run(deck), world(deck));
    assert_shows(&old, &[("blocks.1.total", 3.0), ("blocks.1.current", 1.0)]);
    assert_shows(&new, &[("blocks.1.total", 9.0), ("blocks.1.current", 7.0)]);
    assert!(old.warns_of("could be in another dialect") && !new.warns_of("dialect"));
    assert!(!run(&format!("SIMULATE|{deck}")).warns_of("dialect"));
}

#[test]
fn gpss_world_has_its_own_rules() {
    for (deck, figures) in [
        (
            "GENERATE 10,,,0|TERMINATE|GENERATE 95|TERMINATE 1|START 1",
            &[("blocks.1.total", 0.0)][..],
        ),
        (
            "GENERATE 1|QUEUE K1|SEIZE PH1|SAVEVALUE K2,Q$K1|TERMINATE 1|START 1",
            &[("savevalues.K2", 1.0), ("facilities.PH1.entries", 1.0)],
        ),
        (
            "GENERATE 5|TERMINATE 1|START 2|GENERATE 7|TERMINATE 1|START 1",
            &[("absolute_clock", 7.0)],
        ),
        (
            "GENERATE 1,,,2|QUEUE LINE|SEIZE DESK|DEPART LINE|ADVANCE 5|RELEASE DESK
             SAVEVALUE SEEN,FC$DESK|TERMINATE 1|START 1",
            &[
                ("savevalues.SEEN", 2.0),
                ("facilities.DESK.mean_time", 2.5),
                ("blocks.3.current", 1.0),
            ],
        ),
        (
            "GENERATE 1|SAVEVALUE LAST,XN1|TERMINATE 1|GENERATE 100|TERMINATE 1|START 2",
            &[("savevalues.LAST", 3.0)],
        ),
        (
            "GENERATE (DUNIFORM (1,4,4))|TRANSFER,OUT|OUT TERMINATE 1|START 3",
            &[("absolute_clock", 12.0)],
        ),
        (
            "GENERATE 1|SAVEVALUE A,(3>2&1'NE'2)|SAVEVALUE B,(7@2#2)|TERMINATE 1|START 1",
            &[("savevalues.A", 1.0), ("savevalues.B", 3.0)],
        ),
    ] {
        assert_shows(&world(deck), figures);
    }
}

#[test]
fn a_transfer_with_no_c_gives_its_fraction_to_the_next_block() {
    let run = run("GENERATE 1|TRANSFER .9,REDO|KEEP TERMINATE 1|REDO TERMINATE 1|START 10000");
    // The deviation is 30.
    assert!((run.number("gpss.blocks.REDO.total") - 1000.0).abs() < 120.0);
}

#[test]
fn semicolons_and_long_names_show_gpss_world() {
    let deck = |name: &str| {
        run(&format!("GENERATE 10 ; one|ADVANCE 2.5|SAVEVALUE {name},M1|TERMINATE 1|START 1"))
    };
    let (sure, unsure) = (deck("time_in_shop"), deck("TIME"));
    assert_shows(&sure, &[("savevalues.time_in_shop", 2.5)]);
    assert!(!sure.warns_of("dialect") && unsure.warns_of("read as GPSS World"));
}

#[test]
fn a_boolean_variable_of_gpss_v_joins_its_comparisons_with_signs() {
    let run = run(
        "1 BVARIABLE X1'G'5*X2'L'3+FNU1*LS1|INITIAL X1,6/X2,2|GENERATE 1|SAVEVALUE 3,BV1|SAVEVALUE 2,3|SAVEVALUE 4,BV1|TERMINATE 1|START 1",
    );
    assert_shows(&run, &[("savevalues.X3", 1.0), ("savevalues.X4", 0.0)]);
}

#[test]
fn a_listing_of_gpss_h_is_read_without_its_report() {
    let listing = "LINE# STMT#  IF DO  BLOCK#  *LOC  OPERATION  A,B,C,D,E,F,G  COMMENTS
        1     1                        SIMULATE
        2     2              1         GENERATE   4
        3     3              2         TERMINATE  1
        4     4                        START      3
        5     5                        END
        1=DESK
        RELATIVE CLOCK: 12.0000\n1   1   3\n";
    let run = runs_of_text(listing, &[]).remove(0);
    assert!(run["gpss.dialect"] == "GPSS/H" && run.number("gpss.absolute_clock") == 12.0);
}

#[test]
fn cyrillic_text_is_read_even_in_an_operation() {
    // The title is "Касса", and the C of REALLOCATE and the E after TEST are Cyrillic.
    let deck = b"* \xca\xe0\xf1\xf1\xe0 \xe8 \xee\xf7\xe5\xf0\xe5\xe4\xfc\nREALLO\xd1ATE COM,32720\nGENERATE 5\nTEST \xc5 1,1\nTERMINATE 1\nSTART 2\n";
    let run = runs_of_text(deck, &[]).remove(0);
    assert!(run["title"] == "Касса и очередь" && run.number("gpss.absolute_clock") == 10.0);
}

#[test]
fn the_name_of_a_less_usual_operation_may_be_a_label_or_an_operand() {
    let run = run(
        "COUNT EQU 4|GENERATE 1|SEIZE LINK and hold it|ADVANCE COUNT|GATE RELEASE LINK|RETURN TERMINATE 1|START 1",
    );
    assert_shows(
        &run,
        &[("absolute_clock", 5.0), ("facilities.LINK.entries", 1.0), ("blocks.RETURN.total", 1.0)],
    );
}
