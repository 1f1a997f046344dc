//! Decks that are wrong, or that would never end.

use super::lines;
use crate::support::dsds;

/// Each case has the line that the error must show, and some of its words.
fn assert_errors(status: i32, cases: &[(&str, usize, &str)]) {
    for (deck, line, words) in cases {
        let ran = dsds(&["run", "-"], lines(deck));
        let is_right = ran.stderr.contains(&format!("-:{line}:")) && ran.said().contains(words);
        assert!(ran.status == status && is_right, "{deck}\n{}\n{}", ran.status, ran.stderr);
    }
}

/// The cards begin at line 2.
fn assert_within(status: i32, cases: &[(&str, &str)]) {
    for (cards, words) in cases {
        assert_errors(
            status,
            &[(&format!("GENERATE 5 | {cards} | OUT TERMINATE 1 | START 9"), 2, words)],
        );
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name_and_line() {
    assert_within(
        2,
        &[
            ("JOIN GROUP", "JOIN is not supported"),
            ("TWO plus (1)", "PLUS is not supported"),
            ("GETLIST &I", "GETLIST is not supported"),
            ("FUNAVAIL JOE,,,,RE", "E operand of FUNAVAIL is not supported"),
            ("ADVANCE GT$LINE", "attribute GT is not supported"),
            ("INITIAL Beta(1),1", "BETA is not supported"),
            ("ADVANCE (Beta(1,0,1,2,2))", "BETA is not supported"),
            ("SEIZE JOE,2", "B operand of SEIZE is not supported"),
            ("RESET F1", "A operand of RESET is not supported"),
            ("T TABLE RT,0,1,5,10", "(RT)"),
            ("ASSIGN 1-3,0", "range of parameters is not supported"),
            ("TEST E PH1,PF1", "both PH and PF"),
        ],
    );
}

#[test]
fn a_slip_is_shown_with_its_fix() {
    assert_within(
        2,
        &[
            ("SIEZE JOE", "did you mean SEIZE?"),
            ("NEXT ADVNCE 5", "did you mean ADVANCE?"),
            ("SEIZE", "lacks its A operand"),
            ("TRANSFER ,OUTT", "did you mean `OUT`?"),
            ("TRANSFER OUT", "TRANSFER ,OUT"),
            ("TRANSFER .3,OUT | * dialect=v", "the fraction goes to the second"),
            ("TRANSFER 1.5,,OUT", "not a probability"),
            ("TEST Q1,5,OUT", "needs a relation"),
            ("ADVANCE 2,8", "write 5,3"),
            ("ADVANCE -2", "below 0"),
            ("ADVANCE TIME | TIME VARIABLE 4", "did you mean V$TIME?"),
            ("ADVANCE FN$TIME", "function `TIME` is not defined"),
            ("ADVANCE (1+2", "never closed"),
            ("F FUNCTION RN1,D3 | .5,1/1,2", "3 points, but 2 follow"),
            ("A VARIABLE V$A+1", "depends on itself"),
            ("ROOM STORAGE 0", "capacity cannot be 0"),
            ("T TABLE M1,0,1,99999999999", "number of classes"),
            ("INITIAL X1-X999999,1", "not a range"),
            ("ADVANCE 1 | GENERATE 3", "into a GENERATE"),
            (&format!("ADVANCE {}1", "(".repeat(200)), "too deep"),
        ],
    );
    assert_errors(
        2,
        &[
            ("GENERATE 1 | A ADVANCE 1 | A TERMINATE 1 | START 1", 3, "given twice"),
            ("F FUNCTION RN1,D2 | .6,1/.4,2 | GENERATE 1 | TERMINATE 1 | START 1", 2, "cumulative"),
            ("GENERATE 1 | ADVANCE 1 | START 1", 2, "no block follows"),
            ("GENERATE 1 | TERMINATE 1", 2, "no START"),
            ("GENERATE 1 | TERMINATE | START 1", 3, "would never end"),
            ("GENERATE 1 | TERMINATE 1 | START 99999999999999", 3, "--time-limit"),
            ("GENERATE 1 | TERMINATE 1 | START 99999,,1", 3, "more than 1000 reports"),
            (
                "GENERATE 1 | TERMINATE 1 | START 1 | ADVANCE 1 | START 1",
                4,
                "new block after START",
            ),
        ],
    );
}

#[test]
fn a_fault_while_running_names_its_line_and_its_time() {
    assert_within(
        1,
        &[
            ("RELEASE JOE", "at time 5, transaction 1 releases facility `JOE`, which is free"),
            ("LEAVE ROOM | ROOM STORAGE 2", "which holds 0"),
            ("ENTER ROOM,3 | ROOM STORAGE 2", "which has 2"),
            ("DEPART LINE", "which holds 0"),
            ("LOOP 1,OUT", "which is 0"),
            ("SEIZE P1", "comes to 0"),
            ("ENTER XN1", "there is no storage 1"),
            ("ADVANCE 3,C1", "the spread, 5,"),
            ("ADVANCE V1 | 1 VARIABLE 1-C1", "comes to -4"),
            ("ADVANCE 1e15", "would pass"),
            ("ADVANCE (1/X1)", "divides by 0"),
            ("ADVANCE FN1 | 1 FUNCTION FN1,D1 | 1,1", "depend on themselves"),
            ("ADVANCE FN1 | 1 FUNCTION C1,L1 | 1,1", "asked for point 5"),
            ("A SAVEVALUE 1,V1 | TEST L X1,0,A | 1 VARIABLE X1*X1+2", "too large"),
        ],
    );
    let doubling: String = (1..60).map(|n| format!("|{n} VARIABLE V{0}+V{0}", n + 1)).collect();
    assert_within(1, &[(&format!("ADVANCE V1 {doubling} | 60 VARIABLE X1"), "too many others")]);
    assert_errors(
        1,
        &[
            ("GENERATE P1 | TERMINATE 1 | START 1", 1, "does not exist yet"),
            (
                "GENERATE 1 | SEIZE A | TERMINATE | GENERATE 2 | RELEASE A | TERMINATE 1 | START 1",
                5,
                "transaction 1 holds",
            ),
        ],
    );
}

#[test]
fn a_run_that_cannot_end_says_why() {
    assert_errors(
        1,
        &[
            ("GENERATE 1,,,3 | TERMINATE 1 | START 5", 3, "2 of its count is left at time 3"),
            ("GENERATE 1,,,3 | SEIZE A | TERMINATE 1 | START 3", 4, "wait for facility `A`"),
            (
                "GENERATE 9,,,1 | TERMINATE 1 | GENERATE 1 | TERMINATE | START 2",
                5,
                "can still reach",
            ),
            ("GENERATE | ADVANCE 1 | TERMINATE 1 | START 1", 1, "the most in block 2"),
        ],
    );
}

#[test]
fn a_loop_that_takes_no_time_is_stopped() {
    let formula = format!("1 VARIABLE X1{}", "+X1".repeat(40));
    assert_within(1, &[(&format!("A TEST L V1,0,A | {formula}"), "never advances")]);
}

#[test]
fn the_runs_before_a_fault_are_still_reported() {
    let deck = "GENERATE 1 | KEY ADVANCE 1 | TERMINATE 1 | START 1 | KEY RELEASE A | START 1";
    let results = dsds(&["run", "-", "--format", "json"], lines(deck)).results();
    assert_eq!((results.status, results["runs"].as_array().unwrap().len()), (1, 1));
}
