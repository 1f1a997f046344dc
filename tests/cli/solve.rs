//! Exact answers, against closed forms that are worked out here by other means.

use crate::support::{Results, deck, dsds, model, run_with};

fn solve_text(text: &str, options: &[&str]) -> Results {
    dsds(&[&["solve", "-", "--format", "json"], options].concat(), text).results()
}

#[track_caller]
fn solved(lines: &str) -> Results {
    let solution = solve_text(&deck(lines), &[]);
    assert_eq!((solution.status, &solution["obstacles"]), (0, &serde_json::json!([])));
    solution
}

/// Poisson arrivals at `rate`, measured through the blocks from `s` to `t`.
fn fed(rate: f64, blocks: &str) -> String {
    format!(
        "g generator interval='exponential(1 / {rate})' > a\na thrust > s\n{blocks}\nt thruot > u\nu user"
    )
}

#[test]
fn several_servers_follow_erlangs_formulas() {
    solve_text(&model("queue.toml"), &[]).assert_figures(&[
        ("measures.response.mean", 5.0),
        ("blocks.server.queue.length.mean", 3.2),
        ("blocks.server.queue.wait.mean", 4.0),
        ("blocks.server.utilization", 0.8),
    ]);
    solved(&fed(2.0, "s server time='exponential(1/3)' servers=2 > t"))
        .assert_figures(&[("measures.t.mean", 0.375), ("blocks.s.queue.length.mean", 1.0 / 12.0)]);
    solved(&fed(2.0, "s server time='exponential(1)' servers=3 > t"))
        .assert_figures(&[("blocks.s.queue.length.mean", 8.0 / 9.0)]);
    // Erlang's loss table has 0.018385 for 5 erlangs on 10 lines, for any holding time.
    solved(&fed(5.0, "s server time='uniform(0, 2)' servers=10 capacity=0 > t")).assert_near(
        "blocks.s.loss_fraction",
        0.018385,
        3e-5,
    );
    // Factorials of this size would overflow.
    solved(&fed(1e5, "s server time='exponential(1)' servers=100000 capacity=0 > t")).assert_near(
        "blocks.s.loss_fraction",
        1.0 / ((std::f64::consts::PI * 1e5 / 2.0).sqrt() + 2.0 / 3.0),
        1e-5,
    );
}

#[test]
fn a_finite_buffer_loses_what_its_states_say() {
    for rate in [1.5, 2.0, 7.0] {
        // Two servers and three places.
        let weights: Vec<f64> = (0..=5)
            .map(|n| if n == 0 { 1.0 } else { rate * (rate / 2.0f64).powi(n - 1) })
            .collect();
        let total: f64 = weights.iter().sum();
        let within = weights.iter().zip(0..).map(|(weight, n)| weight * f64::from(n)).sum::<f64>();
        let admitted = rate * (1.0 - weights[5] / total);
        solved(&fed(rate, "s server time='exponential(1)' servers=2 capacity=3 > t"))
            .assert_figures(&[
                ("system.loss_fraction", weights[5] / total),
                ("blocks.u.throughput", admitted),
                ("measures.t.mean", within / total / admitted),
            ]);
    }
}

#[test]
fn one_server_takes_the_second_moment_of_any_distribution() {
    let pi = std::f64::consts::PI;
    for (time, mean, square) in [
        ("1", 1.0, 1.0),
        ("uniform(0, 2)", 1.0, 4.0 / 3.0),
        ("triangular(0, 0, 3)", 1.0, 1.5),
        ("erlang(1, 4)", 1.0, 1.25),
        ("lognormal(1, 2)", 1.0, 5.0),
        ("hyperexponential(1, 4)", 1.0, 5.0),
        ("weibull(1, 2)", pi.sqrt() / 2.0, 1.0),
        ("pareto(0.5, 3)", 0.75, 0.75),
        ("discrete([0.5, 3], [4, 1])", 1.0, 2.0),
        ("0.5 + exponential(0.25) * 2", 1.0, 1.25),
        ("exponential(0.5) + exponential(0.5)", 1.0, 1.5),
        ("exponential(discrete([0.5, 1.5], [1, 1]))", 1.0, 2.5),
    ] {
        let station = |order| fed(0.5, &format!("s server time='{time}' discipline='{order}' > t"));
        let (idle, path) = (1.0 - 0.5 * mean, "measures.t.mean");
        solved(&station("fifo")).assert_figures(&[(path, mean + 0.5 * square / (2.0 * idle))]);
        solved(&station("shared")).assert_figures(&[(path, mean / idle)]);
    }
}

#[test]
fn a_drawn_size_sets_the_service_time() {
    let lines = fed(0.5, "s link rate='2 kbps' delay=3 > t");
    solved(&lines.replace("generator", "generator size='exponential(2 kbit)'"))
        .assert_figures(&[("measures.t.mean", 2.0 + 3.0)]);
}

/// Rates of 0.2, 0.6 and 1.2, each served at 3. By hand, the last class of the first case waits
/// (2/9) / ((1 - 4/15) (1 - 2/3)) = 10/11.
#[test]
fn priorities_give_cobhams_waits() {
    for (settings, waits) in [
        ("discipline='priority'", [0.238, 0.325, 0.909]),
        ("discipline='preemptive'", [0.024, 0.154, 1.030]),
        ("discipline='priority' servers=2", [0.029, 0.033, 0.048]),
    ] {
        let lines = fed(2.0, &format!("s server time='exponential(1/3)' {settings} > t")).replace(
            "generator",
            "generator class='discrete([x, y, z], [1, 3, 6])' priority='-class'",
        );
        let solution = solved(&format!("&RUN classes='x','y','z'\n{lines}"));
        for (class, wait) in ["x", "y", "z"].into_iter().zip(waits) {
            let found = solution.number(&format!("measures.t.classes.{class}.mean")) - 1.0 / 3.0;
            assert!((found - wait).abs() < 5e-4, "{settings}: {class} waits {found}");
        }
    }
}

const FEEDBACK: &str = "s server time='exponential(0.1)' > b
    b branch probabilities=0.2,0.5,0.3 > t,d,e
    d server time='exponential(0.2)' > s
    e server time='lognormal(0.5, 1)' discipline='shared' > s";

#[test]
fn a_jackson_network_solves_its_traffic_equations() {
    // The flows are 5, 2.5 and 1.5, so the stations hold 1, 1 and 3 messages.
    let solution = solved(&fed(1.0, FEEDBACK));
    solution.assert_figures(&[
        ("measures.t.mean", 5.0),
        ("blocks.s.visits", 5.0),
        ("blocks.d.throughput", 2.5),
        ("blocks.e.offered_load", 0.75),
    ]);
    assert_eq!(solution["bottleneck"], "e");
}

#[test]
fn a_thruot_measures_from_its_own_thrust() {
    let lines =
        fed(1.0, "s delay time=1 > b\nb thrust > d\nd delay time=2 > v\nv thruot from='a' > t");
    solved(&lines).assert_figures(&[("measures.v.mean", 3.0), ("measures.t.mean", 2.0)]);
}

#[test]
fn terminals_follow_the_machine_repair_model() {
    for (terminals, servers) in [(20, 1), (20, 3), (400, 40)] {
        // A think time of 10 s and a service time of 1 s, as a birth-and-death process.
        let mut weights = vec![1.0];
        for n in 1..=terminals {
            let ratio = f64::from(terminals - n + 1) / 10.0 / f64::from(n.min(servers));
            weights.push(weights[weights.len() - 1] * ratio);
        }
        let mean = |of: &dyn Fn(i32) -> i32| {
            weights.iter().zip(0..).map(|(weight, n)| weight * f64::from(of(n))).sum::<f64>()
                / weights.iter().sum::<f64>()
        };
        let throughput = mean(&|n| n.min(servers));
        solved(&format!(
            "c console terminals={terminals} think='uniform(0, 20)' > a\na thrust > s
             s server time='exponential(1)' servers={servers} > t\nt thruot > c"
        ))
        .assert_figures(&[
            ("blocks.c.throughput", throughput),
            ("measures.t.mean", mean(&|n| n) / throughput),
        ]);
    }
}

const TWO_CONSOLES: &str = "p cpu
    c console think=1 > a\na thrust > w\nw activity uses='p',1,'exponential(1)' > t\nt thruot > c
    d console think=3 > x\nx activity uses='p',1,'exponential(1)' > d";

#[test]
fn each_of_two_terminals_finds_the_other_as_if_alone() {
    // Alone, they would keep the CPU busy for 1/2 and 1/4 of the time.
    solved(TWO_CONSOLES)
        .assert_figures(&[("measures.t.mean", 1.25), ("blocks.d.throughput", 1.0 / 4.5)]);
}

/// N, P, the chance of success, σ and the limits, from Table 1 of Vaswani's exercise.
const TABLE_1: [(u32, f64, f64, f64, [f64; 2]); 5] = [
    (3, 0.5, 0.8750, 0.0105, [0.8435, 0.9065]),
    (2, 0.6, 0.8400, 0.0116, [0.8052, 0.8748]),
    (2, 0.4, 0.6400, 0.0152, [0.5944, 0.6856]),
    (4, 0.6, 0.9744, 0.0050, [0.9594, 0.9894]),
    (4, 0.4, 0.8704, 0.0106, [0.8386, 0.9022]),
];

#[test]
fn the_bounded_retry_gives_table_1() {
    for (tries, free, success, sigma, limits) in TABLE_1 {
        let (n, p) = (format!("N={tries}"), format!("P={free}"));
        let (text, options) = (model("disc-rotation.toml"), ["--set", &n, "--set", &p]);
        solve_text(&text, &options).assert_figures(&[("system.delivered_fraction", success)]);
        let results = run_with(&text, &[&options[..], &["--verify"]].concat());
        let row = |key: &str| results.number(&format!("verification.figures.1.{key}"));
        assert_eq!(row("simulated"), results.number("system.delivered") / 1000.0);
        // The paper rounds σ before it trebles it.
        assert!((row("sigma") - sigma).abs() < 5e-5 && (row("exact") - success).abs() < 1e-12);
        assert!(
            (row("limits.0") - limits[0]).abs() < 2e-4
                && (row("limits.1") - limits[1]).abs() < 2e-4
        );
    }
}

#[test]
fn a_link_retries_for_ever_or_a_few_times() {
    let wrong = 1.0 - (1.0f64 - 1e-3).powi(1000);
    let link = |retries| {
        let lines = fed(0.1, &format!("s link bit_error_rate=1e-3 retries={retries} > t"));
        solve_text(&deck(&lines), &[])
    };
    link("2").assert_figures(&[("system.loss_fraction", wrong.powi(3))]);
    link("'unlimited'").assert_figures(&[("blocks.s:line.visits", 1.0 / (1.0 - wrong))]);
}

#[test]
fn what_has_no_formula_is_named_and_gets_no_mean() {
    let plain = "s server time='exponential(1)' > t";
    let then_plain =
        |first: &str| fed(0.5, &format!("{first} > z\nz server time='exponential(0.5)' > t"));
    let with = |settings: &str| fed(0.5, &plain.replace(" > t", &format!(" {settings} > t")));
    let source =
        |settings: &str| fed(0.25, plain).replace("generator", &format!("generator {settings}"));
    for (lines, block) in [
        (fed(0.5, plain).replace("'exponential(1 / 0.5)'", "2"), "g"),
        (source("batch=2"), "g"),
        (source("factors=0,2 durations=5,5"), "g"),
        (fed(1.0, plain), "s"),
        (fed(0.5, "s server time=1 servers=2 > t"), "s"),
        (fed(0.5, "s server time=1 capacity=3 > t"), "s"),
        (fed(0.1, "s server time='pareto(1, 1.5)' > t"), "s"),
        (fed(0.5, "s server time='max(0, normal(1, 1))' > t"), "s"),
        (with("patience=3"), "s"),
        (with("balk='queue > 3'"), "s"),
        (with("slice=0.1"), "s"),
        (with("mtbf=100 mttr=1"), "s"),
        (with("discipline='shortest'"), "s"),
        (with("capacity=2 when_full='block'"), "s"),
        (then_plain("s server time=1"), "s"),
        (then_plain("s server time='exponential(1)' capacity=2"), "s"),
        (then_plain("s batch count=2"), "s"),
        (then_plain("s filter reject='age > 1'"), "s"),
        (fed(0.5, "s dmux > z,t\nz server time='exponential(1)' > t"), "s"),
        (fed(0.1, "s server time=1 > b\nb branch > t,s"), "s"),
        (
            fed(
                0.5,
                "s server time='exponential(1)' > z\nz server time='exponential(1)' capacity=1 > t",
            ),
            "t",
        ),
        (
            fed(0.5, "s server time='size / 1 kbps' > z\nz server time='size / 1 kbps' > t")
                .replace("generator", "generator size='exponential(1 kbit)'"),
            "z",
        ),
        (
            fed(0.1, "s server time='exponential(1)' > t")
                .replace("u user", "u branch > c,v\nv user\nc console > s"),
            "s",
        ),
        (TWO_CONSOLES.replacen("'exponential(1)'", "1", 1), "p"),
        (TWO_CONSOLES.replace("think=3", "think=3 priority=1"), "p"),
        (TWO_CONSOLES.replace("t thruot > c", "t thruot > f\nf filter reject=0.1 > c"), "f"),
    ] {
        let solution = solve_text(&deck(&lines), &[]);
        let named = solution["obstacles"].as_array().unwrap().iter().any(|it| it["block"] == block);
        assert!(solution.status == 3 && named, "{lines}\n{}", solution["obstacles"]);
        assert!(solution["measures"].get("t").is_none() && solution["exact"] == false, "{lines}");
    }
}

#[test]
fn loads_and_the_bottleneck_need_no_formula() {
    let lines = "g sensor rate='2 Mbps' size='1 Mbit' duty=0.5 > s
        s server time='uniform(0.2, 0.6)' mtbf=80 mttr=20 > m
        m mux rate='10 Mbps' > r
        r tape_recorder duplex=true capacity='unlimited' playback_rate='20 Mbps' > u\nu user
        p shift_scheduler period=160 length=10 > 'r.play'";
    let solution = solve_text(&deck(lines), &[]);
    solution.assert_figures(&[
        ("blocks.s.offered_load", 0.5),
        ("blocks.m.offered_load", 0.1),
        ("blocks.r.offered_load", 0.8),
    ]);
    assert_eq!((solution.status, solution["bottleneck"].as_str()), (3, Some("r")));
}

#[test]
fn check_warns_of_a_load_of_1_or_more() {
    let check = |lines: &str| dsds(&["check", "-"], deck(lines));
    let overloaded = check(&fed(1.6, FEEDBACK));
    assert_eq!(overloaded.status, 0);
    assert!(overloaded.said().contains("`e` is offered a load of 1.20"), "{}", overloaded.stderr);
    assert!(!overloaded.said().contains("`s` is offered"));
    assert!(check(&fed(10.0, "s server time=0.1 > t")).said().contains("a load of 1.00"));
    // A queue that turns messages away protects those after it, and a burst comes to an end.
    let shielded = check(&fed(5.0, "s server time=1 capacity=2 > z\nz server time=0.5 > t")).said();
    assert!(shielded.contains("turn messages away") && !shielded.contains("`z` is"), "{shielded}");
    assert_eq!(
        check(&fed(5.0, "s server > t").replace("generator", "generator count=9")).stderr,
        ""
    );
    assert_eq!(check(&fed(1.0, FEEDBACK)).stderr, "");
}

/// Four standard errors, since there are dozens of figures.
#[test]
fn the_simulator_agrees_with_every_kind_of_formula() {
    let ranked = |settings: &str| {
        let lines = fed(0.6, &format!("s server {settings} > t"));
        let kinds = "generator class='discrete([x, y], [1, 2])' priority='-class'";
        format!("&RUN classes='x','y'\n{}", lines.replace("generator", kinds))
    };
    for lines in [
        fed(1.0, FEEDBACK),
        fed(
            3.0,
            "s server time='exponential(1)' servers=2 capacity=3 rejected='d' > t\nd delay time=9 > t",
        ),
        fed(1.5, "s server time='uniform(0, 2)' servers=2 capacity=2 discipline='shared' > t"),
        fed(0.6, "s server time='erlang(1, 3)' discipline='lifo' > b\nb branch > t,v\nv user"),
        ranked("time='[0.5, 1.25][class]' discipline='preemptive'"),
        ranked("time='[0.5, 1.25][class]' discipline='priority'"),
        ranked("time='exponential(2)' discipline='priority' servers=2"),
        TWO_CONSOLES.replace("think=", "terminals=2 think='exponential(4)' size="),
        format!("c console terminals=6 think=3 > a\na thrust > s\n{FEEDBACK} \nt thruot > c")
            .replace("(0.2)'", "(0.4)' servers=2"),
    ] {
        let results =
            run_with(&deck(&lines.replace("thruot", "thruot fraction=0.02")), &["--verify"]);
        let figures = results["verification.figures"].as_array().unwrap();
        assert!(
            figures.len() >= 3 && results["verification.obstacles"] == serde_json::json!([]),
            "{lines}\n{}",
            results["verification"]
        );
        for figure in figures {
            let [simulated, exact, sigma] =
                ["simulated", "exact", "sigma"].map(|key| figure[key].as_f64().unwrap_or(0.0));
            assert!((simulated - exact).abs() <= 4.0 * sigma, "{lines}\n{figure}");
        }
    }
}

#[test]
fn verify_shows_a_run_that_is_not_in_the_steady_state() {
    // A source that stops is no part of the steady state, but this one lasts the whole run.
    let lines =
        fed(0.5, "s server time='exponential(1)' > t").replace("thruot", "thruot rule='none'");
    let lines = format!("&RUN duration=40000\n{lines}\nh generator interval=20 count=2000 > s");
    let text = dsds(&["run", "-", "--verify"], deck(&lines)).stdout;
    assert!(text.contains("OUTSIDE") && text.contains("`h` stops after its `count`"), "{text}");
}

#[test]
fn copies_with_the_same_figures_share_a_row() {
    let lines =
        fed(1.0, "s branch > d\nd server copies=3 time='exponential(index < 3 ? 1 : 2)' > t");
    let text = dsds(&["solve", "-"], deck(&lines)).stdout;
    assert!(text.contains("\nd[1] to d[2] ") && text.contains("\nd[3] "), "{text}");
}

#[test]
fn check_warns_of_a_mean_that_a_heavy_tail_makes_infinite() {
    let queue = deck(
        "g generator RATE=0.5 > start\n start thrust > s
         s server TIME='pareto(0.5 s, 1.9)' > t\n t thruot > u\n u user",
    );
    let checked = dsds(&["check", "-"], &queue);
    assert_eq!(checked.status, 0);
    for words in
        ["`t` have no finite mean", "`s` draws from a `pareto` of shape 1.9", "`percentile = 0.99`"]
    {
        assert!(checked.said().contains(words), "{checked:?}");
    }
    assert_eq!(dsds(&["check", "-", "--set=t.percentile=0.99"], &queue).stderr, "");
}
