//! Five models, each beside the rivals that have it.

use std::time::Instant;

use crate::by_hand;
use crate::programs::{self, Timed};

const LOAD: f64 = 0.9;
const MESSAGES: u64 = 10_000_000;

/// A rival agrees if its mean is one that ours might be with another seed. The limit is Student's
/// for 99.9% at 19 degrees of freedom.
const SEEDS: u32 = 20;
const MOST_DEVIATIONS: f64 = 3.883;

pub struct Model {
    /// The name by which the rivals' scripts know the model.
    name: &'static str,
    deck: &'static str,
    /// A precision out of reach keeps the stopping rule looking until the end.
    settings: &'static [&'static str],
    measure: &'static str,
    /// The length of our run, in simulated seconds.
    pub duration: f64,
    /// Each rival, with the simulated seconds that it can manage.
    rivals: &'static [(&'static str, f64)],
}

pub const QUEUE: Model = Model {
    name: "queue",
    deck: "models/queue.toml",
    settings: &["load=0.9", "response.fraction=1e-6"],
    measure: "response",
    duration: MESSAGES as f64 / LOAD,
    rivals: &[("cimba", 5e6), ("simpy", 2e5), ("ciw", 5e4)],
};

pub const NETWORK: Model = Model {
    name: "network",
    deck: "benches/decks/network.toml",
    settings: &[],
    measure: "response",
    duration: 20_000.0,
    rivals: &[("cimba", 20_000.0), ("simpy", 400.0), ("ciw", 30.0)],
};

const PENDING: Model = Model {
    name: "pending",
    deck: "benches/decks/pending.toml",
    settings: &[],
    measure: "response",
    duration: 3000.0,
    rivals: &[("cimba", 3000.0), ("simpy", 300.0)],
};

const EDITING: Model = Model {
    name: "editing",
    deck: "models/text-editing.nml",
    settings: &["360.fraction=1e-6"],
    measure: "360",
    duration: 1e5,
    rivals: &[("cimba", 1e5), ("simpy", 4000.0)],
};

const MISSION: Model = Model {
    name: "mission",
    deck: "models/mission.toml",
    // One station and a large recorder, so that the figure compares from release to release.
    settings: &["passes.windows=data/passes.csv", "room=160 Gbit"],
    measure: "delivery",
    duration: 96.0 * 86_400.0,
    rivals: &[],
};

impl Model {
    pub fn run(&self, duration: f64, further: &[&str]) -> Timed {
        let length = format!("duration={duration}");
        let settings = self.settings.iter().copied().chain([&*length]).chain(further.to_owned());
        let settings = settings.flat_map(|setting| ["--set", setting]);
        programs::dsds(&["run", self.deck].into_iter().chain(settings).collect::<Vec<_>>())
    }

    fn mean(&self, timed: &Timed) -> f64 {
        timed.number(&format!("/measures/{}/transit/mean", self.measure))
    }

    /// How far a rival's mean is from ours at the same length, in standard deviations.
    fn deviations(&self, theirs: f64, duration: f64) -> f64 {
        let of_seed = |seed| self.mean(&self.run(duration, &[&format!("seed={seed}")]));
        let means: Vec<_> = (1..=SEEDS).map(of_seed).collect();
        let count = f64::from(SEEDS);
        let ours = means.iter().sum::<f64>() / count;
        let variance = means.iter().map(|mean| (mean - ours).powi(2)).sum::<f64>() / (count - 1.0);
        (theirs - ours) / (variance * (1.0 + 1.0 / count)).sqrt()
    }
}

/// The time to a mean that is known to 1%, over that of a loop which is told how long to run.
pub fn time_to_an_answer() {
    const RUNS: u32 = 20;
    // The asymptotic variance of the transit time is (1 + ρ)² / (1 - ρ)⁴, and its mean 1 / (1 - ρ).
    let ideal = (1.96 * (1.0 + LOAD) / (1.0 - LOAD) / 0.01).powi(2);
    let (mut ours, mut messages, mut theirs) = (0.0, 0.0, 0.0);
    for seed in 1..=RUNS {
        let seed = format!("--seed={seed}");
        let settings = ["--set=load=0.9", "--set=response.fraction=0.01", &seed];
        let run = programs::dsds(&[&["run", QUEUE.deck], &settings[..]].concat());
        ours += run.seconds;
        messages += run.number("/measures/response/samples");
        theirs += timed(by_hand::with_a_heap).seconds * ideal / MESSAGES as f64;
    }
    let runs = f64::from(RUNS);
    println!(
        "M/M/1 to ±1%: {:.2} s and {:.2} times the ideal count, which is {:.2} times the heap loop's {:.2} s.\n",
        ours / runs,
        messages / runs / ideal,
        ours / theirs,
        theirs / runs
    );
}

/// Each time includes the two coarser runs that check the bundles.
pub fn real_packet_rates() {
    println!("With bundles                          packets    wall s   peak MB");
    for (name, deck, setting) in [
        ("a month of 1 kB packets", "benches/decks/packets.toml", "--set=s.size=1 kB"),
        ("a month of 100 B packets", "benches/decks/packets.toml", "--set=s.size=100 B"),
        ("the mission, for a month", "models/mission-packets.toml", "--set=duration=30 d"),
        ("the mission, for a year", "models/mission-packets.toml", "--set=duration=365 d"),
    ] {
        let [run] = programs::best_of(3, [&|| programs::dsds(&["run", deck, setting])]);
        let packets = run.number("/system/created");
        println!(
            "{name:<28}{packets:>17}{:>10.2}{:>10.0}",
            run.seconds,
            run.megabytes.unwrap_or_default()
        );
    }
    println!();
}

/// Says whether every rival gives an answer that agrees with ours.
pub fn compare() -> bool {
    println!("Ratios are of the time for one simulated second, to that of dsds.\n");
    println!("model    program      simulated s    wall s     ratio   peak MB      mean");
    let mut all_agree = true;
    for model in [QUEUE, NETWORK, PENDING, EDITING, MISSION] {
        let ours = || model.run(model.duration, &[]);
        let (ours, loops) = if model.name == QUEUE.name {
            let [ours, heap, clocks] = programs::best_of(
                9,
                [&ours, &|| timed(by_hand::with_a_heap), &|| timed(by_hand::with_two_clocks)],
            );
            (ours, vec![("heap loop", heap), ("two clocks", clocks)])
        } else {
            let [ours] = programs::best_of(3, [&ours]);
            (ours, Vec::new())
        };
        let row = |program: &str, duration: f64, timed: &Timed, mean: f64, remark: String| {
            let ratio = (timed.seconds / duration) / (ours.seconds / model.duration);
            let memory = timed.megabytes.map_or("-".to_owned(), |peak| format!("{peak:.0}"));
            println!(
                "{:<9}{program:<12}{duration:>12.0}{:>10.2}{ratio:>10.2}{memory:>10}{mean:>10.2}  {remark}",
                model.name, timed.seconds
            );
        };
        let each = 1e9 * ours.seconds / ours.number("/stop/events");
        row("dsds", model.duration, &ours, model.mean(&ours), format!("{each:.0} ns an event"));
        for (name, timed) in loops {
            let remark = format!("dsds takes {:.2} times as long", ours.seconds / timed.seconds);
            row(name, model.duration, &timed, timed.number("/mean"), remark);
        }
        for &(rival, duration) in model.rivals {
            match programs::python(rival, model.name, duration) {
                Ok(timed) => {
                    let mean = timed.number("/mean");
                    let deviations = model.deviations(mean, duration);
                    let agrees = deviations.abs() <= MOST_DEVIATIONS;
                    let verdict = if agrees { "agrees" } else { "DISAGREES" };
                    row(rival, duration, &timed, mean, format!("{verdict}: {deviations:+.1} sd"));
                    all_agree &= agrees;
                }
                Err(cause) => {
                    println!("{:<9}{rival} FAILED: {cause}", model.name);
                    all_agree = false;
                }
            }
        }
    }
    all_agree
}

fn timed(hand_loop: fn(f64, u64) -> f64) -> Timed {
    let started = Instant::now();
    let mean = hand_loop(std::hint::black_box(LOAD), MESSAGES);
    let seconds = started.elapsed().as_secs_f64();
    Timed { seconds, megabytes: None, answer: serde_json::json!({ "mean": mean }) }
}
