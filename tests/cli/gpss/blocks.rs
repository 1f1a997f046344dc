//! The blocks beyond a first course, against hand calculations and formulas.

use super::{assert_shows, lines, run, runs, world};
use crate::support::dsds;

#[test]
fn a_gate_turns_away_or_holds_until_a_switch_is_set() {
    // Those of 10 and 20 wait for the door until 35, and 30 and 40 find the room full.
    let run = world(
        "ROOM STORAGE 2|GENERATE 10,,,6|GATE SNF ROOM,AWAY|ENTER ROOM|GATE LS DOOR|ADVANCE 12
         LEAVE ROOM|SAVEVALUE LAST,AC1|TERMINATE|AWAY TERMINATE
         GENERATE 35,,,1|LOGIC I DOOR|TERMINATE|GENERATE 100|TERMINATE 1|START 1",
    );
    assert_shows(
        &run,
        &[
            ("blocks.AWAY.total", 2.0),
            ("savevalues.LAST", 72.0),
            ("storages.ROOM.contents.mean", 0.88),
        ],
    );
    assert_eq!(run["gpss.switches.DOOR"], true);
}

#[test]
fn the_preempted_resume_or_are_removed_in_every_dialect() {
    // The urgent one has the CPU from 4 to 7, so the jobs end at 14 and 24.
    let deck = "GENERATE 1,,,2|SEIZE CPU|ADVANCE 10|RELEASE CPU|SAVEVALUE ENDS+,AC1|TERMINATE
        GENERATE 4,,,1,1|PREEMPT CPU,PR|ADVANCE 3|RETURN CPU|TERMINATE
        GENERATE 30,,,1|SEIZE WIRE|ADVANCE 10|RELEASE WIRE|WHOLE TERMINATE
        CUT SAVEVALUE LOST,P$REST|TERMINATE
        GENERATE 36,,,1,1|PREEMPT WIRE,PR,CUT,REST,RE|ADVANCE 2|RETURN WIRE|TERMINATE
        GENERATE 50|TERMINATE 1|START 1";
    for dialect in ["v", "h", "world"] {
        let run = runs(deck, &["--set", &format!("dialect={dialect}")]).remove(0);
        assert_shows(
            &run,
            &[
                ("savevalues.ENDS", 38.0),
                ("savevalues.LOST", 4.0),
                ("blocks.WHOLE.total", 0.0),
                ("facilities.CPU.entries", 3.0),
                ("facilities.CPU.utilization", 0.46),
                ("facilities.WIRE.utilization", 0.16),
            ],
        );
    }
}

#[test]
fn without_pr_one_that_has_preempted_is_not_preempted_and_the_next_comes_before_the_holder() {
    // The two have it from 2 to 7 and from 7 to 12, and the holder then needs 9 more.
    let deck = "GENERATE 1,,,1|SEIZE CPU|ADVANCE 10|RELEASE CPU|SAVEVALUE SLOW,AC1|TERMINATE 1
        GENERATE 2,,,2|PREEMPT CPU|ADVANCE 5|RETURN CPU|SAVEVALUE FAST+,AC1|TERMINATE|START 1";
    for run in [run(deck), world(deck)] {
        assert_shows(&run, &[("savevalues.SLOW", 21.0), ("savevalues.FAST", 19.0)]);
    }
}

#[test]
fn preemptive_priorities_have_the_times_of_the_formula() {
    // With loads of 0.3 each: 1 / 0.7, and 1 / 0.7 + 0.6 / (0.7 × 0.4).
    let class = |name: &str, priority| {
        format!(
            "{name} TABLE M1,1,1,2|GENERATE (EXPONENTIAL(1,0,1/.3)),,,,{priority}|MARK|PREEMPT CPU,PR
         ADVANCE (EXPONENTIAL(2,0,1))|RETURN CPU|TABULATE {name}|TERMINATE 1|"
        )
    };
    // GPSS World would give the CPU back to a low one while a high one waits.
    let run = runs(&(class("LOW", 0) + &class("HIGH", 1) + "START 400000"), &["--set=dialect=h"])
        .remove(0);
    for (name, truth) in [("HIGH", 1.0 / 0.7), ("LOW", 1.0 / 0.7 + 0.6 / 0.28)] {
        let found = run.number(&format!("gpss.tables.{name}.mean"));
        assert!((found / truth - 1.0).abs() < 0.03, "{name} {found}");
    }
}

#[test]
fn copies_have_serial_numbers_and_are_gathered_and_assembled() {
    // They reach GATHER at 15, 25 and 35, and ASSEMBLE at 36, 37 and 38.
    let run = world(
        "GENERATE 5,,,1|SPLIT 2,PART,NUM|PART SAVEVALUE TOTAL+,P$NUM|ADVANCE (P$NUM#10)|GATHER 3
         SAVEVALUE MET,AC1|ADVANCE P$NUM|ASSEMBLE 3|SAVEVALUE WHO,P$NUM|SAVEVALUE AGE,M1|TERMINATE 1|START 1",
    );
    assert_shows(
        &run,
        &[
            ("savevalues.TOTAL", 6.0),
            ("savevalues.MET", 35.0),
            ("savevalues.WHO", 1.0),
            ("savevalues.AGE", 33.0),
            ("blocks.2.total", 1.0),
        ],
    );
}

#[test]
fn a_match_waits_only_for_its_own_family() {
    // Parents come at 1 and 2, and their copies to the other MATCH at 11 and 12.
    let run = run("GENERATE 1,,,2|SPLIT 1,COPY|HERE1 MATCH THERE|SAVEVALUE SUM+,M1|TERMINATE 1
         COPY ADVANCE 10|THERE MATCH HERE1|TERMINATE|START 2");
    assert_shows(&run, &[("savevalues.SUM", 20.0), ("absolute_clock", 12.0)]);
}

#[test]
fn a_user_chain_serves_in_its_order() {
    // The first passes at once. The others need 3, 2 and 1, and each adds its digit as it ends.
    for (order, back, digits) in
        [("FIFO", "", 4321.0), ("LIFO", "", 4123.0), ("P1", "", 4123.0), ("P1", ",BACK", 4321.0)]
    {
        let run = world(&format!(
            "GENERATE ,,,4|ASSIGN 1,(5-XN1)|LINK LINE,{order},GO|GO SEIZE DESK|ADVANCE P1|RELEASE DESK
             SAVEVALUE SEEN,(10#X$SEEN+P1)|UNLINK LINE,GO,1{back}|TERMINATE 1|START 4"
        ));
        assert_shows(
            &run,
            &[
                ("savevalues.SEEN", digits),
                ("user_chains.LINE.entries", 3.0),
                ("absolute_clock", 10.0),
            ],
        );
    }
}

#[test]
fn unlink_picks_by_a_parameter_or_a_boolean_variable() {
    for (unlink, sum) in [
        ("UNLINK G LINE,OUT,ALL,1,2,NONE", 7.0),
        ("UNLINK LINE,OUT,ALL,BV$ODD,,NONE", 4.0),
        ("UNLINK LINE,OUT,ALL,1,9,NONE", -1.0),
    ] {
        let run = world(&format!(
            "ODD BVARIABLE P1=1 'OR' P1=3|GENERATE 1,,,4|ASSIGN 1,AC1|LINK LINE,FIFO|OUT SAVEVALUE SUM+,P1|TERMINATE
             GENERATE 9|{unlink}|WAIT ADVANCE 1|TERMINATE 1|NONE SAVEVALUE SUM,-1|TRANSFER ,WAIT|START 1"
        ));
        assert_shows(&run, &[("savevalues.SUM", sum)]);
    }
}

#[test]
fn select_finds_the_shortest_queue_and_count_counts() {
    let run = run("GENERATE 1,,,7|SELECT MIN 1,1,3,,Q|QUEUE P1|ADVANCE 99|TERMINATE
         GENERATE 10|COUNT E 1,1,3,2,Q|SAVEVALUE TWOS,P1|SELECT G 2,1,3,5,Q,NONE|TERMINATE 1
         NONE SELECT NU 2,4,6|SAVEVALUE FREE,P2|TERMINATE 1|START 1");
    assert_shows(
        &run,
        &[
            ("queues.1.entries", 3.0),
            ("queues.3.entries", 2.0),
            ("savevalues.TWOS", 2.0),
            ("savevalues.FREE", 4.0),
        ],
    );
}

#[test]
fn the_other_transfers_go_where_they_should() {
    let all = run("GENERATE 1,,,3|TRANSFER ALL,ONE,AWAY,3|ONE SEIZE A|ADVANCE 9|TERMINATE
         TWO SEIZE B|ADVANCE 9|TERMINATE|AWAY TERMINATE 1|START 1");
    assert_shows(&all, &[("absolute_clock", 3.0), ("blocks.TWO.total", 1.0)]);
    let called = run(
        "GENERATE 1,,,1|TRANSFER SBR,WORK,1|TRANSFER SBR,WORK,1|TERMINATE 1|WORK ADVANCE 5|TRANSFER P,1,1|START 1",
    );
    assert_shows(&called, &[("absolute_clock", 11.0)]);
    let indexed = run(
        "GENERATE 1|ASSIGN 1,2|TRANSFER P,1,BASE|BASE ADVANCE 1|ADVANCE 2|ADVANCE 4|TERMINATE 1|START 1",
    );
    assert_shows(&indexed, &[("absolute_clock", 5.0)]);
    let picked = run(
        "GENERATE 1|TRANSFER PICK,ONE,LAST|ONE TERMINATE 1|TERMINATE 1|LAST TERMINATE 1|START 9000",
    );
    for block in ["ONE", "4", "LAST"] {
        // The deviation is 45.
        assert!((picked.number(&format!("gpss.blocks.{block}.total")) - 3000.0).abs() < 180.0);
    }
    let held = run(
        "GENERATE 1,,,2|SEIZE A|TRANSFER SIM,GO,LATE|LATE SAVEVALUE 1+,1|GO ADVANCE 5|RELEASE A|TERMINATE 1|START 2",
    );
    assert_shows(&held, &[("savevalues.X1", 1.0)]);
}

#[test]
fn what_is_unavailable_stops_its_holder_unless_it_may_continue() {
    // The outage is from 3 to 8. The first job has 8 left then, and the second needs 10.
    for (mode, end) in [("", 26.0), (",CO", 21.0), (",RE,GONE", 18.0)] {
        let deck = format!(
            "GENERATE 1,,,2|SEIZE CPU|ADVANCE 10|RELEASE CPU|GONE TERMINATE 1
             GENERATE 3,,,1|FUNAVAIL CPU{mode}|ADVANCE 5|FAVAIL CPU|TERMINATE|START 2"
        );
        for run in [run(&deck), world(&deck)] {
            assert_shows(&run, &[("absolute_clock", end)]);
        }
    }
    let deck = "ROOM STORAGE 5|GENERATE ,,,1|SUNAVAIL ROOM|ADVANCE 7|SAVAIL ROOM|TERMINATE
        GENERATE 1,,,3|MARK|ENTER ROOM|SAVEVALUE WAIT+,M1|TERMINATE 1|START 3";
    for run in [run(deck), world(deck)] {
        assert_shows(&run, &[("savevalues.WAIT", 15.0)]);
    }
}

#[test]
fn a_matrix_is_set_read_and_cleared() {
    let all = runs(
        "M MATRIX MH,2,3|INITIAL MH$M(2,3),6|GENERATE 1|MSAVEVALUE M+,1,2,MH$M(2,3),MH|TERMINATE 1
         START 2|CLEAR|START 1",
        &[],
    );
    assert_eq!(all[0]["gpss.matrices.M"], serde_json::json!([[0.0, 12.0, 0.0], [0.0, 0.0, 6.0]]));
    assert_eq!(all[1]["gpss.matrices.M"][1][2], 0.0);
}

#[test]
fn ampervariables_steer_the_runs_and_outlive_a_clear() {
    // The clocks are 2, 4 and 6.
    let all = runs(
        "INTEGER &I,&N(2)|REAL &SUM|GENERATE &I*2|BLET &N(2)=&N(2)+1|TERMINATE 1
         DO &I=1,3|CLEAR|START 1,NP|IF &I=1|LET &SUM=.5|ELSEIF AC1>4|LET &SUM=&SUM*10|ELSE
         LET &SUM=&SUM+AC1|ENDIF|ENDDO|PUTPIC LINES=2,(&SUM)|SEIZE IS ***|NO CARD EITHER|END",
        &[],
    );
    assert_eq!((all.len(), all[0].number("gpss.savevalues.&SUM")), (1, 45.0));
    assert_eq!(all[0]["gpss.matrices.&N"][1][0], 3.0);
}

#[test]
fn the_laws_of_gpss_world_have_their_means() {
    for (law, truth) in [
        ("GAMMA(1,1,2,3)", 7.0),
        ("WEIBULL(1,1,2,2)", 1.0 + std::f64::consts::PI.sqrt()),
        ("LOGNORMAL(1,1,0,.5)", 1.0 + 0.125f64.exp()),
    ] {
        let mean = world(&format!("GENERATE ({law})|TERMINATE 1|START 40000"))
            .number("gpss.absolute_clock")
            / 4e4;
        assert!((mean / truth - 1.0).abs() < 0.01, "{law} {mean}");
    }
}

#[test]
fn misuse_is_named() {
    for (deck, words) in [
        ("GENERATE 1,,,1|ASSEMBLE 2|TERMINATE 1|START 1", "wait for others"),
        ("GENERATE 1|GATE X DESK|TERMINATE 1|START 1", "GATE needs a relation"),
        ("GENERATE 1|PREEMPT A|PREEMPT A,PR,,,RE|TERMINATE 1|START 1", "lacks its C operand"),
        ("M MATRIX ,2,2|GENERATE 1|ADVANCE MX$M(3,1)|TERMINATE 1|START 1", "no row 3"),
        ("GENERATE &I|TERMINATE 1|START 1", "not declared"),
        ("INTEGER &I|GENERATE 1|TERMINATE 1|DO &I=1,2|START 1", "no ENDDO"),
        ("GENERATE 1|TERMINATE 1|START 1|ENDIF", "belongs to no IF"),
        ("GENERATE 1|SAVEVALUE 1,(1<2<3)|TERMINATE 1|START 1", "run into each other"),
        ("GENERATE 1|SPLIT 2000000|TERMINATE 1|START 1", "transactions are in the model"),
    ] {
        let ran = dsds(&["run", "-"], lines(deck));
        assert!(ran.status != 0 && ran.stderr.contains(words), "{deck}: {}", ran.stderr);
    }
}
