//! The ways in which a deck may be written.

use super::{lines, run, runs, runs_of_text};
use crate::support::dsds;

const FREE: &str = "INITIAL X$TIME,7 | GENERATE | SEIZE DESK | HOLD ADVANCE X$TIME,3 | RELEASE DESK
    TEST GE C1,20,SKIP | TERMINATE 1 | SKIP TERMINATE | START 5";

const CARDS: &str = "\
*      ONE CLERK
       SIMULATE   2                    MINUTES OF COMPUTER TIME         00000010
       INITIAL    X$TIME,7             7 MINUTES, ON AVERAGE            00000020
       GENERATE                        TWO ARE ALWAYS THERE             00000030
       SEIZE      DESK                 TAKE THE CLERK                   00000040
 HOLD  ADVANCE    X$TIME,3                                              00000050
       RELEASE    DESK                                                  00000060
       TEST GE    C1,20,SKIP           START TO COUNT                   00000070
       TERMINATE  1                                                     00000080
 SKIP  TERMINATE                                                        00000090
       START      5                                                     00000100
       END                                                              00000110
";

const LISTING: &str = "\
 BLOCK NUMBER  *LOC   OPERATION  A,B,C,D,E,F,G,H,I    COMMENTS                  STATEMENT NUMBER
               *      ONE CLERK                                                        1
                      INITIAL    X$TIME,7                                              2
   1                  GENERATE                        QUEUE UP                         3
   2                  SEIZE      DESK                                                  4
   3            HOLD  ADVANCE    X$TIME,3                                              5
   4                  RELEASE    DESK                                                  6
   5                  TEST GE    C1,20,SKIP                                            7
   6                  TERMINATE  1                                                     8
   7            SKIP  TERMINATE                                                        9
                      START      5                                                    10
                      END                                                             11
";

const COPIED_TABLE: &str = "Figure 2

BLOCK NUMBER\t*LOC\tOPERATION\tA, B, C\tCOMMENTS\tSTATEMENT NUMBER
*\t*\tQUEUE\tOF ONE CLERK\t\t1
*\t*\tINITIAL\tX\\$TIME,7\tMINUTES\t2
1\t*\tGENERATE\t\tALWAYS THERE\t3
2\t*\tSEIZE\tDESK\t\t4
3\tHOLD\tADVANCE\tX\\$TIME,3\t\t5
4\t*\tRELEASE\tDESK\t\t6
5\t*\tTEST GE\tC1,20,SKIP\t\t7
6\t*\tTERMINATE\t1\t\t8
7\tSKIP\tTERMINATE\t\t\t9
*\t*\tSTART\t5\t\t10
*\t*\tEND\t\t\t11";

const LOOSE: &str = "; one clerk\r\n10 initial x$time,7\r\n20\tgenerate ; always there\r\n\
    30 seize Desk\r\nHold:\r\n\tadvance x$Time, 3\r\n50 release desk\r\n60 test ge c1,20,skip\r\n\
    70 terminate\t\t\t1\r\n80 skip: terminate\r\n90 start 5\r\n";

#[test]
fn cards_listings_and_free_form_give_the_same_run() {
    let figures = |deck: &str| {
        assert_eq!(dsds(&["check", "-"], deck).stderr, "", "{deck}");
        let run = runs_of_text(deck, &[]).remove(0);
        (run["stop"].clone(), run["system"].clone(), run["gpss.dialect"].clone())
    };
    let expected = figures(&lines(FREE));
    for deck in [CARDS, LISTING, COPIED_TABLE, LOOSE] {
        assert_eq!(figures(deck), expected, "{deck}");
    }
    assert_eq!(runs_of_text(CARDS, &[])[0]["title"], "ONE CLERK");
}

#[test]
fn names_may_be_spelt_like_operations_and_attributes() {
    let deck = "TABLE TABLE M1,0,1,3 | STORAGE STORAGE 2 | GENERATE 3 | QUEUE Q1 | START SEIZE TABLE
        ENTER STORAGE | PRINT ADVANCE 2 | TEST TEST E Q$Q1,1,END | TABULATE TABLE | END TERMINATE 1 | START 1";
    run(deck).assert_figures(&[
        ("gpss.tables.TABLE.mean", 2.0),
        ("gpss.facilities.TABLE.entries", 1.0),
        ("gpss.storages.STORAGE.entries", 1.0),
        ("blocks.START.arrived", 1.0),
    ]);
}

#[test]
fn follower_cards_and_formulas_may_have_blanks() {
    for points in ["0,0/4,8/10,20", "0,0 / 4, 8/|10,20 THE LAST", "0,0 4,8|10,20", "0 0 4 8 10 20"]
    {
        let deck = format!(
            "1 FUNCTION V1,C3|{points}|1 VARIABLE 1 + 2 * 3 SEVEN|GENERATE FN1|TERMINATE 1|START 1"
        );
        assert_eq!(run(&deck).number("stop.time"), 14.0, "{points}");
    }
}

#[test]
fn what_might_be_an_operand_is_never_dropped_in_silence() {
    for (deck, warning) in [
        (lines("GENERATE MAKE A REQUEST | TERMINATE 1 | START 1"), "`MAKE` is read as the start"),
        (lines("GENERATE 16 4 | TERMINATE 1 | START 1"), "`4` follows a blank"),
        (CARDS.replace("ADVANCE    X$TIME,3", "ADVANCE             9"), "`9` is read as the start"),
        (lines("GENERATE 1 | ENTER ROOM | TERMINATE 1 | START 1"), "never full"),
        (lines("GENERATE 1 | TERMINATE 1 | START 1 | END | START 1"), "nothing after END"),
        (lines("GENERATE 1 | QUEUE ALL | QUEUE P1 | TERMINATE 1 | START 1"), "`ALL EQU 1`"),
    ] {
        let ran = dsds(&["check", "-"], &deck);
        assert!(ran.status == 0 && ran.said().contains(warning), "{deck}{}", ran.stderr);
    }
}

#[test]
fn a_lone_word_after_a_long_operation_is_no_comment() {
    let ran = dsds(&["check", "-"], lines("GENERATE MEAN | TERMINATE 1 | START 1"));
    assert!(ran.status == 2 && ran.said().contains("MEAN"), "{ran:?}");
}

#[test]
fn the_dialect_is_the_oldest_that_the_deck_can_be() {
    for (card, dialect, half) in [
        ("ADVANCE 1", "GPSS V", 3.0),
        ("ADVANCE 1.5", "GPSS/H", 3.0),
        ("ADVANCE X(TIME)", "GPSS/H", 3.0),
        ("ADVANCE (1+1)", "GPSS World", 3.5),
        ("INITIAL X2,0.5", "GPSS World", 3.5),
        ("* dialect = world", "GPSS World", 3.5),
    ] {
        let results = run(&format!(
            "HALF VARIABLE 7/2 | GENERATE 1 | {card} | SAVEVALUE 1,V$HALF | TERMINATE 1 | START 1"
        ));
        assert_eq!(
            (&results["gpss.dialect"], results.number("gpss.savevalues.X1")),
            (&dialect.into(), half)
        );
    }
}

#[test]
fn a_model_that_gpss_world_saved_runs_with_a_count_from_the_command_line() {
    let rich = "{\\rtf1\\ansi\\ansicpg1251{\\fonttbl{\\f0 Courier;}}\r\n\\f0\\fs20 ; \\'c0\\par\r\n\
        \\tab GENERATE 7\\par\r\n\\tab SAVEVALUE 1,C1/2\\par\r\nTERMINATE 1\\par\r\n}\r\n";
    let saved = [&[0xd3, 7, 0, 0][..], rich.as_bytes(), &[0]].concat();
    let results = runs_of_text(saved, &["--set", "start=3"]).remove(0);
    assert_eq!((&results["title"], results.number("gpss.savevalues.X1")), (&"А".into(), 10.5));
}

#[test]
fn a_start_may_stand_above_blocks_as_in_gpss_world() {
    let results = run("GENERATE 3 | TERMINATE | START 1 | GENERATE 10 | TERMINATE 1");
    assert_eq!(results.number("system.created"), 4.0);
    assert_eq!(
        runs("START 1 | START 2 | GENERATE 10 | TERMINATE 1", &[])[1].number("stop.time"),
        30.0
    );
}
