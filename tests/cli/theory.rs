//! Simulation against the formulas of queueing theory.

use crate::support::{Results, deck, run};

/// Poisson arrivals at `rate` into one `server` block, measured to 1%.
fn queue(rate: f64, server: &str) -> Results {
    run(&deck(&format!(
        "in generator INTERVAL='exponential(1 / {rate})' > start
         start thrust > s
         s server {server} > end
         end thruot FRACTION=0.01 MINIMUM=500000 > out
         out user"
    )))
}

/// With 500,000 messages, a time average is within 2% by more than four standard errors at these loads.
const TIME_AVERAGE: f64 = 0.02;

#[test]
fn mm3_follows_erlangs_c_formula() {
    // Offered load 2 on 3 servers: the chance of waiting is 4/9, and the mean wait 4/9 s.
    let results = queue(2.0, "TIME='exponential(1)' SERVERS=3");
    results.assert_mean("end", 1.0 + 4.0 / 9.0);
    results.assert_near("blocks.s.utilization", 2.0 / 3.0, TIME_AVERAGE);
    results.assert_near("system.throughput", 2.0, TIME_AVERAGE);
}

#[test]
fn a_finite_buffer_loses_the_share_that_mm1k_gives() {
    // Three waiting places make K = 4.
    let weights: Vec<f64> = (0..=4).map(|n| 0.9f64.powi(n)).collect();
    let total: f64 = weights.iter().sum();
    let loss = weights[4] / total;
    let present: f64 =
        weights.iter().enumerate().map(|(n, weight)| n as f64 * weight / total).sum();
    let results = queue(0.9, "TIME='exponential(1)' CAPACITY=3");
    results.assert_near("blocks.s.loss_fraction", loss, 0.03);
    results.assert_mean("end", present / (0.9 * (1.0 - loss)));
    assert_eq!(results.number("blocks.s.queue.length.max"), 3.0);
}

#[test]
fn erlangs_loss_formula_holds_for_any_service_time() {
    // Offered load 2 on 2 servers: B = 2 / (1 + 2 + 2).
    queue(2.0, "TIME='uniform(0, 2)' SERVERS=2 CAPACITY=0").assert_near(
        "system.loss_fraction",
        0.4,
        TIME_AVERAGE,
    );
}

#[test]
fn mg1_follows_pollaczek_and_khinchine() {
    for (time, scv) in [("1", 0.0), ("erlang(1, 2)", 0.5), ("hyperexponential(1, 3)", 3.0)] {
        for discipline in ["fifo", "lifo"] {
            let results = queue(0.5, &format!("TIME='{time}' DISCIPLINE={discipline}"));
            results.assert_mean("end", 1.0 + 0.5 * (1.0 + scv) / (2.0 * (1.0 - 0.5)));
        }
    }
}

#[test]
fn processor_sharing_ignores_the_shape_of_the_service_time() {
    for time in ["1", "hyperexponential(1, 4)"] {
        queue(0.6, &format!("TIME='{time}' DISCIPLINE=shared"))
            .assert_mean("end", 1.0 / (1.0 - 0.6));
    }
    queue(2.0, "TIME=1 SERVERS=3 DISCIPLINE=shared").assert_mean("end", 1.0 + 4.0 / 9.0);
}

#[test]
fn shortest_first_is_a_priority_queue_by_length() {
    // Times of 1 and 3 at 0.15/s each: the residual work is 0.15 × (1 + 9) / 2.
    let (short, long) = (0.75 / 0.85, 0.75 / (0.85 * 0.4));
    queue(0.3, "TIME='empirical([1, 3])' DISCIPLINE=shortest")
        .assert_mean("end", 2.0 + (short + long) / 2.0);
}

#[test]
fn priorities_follow_cobham_with_and_without_preemption() {
    // Two classes at load 0.3 each, with exponential service of 1 s.
    let waiting = (1.0 + 0.6 / 0.7, 1.0 + 0.6 / (0.7 * 0.4));
    let preempting = (1.0 / 0.7, 1.0 / 0.7 + 0.6 / (0.7 * 0.4));
    for (discipline, (urgent, routine)) in [("priority", waiting), ("preemptive", preempting)] {
        let as_server = format!("s server TIME='exponential(1)' DISCIPLINE={discipline} > urgent");
        let as_cpu = format!(
            "s activity USES=cpu,1,'exponential(1)' > urgent\n cpu cpu DISCIPLINE={discipline}"
        );
        for station in [as_server, as_cpu] {
            let results = run(&deck(&format!(
                "a generator INTERVAL='exponential(1 / 0.3)' PRIORITY=2 > from_a
                 b generator INTERVAL='exponential(1 / 0.3)' PRIORITY=1 > from_b
                 from_a thrust > s
                 from_b thrust > s
                 {station}
                 urgent thruot FROM=from_a FRACTION=0.01 > routine
                 routine thruot FROM=from_b FRACTION=0.01 > out
                 out user"
            )));
            results.assert_mean("urgent", urgent);
            results.assert_mean("routine", routine);
        }
    }
}

#[test]
fn a_jackson_network_with_feedback_has_its_product_form() {
    // Flows are 4/3 at both; the loads are 2/3 and 1/3, so 2 + 1/2 messages are present.
    let results = run(&deck(
        "in generator INTERVAL='exponential(1)' > start
         start thrust > first
         first server TIME='exponential(0.5)' > second
         second server TIME='exponential(0.25)' > again
         again branch PROBABILITIES=0.25,0.75 > first,end
         end thruot FRACTION=0.01 > out
         out user",
    ));
    results.assert_mean("end", 2.5);
    results.assert_near("blocks.again.outputs.out1.throughput", 1.0 / 3.0, TIME_AVERAGE);
}

#[test]
fn a_closed_terminal_system_follows_mean_value_analysis() {
    let (mut present, mut response, mut throughput) = (0.0, 0.0, 0.0);
    for terminals in 1..=8 {
        response = 1.0 + present;
        throughput = f64::from(terminals) / (response + 6.0);
        present = throughput * response;
    }
    let results = run(&deck(
        "desk console TERMINALS=8 THINK='exponential(6)' > start
         start thrust > s
         s server TIME='exponential(1)' > end
         end thruot FRACTION=0.01 > desk",
    ));
    results.assert_mean("end", response);
    results.assert_near("blocks.s.throughput", throughput, TIME_AVERAGE);
    assert_eq!(results.number("system.held"), 8.0);
}

#[test]
fn littles_law_is_exact_for_a_run_that_ends_empty() {
    for discipline in ["fifo", "lifo", "priority", "preemptive", "shared", "shortest"] {
        let results = run(&deck(&format!(
            "in generator INTERVAL='exponential(0.6)' COUNT=5000 PRIORITY='uniform(0, 1)' > s
             s server TIME='lognormal(1, 1)' SERVERS=2 DISCIPLINE={discipline} > out
             out user"
        )));
        let figure = |key: &str| results.number(&format!("blocks.s.{key}"));
        let waiting = figure("throughput") * figure("queue.wait.mean");
        let present = figure("throughput") * figure("transit.mean");
        results.assert_figures(&[
            ("blocks.s.queue.length.mean", waiting),
            ("blocks.s.utilization", (present - waiting) / 2.0),
        ]);
    }
}
