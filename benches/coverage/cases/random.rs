//! Random networks whose mean transit time `dsds solve` knows. Each seed gives another network.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::case::{Case, Question};
use super::formulas::Moments;
use super::job::{Job, deck, poisson};
use super::truth::{Truth, measure};

#[derive(Clone, Copy)]
struct Family {
    is_skewed: bool,
    has_rarities: bool,
}

pub fn cases() -> Vec<Case> {
    let case = |name, is_skewed, has_rarities| {
        Case::by_seed(name, move |seed| question(Family { is_skewed, has_rarities }, seed))
    };
    vec![
        case("networks with light tails", false, false),
        case("networks with skewed times", true, false),
        case("networks with rare outcomes", false, true),
        case("networks with both", true, true),
    ]
}

fn question(family: Family, seed: u32) -> Question {
    let network = Network { family, random: Pcg64::seed_from_u64(seed.into()), blocks: Vec::new() };
    let deck = deck(&poisson(1.0), &network.build());
    let solve = Job::new("solve", "deck", deck.clone());
    let mean = measure(&solve.call().results)["mean"].as_f64();
    let truth = Truth::Mean(mean.unwrap_or_else(|| panic!("{solve}\nThis has no exact mean.")));
    Question { job: Job::run(deck).seeded(seed), truth }
}

/// One message comes each second. The network is built from its end, so each method is given
/// the block that follows, and returns the one at which its own part begins.
struct Network {
    family: Family,
    random: Pcg64,
    blocks: Vec<String>,
}

impl Network {
    fn build(mut self) -> String {
        let mut next = "t".to_owned();
        // Only the last station may be M/G/1, since what leaves it is not Poisson.
        if self.random.random_bool(0.5) {
            let load = self.random.random_range(0.2..0.6);
            let time = self.time(load, true);
            next = self.add(&format!("type = 'server', time = '{time}', out = '{next}'"));
        }
        for _ in 0..self.random.random_range(1..=3) {
            next = match self.random.random_range(0..4) {
                0 => self.choice(&next),
                1 => self.feedback(&next),
                _ => self.station(1.0, &next),
            };
        }
        if self.family.has_rarities {
            next = self.detour(&next);
        }
        self.blocks.push(format!("a = {{ type = 'delay', time = 0, out = '{next}' }}"));
        self.blocks.join("\n")
    }

    fn add(&mut self, settings: &str) -> String {
        let name = format!("b{}", self.blocks.len());
        self.blocks.push(format!("{name} = {{ {settings} }}"));
        name
    }

    /// The second target is taken with this chance.
    fn branch(&mut self, chance: f64, targets: [&str; 2]) -> String {
        let chances = [1.0 - chance, chance];
        self.add(&format!("type = 'branch', probabilities = {chances:?}, out = {targets:?}"))
    }

    fn choice(&mut self, next: &str) -> String {
        let chance = self.random.random_range(0.1..0.5);
        let first = self.station(1.0 - chance, next);
        let second = self.station(chance, next);
        self.branch(chance, [&first, &second])
    }

    fn feedback(&mut self, next: &str) -> String {
        let chance = self.random.random_range(0.05..0.5);
        // The station is the block that is added after the branch.
        let station = format!("b{}", self.blocks.len() + 1);
        let again = self.branch(chance, [next, &station]);
        self.station(1.0 / (1.0 - chance), &again)
    }

    /// The detour adds from next to nothing up to about as much as a station takes.
    fn detour(&mut self, next: &str) -> String {
        let chance = self.on_a_log_scale(3e-5, 1e-2);
        let most = (100.0 * chance.sqrt()).min(2.0);
        let mean = self.on_a_log_scale(0.02, most) / chance;
        let time = self.light_time(mean);
        let slow = self.add(&format!("type = 'delay', time = '{time}', out = '{next}'"));
        self.branch(chance, [next, &slow])
    }

    /// A station of product form, which gets `rate` messages a second.
    fn station(&mut self, rate: f64, next: &str) -> String {
        let mean = self.random.random_range(0.2..0.75) / rate;
        let settings = match self.random.random_range(0..3) {
            0 => format!("type = 'delay', time = '{}'", self.time(2.0 * mean, false)),
            1 => format!(
                "type = 'server', discipline = 'shared', time = '{}'",
                self.time(mean, true)
            ),
            _ => {
                let servers = self.random.random_range(1..=4);
                let mean = mean * f64::from(servers);
                format!("type = 'server', servers = {servers}, time = 'exponential({mean})'")
            }
        };
        self.add(&format!("{settings}, out = '{next}'"))
    }

    /// A rare value holds up others in a queue, so there it counts by its square.
    fn time(&mut self, mean: f64, is_queued: bool) -> String {
        let usual =
            if self.family.is_skewed { self.skewed_time(mean) } else { self.light_time(mean) };
        if !self.family.has_rarities || self.random.random_bool(0.5) {
            return usual;
        }
        let chance = self.on_a_log_scale(1e-4, 3e-3);
        let weight = self.on_a_log_scale(0.05, 1.0) / chance;
        let rare = mean * if is_queued { weight.sqrt() } else { weight };
        format!("discrete([{usual}, {rare}], [{}, {chance}])", 1.0 - chance)
    }

    fn light_time(&mut self, mean: f64) -> String {
        match self.random.random_range(0..5) {
            0 => format!("{mean}"),
            1 => format!("uniform(0, {})", 2.0 * mean),
            2 => format!("erlang({mean}, 3)"),
            3 => format!("discrete([{}, {}], [4, 1])", 0.5 * mean, 3.0 * mean),
            _ => format!("exponential({mean})"),
        }
    }

    fn skewed_time(&mut self, mean: f64) -> String {
        let scv = self.on_a_log_scale(1.5, 6.0);
        match self.random.random_range(0..5) {
            0 => format!("lognormal({mean}, {})", mean * scv.sqrt()),
            1 => format!("gamma({mean}, {})", mean * scv.sqrt()),
            2 => format!("hyperexponential({mean}, {scv})"),
            3 => {
                let shape = self.random.random_range(0.5..0.8);
                format!("weibull({}, {shape})", mean / Moments::weibull(1.0, shape).mean)
            }
            // A shape over 3 keeps the variance finite behind a queue too.
            _ => {
                let shape = self.random.random_range(3.2..4.5);
                format!("pareto({}, {shape})", mean / Moments::pareto(1.0, shape).mean)
            }
        }
    }

    fn on_a_log_scale(&mut self, low: f64, high: f64) -> f64 {
        self.random.random_range(low.ln()..high.ln()).exp()
    }
}
