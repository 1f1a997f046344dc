//! The benchmark: `cargo bench`. It runs the real binary beside its rivals, and prints ratios.

mod by_hand;
mod programs;

use std::time::Instant;

use programs::Timed;

const MESSAGES: u64 = 10_000_000;
const SIMPY_MESSAGES: u64 = 200_000;
const LOAD: f64 = 0.9;
/// The rivals take turns, and each one's best time counts, since noise only ever adds.
const ROUNDS: usize = 7;

fn main() {
    let mut rows = Vec::new();
    let rounds: Vec<_> = (0..ROUNDS).map(|_| (hand_loop(), dsds())).collect();
    let best = |times: Vec<Timed>| times.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let (by_hand, ours): (Vec<_>, Vec<_>) = rounds.into_iter().unzip();
    rows.extend(best(by_hand).map(|timed| ("loop by hand", MESSAGES, timed)));
    rows.extend(best(ours).map(|timed| ("dsds", MESSAGES, timed)));
    match programs::python("simpy_queue.py", &[LOAD.to_string(), SIMPY_MESSAGES.to_string()]) {
        Ok(timed) => rows.push(("SimPy", SIMPY_MESSAGES, timed)),
        Err(cause) => eprintln!("SimPy is left out: {cause}"),
    }

    println!("M/M/1 at load {LOAD}; the true mean is {:.2} s\n", 1.0 / (1.0 - LOAD));
    println!(
        "{:<14}{:>10}{:>12}{:>8}{:>10}{:>8}",
        "program", "messages", "ns/message", "ratio", "peak MB", "mean"
    );
    let cost = |messages: u64, timed: &Timed| 1e9 * timed.seconds / messages as f64;
    for (name, messages, timed) in &rows {
        let (cost, ratio) =
            (cost(*messages, timed), cost(*messages, timed) / cost(rows[0].1, &rows[0].2));
        let memory = timed.megabytes.map_or("-".to_owned(), |peak| format!("{peak:.1}"));
        println!("{name:<14}{messages:>10}{cost:>12.1}{ratio:>8.2}{memory:>10}{:>8.2}", timed.mean);
    }
}

fn hand_loop() -> Timed {
    let started = Instant::now();
    let mean = by_hand::mean_transit_time(std::hint::black_box(LOAD), MESSAGES);
    Timed { seconds: started.elapsed().as_secs_f64(), megabytes: None, mean }
}

/// The precision is out of reach, so the stopping rule keeps looking until the last message.
fn dsds() -> Timed {
    let settings = [
        format!("load={LOAD}"),
        format!("requests.count={MESSAGES}"),
        "response.fraction=1e-6".to_owned(),
    ];
    programs::dsds("models/queue.toml", &settings, "response")
}
