//! Preemption, staff, pauses and times mean the same in every element that serves.

use super::assert_fates;
use crate::support::{deck, model, run, run_with};

const BY_SIZE: &str = "'size / 1 bit/s'";

/// A server `s`, and an activity `s` on a resource. Each comes with the block that has its inputs.
fn both(settings: &str, time: &str) -> [(String, &'static str); 2] {
    [
        (format!("s server TIME={time} {settings} > u"), "s"),
        (format!("s activity USES=r,1,{time} > u\n r cpu {settings}"), "r"),
    ]
}

#[test]
fn an_urgent_job_interrupts_one_job_at_most_when_the_staff_has_fallen() {
    let cases = [("3,1,1,1,1", [7.0, 11.0, 11.0, 17.0]), ("3,0,0,0,0", [11.0, 11.0, 11.0, 22.0])];
    for (staff, ends) in cases {
        for (station, inputs) in both("DISCIPLINE=preemptive", BY_SIZE) {
            let lines = format!(
                "low generator BATCH=3 COUNT=3 SIZE=10 > s
                 high generator INTERVAL=5 COUNT=1 SIZE=2 PRIORITY=5 > s
                 p personnel_scheduler STAFF={staff} LENGTH=4 PERIOD=20 > {inputs}.staff
                 {station}"
            );
            assert_fates(&lines, &ends, &[]);
        }
    }
}

#[test]
fn work_in_hand_is_finished_when_the_staff_goes_home() {
    for discipline in ["fifo", "lifo", "preemptive", "shared", "shortest"] {
        let lines = format!(
            "g generator COUNT=1 > s\n later generator INTERVAL=5 COUNT=1 > s
             p personnel_scheduler STAFF=1,0 LENGTH=4 PERIOD=100 > s.staff
             s server TIME=10 DISCIPLINE={discipline} > u"
        );
        assert_fates(&lines, &[11.0, 110.0], &[]);
    }
}

#[test]
fn a_paused_job_is_not_overtaken_and_does_not_wait() {
    for (station, inputs) in both("DISCIPLINE=priority", BY_SIZE) {
        let lines = format!(
            "low generator COUNT=1 SIZE=10 > s
             high generator INTERVAL=2 COUNT=1 SIZE=1 PRIORITY=5 > s
             f shift_scheduler OFFSET=3 LENGTH=1 > {inputs}.down
             {station}"
        );
        assert_fates(&lines, &[12.0, 13.0], &[])
            .assert_figures(&[(&format!("blocks.{inputs}.queue.length.max"), 1.0)]);
    }
}

#[test]
fn a_paused_job_takes_no_waiting_place() {
    let cases = [
        ("server TIME=10", [16.0, 26.0]),
        ("server TIME=10 DISCIPLINE=shared", [25.0, 26.0]),
        ("mux INPUTS=1 DELAY=10", [16.0, 26.0]),
        ("link RATE=100", [16.0, 26.0]),
    ];
    for (element, ends) in cases {
        let lines = format!(
            "a generator COUNT=1 > s\n b generator INTERVAL=3 COUNT=2 > s
             f shift_scheduler OFFSET=2 LENGTH=5 > s.down
             s {element} CAPACITY=1 > u"
        );
        assert_fates(&lines, &ends, &[6.0]);
    }
}

#[test]
fn a_time_reads_the_state_when_its_work_starts() {
    let cases = [
        ("'now < 10 s ? 10 s : 1 s'", [11.0, 12.0, 13.0]),
        ("'(1 + queue) * 1 s'", [2.0, 4.0, 5.0]),
        ("'1 s + age'", [2.0, 4.0, 8.0]),
    ];
    for (time, ends) in cases {
        let [(server, _), (activity, _)] = both("", time);
        let mux = format!("s mux INPUTS=1 DELAY={time} > u");
        let ram = format!("s ram RATE=unlimited ACCESS={time} > u");
        for station in [server, activity, mux, ram] {
            assert_fates(&format!("g generator BATCH=3 COUNT=3 > s\n {station}"), &ends, &[]);
        }
    }
    let production =
        "g generator BATCH=3 COUNT=3 > s\n s production TIME='now < 10 s ? 10 s : 1 s' > u";
    assert_fates(production, &[11.0, 12.0, 13.0], &[]);
    let shortest =
        "g generator BATCH=2 COUNT=2 > s\n s server TIME='2 * now' DISCIPLINE=shortest > u";
    assert_fates(shortest, &[3.0, 5.0], &[]);
}

#[test]
fn a_server_that_hurries_follows_its_markov_chain() {
    // The state is the number left at a departure. The arrivals in one service are geometric.
    const STATES: usize = 200;
    let mut shares = vec![1.0 / STATES as f64; STATES];
    for _ in 0..2000 {
        let mut next = vec![0.0; STATES];
        for (left, share) in shares.iter().enumerate() {
            let waiting = left.saturating_sub(1);
            let mean: f64 = if waiting >= 2 { 0.25 } else { 2.0 };
            let mut chance = 1.0 / (1.0 + mean);
            for state in &mut next[waiting..] {
                *state += share * chance;
                chance *= mean / (1.0 + mean);
            }
        }
        shares = next;
    }
    let present = (0..).zip(shares).map(|(count, share)| f64::from(count) * share).sum();
    run(&deck(
        "g generator INTERVAL='exponential(1)' > start\n start thrust > s
         s server TIME='exponential(queue >= 2 ? 0.25 s : 2 s)' > end
         end thruot FRACTION=0.01 > u\n u user",
    ))
    .assert_mean("end", present);
}

#[test]
fn a_timer_never_frees_the_units_of_a_later_job() {
    let lines = "a resource\n b resource
         g generator COUNT=1 > both\n both activity USES=a,1,1,b,1,1 > take
         take acquire RESOURCE=a > keep\n keep delay TIME=10 > give\n give release > u
         h generator INTERVAL=3 COUNT=1 > other\n other activity USES=a,1,1 > u";
    assert_fates(lines, &[12.0, 13.0], &[]);
}

#[test]
fn a_claim_that_waits_for_two_preemptive_resources_is_not_starved() {
    // Each stream keeps its own resource busy for ever, and the two never pause together.
    let results = run(&deck(
        "&RUN DURATION=100
         x cpu DISCIPLINE=preemptive\n y cpu DISCIPLINE=preemptive
         gx generator INTERVAL=2 > ax\n ax activity USES=x,1,2 > u
         gy generator INTERVAL=3.3 > ay\n ay activity USES=y,1,3.3 > u
         g generator INTERVAL=5 COUNT=1 > both\n both activity USES=x,1,1,y,1,1 > u\n u user",
    ));
    results.assert_figures(&[("blocks.both.transit.mean", 2.6)]);
}

#[test]
fn a_swap_that_waits_for_the_disc_leaves_the_cpu_to_the_editors() {
    // Alone on the CPU, a quick response takes 1 ms of line and 52 ms of work. The clock takes 8% of
    // the CPU, and the other editors about 10%, so it cannot be slowed by more than a quarter.
    let results = run_with(&model("text-editing.nml"), &["--set", "380.fraction=1%"]);
    assert!((0.053..0.053 * 1.25).contains(&results.number("measures.380.mean")));
}

#[test]
fn the_shortest_queue_is_never_one_where_a_job_would_wait_while_a_unit_is_free() {
    let stations = [
        "b server SERVERS=3 > u",
        "b activity USES=r,1,1 > u\n r resource UNITS=3",
        "b split COUNT=1 > c\n c server SERVERS=3 > u",
    ];
    for station in stations {
        let lines = format!(
            "g generator INTERVAL=0.1 COUNT=4 > d\n d dmux BY=shortest_queue > a,b
             a server > u\n {station}"
        );
        assert_fates(&lines, &[1.1, 1.2, 1.3, 1.4], &[]);
    }
}

#[test]
fn the_shortest_queue_passes_over_a_closed_or_full_station() {
    let stations = [
        "a server > u\n c shift_scheduler OFFSET=100 > a.on",
        "a link > u\n c shift_scheduler > a.down",
        "a server > u\n c personnel_scheduler STAFF=0,1 > a.staff",
        "a software CPU=c MEMORY=m > u\n c cpu\n m resource UNITS=9\n o shift_scheduler > c.down",
        "a ram CAPACITY=10 > u",
        "a gate > x\n x server > u\n c shift_scheduler OFFSET=100 > a.open",
    ];
    let router = "g generator BATCH=3 COUNT=3 > d\n d dmux BY=shortest_queue > a,b\n b server > u";
    for station in stations {
        assert_fates(&format!("{router}\n {station}"), &[2.0, 3.0, 4.0], &[]);
    }
    assert_fates(&format!("{router}\n a server CAPACITY=0 > u"), &[2.0, 2.0, 3.0], &[]);
}

#[test]
fn overwriting_erases_only_what_lets_the_new_message_in() {
    for (size, delivered, lost) in
        [(5, [7.0, 9.0], "it was full"), (4, [7.0, 11.0], "it was overwritten")]
    {
        let lines = format!(
            "a generator COUNT=1 SIZE=6 > r\n b generator INTERVAL=2 COUNT=1 SIZE=2 > r
             c generator INTERVAL=3 COUNT=1 SIZE={size} > r
             r tape_recorder CAPACITY=10 PLAYBACK_RATE=1 DUPLEX=T WHEN_FULL=overwrite > u"
        );
        assert_eq!(assert_fates(&lines, &delivered, &[3.0])["losses.0.cause"], lost);
    }
}

#[test]
fn an_acquire_that_can_preempt_does_not_find_its_resource_busy() {
    let lines = "c cpu DISCIPLINE=preemptive\n g generator COUNT=1 > w\n w activity USES=c,1,5 > u
         h generator INTERVAL=2 COUNT=1 PRIORITY=1 > take\n take acquire RESOURCE=c BUSY=u > keep\n keep delay > u";
    assert_fates(lines, &[3.0, 7.0], &[]);
}

#[test]
fn the_shortest_queue_sees_a_burst_that_is_on_its_way_through_a_split() {
    let lines = "g generator BATCH=4 COUNT=4 > d\n d dmux BY=shortest_queue > x,b
         x split COUNT=1 > a\n a server > u\n b server SERVERS=3 > u";
    assert_fates(lines, &[2.0; 4], &[]);
}
