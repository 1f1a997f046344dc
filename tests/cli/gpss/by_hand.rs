//! Decks with no chance in them, against traces worked out on paper.

use serde_json::json;

use super::{run, runs};

const SHOP: &str = "STAY TABLE M1,6,2,4 | WAITS QTABLE LINE,0,5,3
    GENERATE 4 | JOIN QUEUE LINE | TAKE SEIZE JOE | DEPART LINE | CUT ADVANCE 6 | RELEASE JOE
    TABULATE STAY | TERMINATE 1";

/// Arrivals at 4, 8, ... are served until 10, 16, 22 and 28, when two have waited 8 and 4.
#[test]
fn a_facility_a_queue_and_tables() {
    let results = run(&format!("{SHOP} | START 4"));
    results.assert_figures(&[
        ("gpss.absolute_clock", 28.0),
        ("gpss.blocks.JOIN.total", 6.0),
        ("gpss.blocks.JOIN.current", 2.0),
        ("gpss.facilities.JOE.utilization", 24.0 / 28.0),
        ("gpss.facilities.JOE.mean_time", 6.0),
        ("gpss.queues.LINE.zero_entries", 1.0),
        ("gpss.queues.LINE.mean_time", 24.0 / 6.0),
        ("gpss.queues.LINE.mean_time_without_zeros", 24.0 / 5.0),
        ("gpss.queues.LINE.contents.mean", 24.0 / 28.0),
        ("gpss.queues.LINE.contents.max", 2.0),
        ("gpss.tables.STAY.mean", 9.0),
        ("gpss.tables.STAY.sd", (20.0_f64 / 3.0).sqrt()),
        ("gpss.tables.STAY.overflow", 1.0),
        ("gpss.tables.STAY.overflow_mean", 12.0),
        ("blocks.TAKE.utilization", 24.0 / 28.0),
        ("blocks.JOIN.queue.wait.mean", 3.0),
        ("blocks.CUT.transit.mean", 6.0),
    ]);
    assert_eq!(results["gpss.tables.STAY.frequencies"], json!([1, 1, 1]));
    assert_eq!(results["gpss.tables.WAITS.frequencies"], json!([1, 2]));
}

/// From 28 to 40, the two that waited and three more wait 0, 6, 12, 8 and 4.
#[test]
fn reset_keeps_the_transactions_and_clear_keeps_nothing() {
    let all = runs(&format!("{SHOP} | START 4 | RESET | START 2 | CLEAR | START 4"), &[]);
    all[1].assert_figures(&[
        ("gpss.relative_clock", 12.0),
        ("gpss.absolute_clock", 40.0),
        ("warmup", 28.0),
        ("gpss.blocks.JOIN.total", 5.0),
        ("gpss.facilities.JOE.utilization", 1.0),
        ("gpss.facilities.JOE.entries", 2.0),
        ("gpss.queues.LINE.entries", 5.0),
        ("gpss.queues.LINE.contents.mean", 30.0 / 12.0),
        ("gpss.tables.STAY.mean", 15.0),
        ("blocks.CUT.throughput", 2.0 / 12.0),
    ]);
    assert_eq!(all[2].json, all[0].json);
}

#[test]
fn start_goes_on_prints_nothing_with_np_and_prints_at_snaps() {
    let clocks = |cards: &str| -> Vec<f64> {
        let all = runs(&format!("GENERATE 10 | TERMINATE 2 | {cards}"), &[]);
        all.iter().map(|run| run.number("gpss.absolute_clock")).collect()
    };
    assert_eq!(clocks("START 3 | START 2"), [20.0, 30.0]);
    assert_eq!(clocks("START 2,NP | START 2"), [20.0]);
    assert_eq!(clocks("START 10,,4"), [20.0, 40.0, 50.0]);
    assert_eq!(clocks("START 2,NP"), [10.0]);
}

#[test]
fn clear_sweeps_the_savevalues_that_it_is_not_told_to_spare() {
    let deck = "INITIAL X1-X2,5/XH$N,7 | GENERATE 1 | SAVEVALUE 1+,1 | TERMINATE 1
        START 2 | CLEAR OFF | START 1 | CLEAR X1 | START 1 | CLEAR | START 1";
    let all = runs(deck, &[]);
    let values: Vec<_> = all.iter().map(|run| run["gpss.savevalues"].clone()).collect();
    let expected = |one: f64, two: f64, n: f64| json!({ "X1": one, "X2": two, "XH$N": n });
    assert_eq!(
        values,
        [expected(7., 5., 7.), expected(8., 5., 7.), expected(9., 0., 0.), expected(1., 0., 0.)]
    );
    assert_eq!((&all[0]["parameters"], &all[3]["parameters"]), (&expected(5., 5., 7.), &json!({})));
}

/// The digits of X1 are the transactions in the order that they got the facility.
const LOG: &str = "LOG VARIABLE 10*X1+XN1";

#[test]
fn the_higher_priority_goes_first_and_equals_go_in_turn() {
    let deck = format!(
        "{LOG} | RANK FUNCTION XN1,L4 | ,0/,0/,5/,0 | GENERATE 1,,,4 | PRIORITY FN$RANK
        SEIZE A | SAVEVALUE 1,V$LOG | ADVANCE 10 | RELEASE A | TERMINATE 1 | START 4"
    );
    run(&deck).assert_figures(&[("gpss.savevalues.X1", 1324.0), ("stop.time", 41.0)]);
}

#[test]
fn a_transaction_takes_back_what_it_releases_except_in_gpss_world_or_after_buffer() {
    let order = |between: &str, dialect: &str| {
        let deck = format!(
            "{LOG} | GENERATE ,,,2 | BACK SEIZE A | SAVEVALUE 1,V$LOG | ADVANCE 5 | RELEASE A
            {between} | TRANSFER ,BACK | GENERATE 12 | TERMINATE 1 | START 1"
        );
        runs(&deck, &["--set", dialect])[0].number("gpss.savevalues.X1")
    };
    assert_eq!(order("", "dialect=v"), 111.0);
    // There the timer is planned before the second, and so has the number 2.
    assert_eq!(order("", "dialect=world"), 131.0);
    assert_eq!(order("PRIORITY PR,BUFFER", "dialect=v"), 121.0);
}

/// 2 units from 1 to 11, then 1 unit from 3 to 13 ahead of the 3 that wait, and those until 23.
#[test]
fn a_small_demand_passes_a_large_one_that_must_wait() {
    let deck = "POOL STORAGE 3 | WANT FUNCTION XN1,D3 | 1,2/2,3/3,1 | GENERATE 1,,,3
        ASSIGN 1,FN$WANT | ENTER POOL,P1 | ADVANCE 10 | LEAVE POOL,*1 | TERMINATE 1 | START 3";
    run(deck).assert_figures(&[
        ("stop.time", 23.0),
        ("gpss.storages.POOL.entries", 6.0),
        ("gpss.storages.POOL.utilization", 60.0 / 69.0),
        ("gpss.storages.POOL.mean_time", 10.0),
    ]);
}

/// Made at 2, 4, 9 and 14: each interval begins when the last transaction has left.
#[test]
fn a_blocked_generate_stands_still() {
    let results = run("IN GENERATE 2 | SEIZE A | ADVANCE 5 | RELEASE A | TERMINATE 1 | START 3");
    results.assert_figures(&[
        ("stop.time", 17.0),
        ("gpss.blocks.IN.total", 4.0),
        ("gpss.blocks.IN.current", 1.0),
    ]);
}

/// A serves from 1 to 11 and B from 2 to 5, so the third waits in the TRANSFER and then takes B.
#[test]
fn transfer_both_waits_for_whichever_is_free_first() {
    let deck = "GENERATE 1,,,3 | PICK TRANSFER BOTH,ONE,TWO
        ONE SEIZE A | ADVANCE 10 | RELEASE A | TERMINATE 1
        TWO SEIZE B | ADVANCE 3 | RELEASE B | TERMINATE 1 | START 2";
    run(deck).assert_figures(&[
        ("stop.time", 8.0),
        ("blocks.TWO.arrived", 2.0),
        ("blocks.PICK.transit.max", 2.0),
    ]);
}

#[test]
fn a_test_with_no_way_out_holds_the_transaction_until_it_is_true() {
    let deck =
        "GENERATE ,,,3 | HELD ASSIGN 1,XN1 | TEST E X$TURN,P1 | SAVEVALUE P1,C1 | TERMINATE 1
        GENERATE 7 | SAVEVALUE TURN,V$NEXT | TERMINATE | NEXT VARIABLE 4-C1/7 | START 3";
    run(deck).assert_figures(&[
        ("gpss.savevalues.X3", 7.0),
        ("gpss.savevalues.X2", 14.0),
        ("gpss.savevalues.X1", 21.0),
    ]);
}

#[test]
fn blocks_and_entities_can_be_redefined_between_runs() {
    let deck = "KEY GENERATE 10 | WAY TRANSFER ,ONE | ONE TERMINATE 1 | TWO TERMINATE 1 | START 1
        KEY GENERATE 3 | WAY TRANSFER ,TWO | START 5 | CLEAR | START 1";
    let all = runs(deck, &[]);
    all[1].assert_figures(&[
        ("stop.time", 25.0),
        ("blocks.ONE.arrived", 1.0),
        ("blocks.TWO.arrived", 5.0),
    ]);
    all[2].assert_figures(&[("stop.time", 3.0), ("blocks.TWO.arrived", 1.0)]);
    // One unit is busy from 0 to 10, and then both of two until 20.
    let deck = "CREW STORAGE 1 | GENERATE ,,,2 | ENTER CREW | ADVANCE 99 | TERMINATE
        GENERATE 10 | TERMINATE 1 | START 1 | CREW STORAGE 2 | START 1";
    let figures = [
        ("gpss.storages.CREW.contents.mean", 1.5),
        ("gpss.storages.CREW.utilization", 1.0),
        ("parameters.CREW", 2.0),
    ];
    runs(deck, &[])[1].assert_figures(&figures);
}

#[test]
fn operands_have_the_values_that_gpss_v_gives_them() {
    let cases = [
        ("V$WHOLE", 6.0),
        ("V$REAL", 7.0),
        ("V$NONE", 0.0),
        ("V$REST", -1.0),
        ("FN$LINE", 2.0),
        ("P3", 25.0),
        ("FN$STEP", 20.0),
        ("X*2", 44.0),
        ("FN*P2", 8.0),
        ("K12", 12.0),
        ("SIZE", 9.0),
        ("M1", 29.0),
        ("MP1", 4.0),
        ("C1", 40.0),
        ("N$ROUND", 3.0),
        ("W$ROUND", 0.0),
        ("PR", 2.0),
        ("TG1", 1.0),
        ("F$A", 1.0),
        ("FR$A", 725.0),
        ("FT$A", 29.0),
        ("S$POOL", 2.0),
        ("R$POOL", 3.0),
        ("SA$POOL", 1.0),
        ("SR$POOL", 290.0),
        ("SF$POOL", 0.0),
        ("Q5", 3.0),
        ("QT5", 29.0),
        ("QZ5", 0.0),
        ("TC$AGES", 2.0),
        ("TB$AGES", 29.0),
    ];
    let saves: String = (cases.iter().zip(0..))
        .map(|((operand, _), case)| format!("SAVEVALUE CASE{case},{operand}|"))
        .collect();
    // 100 times 0.29 is 29, though floats make it a little less.
    let deck = format!(
        "WHOLE VARIABLE 7/2*2 | REAL FVARIABLE 7/2*2 | NONE VARIABLE 5/X9 | REST VARIABLE (2-9)@3
        LINE FUNCTION P2,C2 | 0,0/10,5 | STEP FUNCTION P2,D3 | 4,10/5,20/6,30
        5 FUNCTION C1,D2 | 1,7/2,8 | PART FUNCTION C1,D1 | 1,.29 | SIZE EQU 9 | INITIAL X5,44
        POOL STORAGE 5 | AGES TABLE M1,0,10,5
        GENERATE 99,,11,,2 | SEIZE A | ENTER POOL,2 | ASSIGN 2,5 | QUEUE *2,3 | ASSIGN 3,10,LINE
        ASSIGN 4,3 | ROUND LOOP 4,ROUND | ADVANCE 25 | MARK 1 | ADVANCE 4 | TABULATE AGES,2
        {saves} ADVANCE 100,FN$PART | TERMINATE 1 | START 1"
    );
    let results = run(&deck);
    for ((operand, value), case) in cases.iter().zip(0..) {
        assert_eq!(results.number(&format!("gpss.savevalues.CASE{case}")), *value, "{operand}");
    }
    assert_eq!(results.number("stop.time"), 69.0);
}

#[test]
fn a_label_or_a_name_can_be_kept_in_a_parameter() {
    let deck = "WAY FUNCTION XN1,D2 | 1,ONE/2,TWO | GENERATE 5 | ASSIGN 1,FN$WAY | TRANSFER ,P1
        ONE SEIZE JOE | TERMINATE 1 | TWO ASSIGN 2,JOE | TEST E F*2,1 | TERMINATE 1 | START 3";
    run(deck).assert_figures(&[("blocks.ONE.arrived", 1.0), ("blocks.TWO.departed", 2.0)]);
}
