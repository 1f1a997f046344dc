//! Closed networks: fixed numbers of terminals that share stations.

/// So many steps take about a second.
const MOST_STEPS: f64 = 3e7;

/// The terminals of one console.
pub struct Population {
    pub terminals: usize,
    /// The time of one round that is spent with no queue: thinking, and delays.
    pub away: f64,
    /// The work of one round at each station.
    pub demands: Vec<f64>,
}

pub struct Cycle {
    /// The rounds that are finished in a second.
    pub throughput: f64,
    /// At each station, the wait for each second of work.
    pub delays: Vec<f64>,
}

pub fn solve(
    populations: &[Population],
    servers: &[f64],
) -> Result<(&'static str, Vec<Cycle>), &'static str> {
    let round = |population: &Population| population.away + population.demands.iter().sum::<f64>();
    if populations.iter().map(round).any(|time| time <= 0.0 || !time.is_finite()) {
        return Err("has a round that takes no time, or has no mean");
    }
    match populations {
        _ if servers.iter().all(|&servers| servers == 1.0) => {
            Ok(("mean value analysis", mean_values(populations, servers.len())?))
        }
        [only] => Ok(("convolution", vec![convolution(only, servers)?])),
        _ => Err("shares a station that has several servers with another console"),
    }
}

pub const TOO_LARGE: &str =
    "has too many terminals, with those that share its stations, to count through";

/// Reiser and Lavenberg: a message finds the queues that the network would have without it.
fn mean_values(populations: &[Population], stations: usize) -> Result<Vec<Cycle>, &'static str> {
    let sizes = populations.iter().map(|population| population.terminals + 1);
    let mixes: f64 = sizes.clone().map(|size| size as f64).product();
    if mixes * (populations.len() * stations.max(1)) as f64 > MOST_STEPS {
        return Err(TOO_LARGE);
    }
    // A mix of terminals is a number with a digit for each console.
    // With 2 and 3 terminals the strides are 1 and 3, and mix 7 has 1 of the first and 2 of the
    // second.
    let mut strides = vec![1];
    for size in sizes.take(populations.len() - 1) {
        strides.push(strides[strides.len() - 1] * size);
    }
    let kept = strides[strides.len() - 1] + 1;
    let mut queues = vec![0.0; kept * stations];
    let row = |mix: usize| mix % kept * stations;
    let mut cycles = Vec::new();
    for mix in 1..mixes as usize {
        queues[row(mix)..][..stations].fill(0.0);
        for (population, &stride) in populations.iter().zip(&strides) {
            let terminals = mix / stride % (population.terminals + 1);
            if terminals == 0 {
                continue;
            }
            let (own, fewer) = (row(mix), row(mix - stride));
            let stay =
                |queues: &[f64], at: usize| population.demands[at] * (1.0 + queues[fewer + at]);
            let round = population.away + (0..stations).map(|at| stay(&queues, at)).sum::<f64>();
            let throughput = terminals as f64 / round;
            for at in 0..stations {
                queues[own + at] += throughput * stay(&queues, at);
            }
            if mix + 1 == mixes as usize {
                cycles.push(Cycle { throughput, delays: queues[fewer..][..stations].to_vec() });
            }
        }
    }
    Ok(cycles)
}

/// Buzen's method, in logarithms. With several servers, mean value analysis subtracts nearly equal
/// numbers and loses all its digits; this only adds.
fn convolution(population: &Population, servers: &[f64]) -> Result<Cycle, &'static str> {
    let Population { terminals, away, ref demands } = *population;
    let widths: f64 = servers.iter().map(|servers| servers.min(terminals as f64) + 1.0).sum();
    if widths * (servers.len() * terminals) as f64 > MOST_STEPS {
        return Err(TOO_LARGE);
    }
    // The weight of each number of messages at a station.
    let weights = |demand: f64, servers: f64| {
        let next = |weight: &mut f64, count: usize| {
            *weight += (demand / servers.min(count as f64)).ln();
            Some(*weight)
        };
        [0.0].into_iter().chain((1..=terminals).scan(0.0, next)).collect::<Vec<_>>()
    };
    let join = |rest: Vec<f64>, at: usize| {
        let own = weights(demands[at], servers[at]);
        let width = servers[at] as usize;
        let ratio = (demands[at] / servers[at]).ln();
        // Past its servers the weights are geometric, so their sum is carried along.
        let mut tail = f64::NEG_INFINITY;
        let sum = |total: usize| {
            if total >= width {
                tail = add(tail + ratio, own[width] + rest[total - width]);
            }
            (0..width.min(total + 1)).map(|here| own[here] + rest[total - here]).fold(tail, add)
        };
        (0..=terminals).map(sum).collect::<Vec<_>>()
    };
    let without = |left_out: usize| {
        (0..servers.len()).filter(|&at| at != left_out).fold(weights(away, f64::INFINITY), join)
    };
    let whole = without(usize::MAX);
    let throughput = (whole[terminals - 1] - whole[terminals]).exp();
    let delay = |at: usize| {
        let own = weights(demands[at], servers[at]);
        let rest = without(at);
        let waiting = |here: usize| {
            let chance = (own[here] + rest[terminals - here] - whole[terminals]).exp();
            chance * (here as f64 - servers[at]).max(0.0)
        };
        let work = throughput * demands[at];
        if work > 0.0 { (0..=terminals).map(waiting).sum::<f64>() / work } else { 0.0 }
    };
    Ok(Cycle { throughput, delays: (0..servers.len()).map(delay).collect() })
}

/// The logarithm of a sum, from those of its terms.
fn add(one: f64, other: f64) -> f64 {
    let (low, high) = (one.min(other), one.max(other));
    if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() }
}
