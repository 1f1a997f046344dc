//! The formulas for one station with Poisson arrivals.

use super::station::{Job, Order, Station};

/// Servers and places are counted one by one.
const MOST_PLACES: f64 = 1e7;

/// A chance below this is 0 to every digit that is kept.
const NEGLIGIBLE: f64 = 1e-300;

pub struct Answer {
    pub method: String,
    /// The chance that a message finds no room.
    pub full: f64,
    /// The mean wait of each job.
    pub waits: Vec<f64>,
}

/// The station must have no obstacle. It must keep up with its work, or else be able to turn some
/// away.
pub fn solve(station: &Station, flows: &[f64]) -> Result<Answer, &'static str> {
    let jobs = &station.jobs;
    let work = station.work(flows);
    let is_limited = station.places.is_finite();
    let sum = |of: fn(&Job) -> f64| jobs.iter().map(|job| flows[job.visit] * of(job)).sum::<f64>();
    let servers = station.servers;
    let room = if is_limited { format!("/{}", servers + station.places) } else { String::new() };
    let ending = match station.order {
        Order::Priority => ", priorities",
        Order::Preemptive => ", preemptive",
        Order::Shared => ", shared",
        _ => "",
    };
    let is_memoryless = station.is_memoryless();
    let service = if is_memoryless { "M" } else { "G" };
    let answer = |full, wait: &dyn Fn(&Job) -> f64| {
        let method = format!("M/{service}/{servers}{room}{ending}");
        Ok(Answer { method, full, waits: jobs.iter().map(wait).collect() })
    };
    if work == 0.0 {
        return answer(0.0, &|_| 0.0);
    }
    let has_no_queue = station.places == 0.0 && station.order != Order::Preemptive;
    if has_no_queue
        || station.order == Order::Shared
        || (station.order == Order::Blind && is_memoryless)
    {
        // The first two depend on nothing but the mean of the service time.
        let (full, waiting) = birth_and_death(work, servers, station.places)?;
        return answer(full, &|job| job.work.mean * waiting / (work * (1.0 - full)));
    }
    // The work in service that an arrival must sit out.
    let residue = match (servers == 1.0, station.order) {
        _ if is_limited => {
            return Err("has a limited queue, with priorities or times that are not exponential");
        }
        (true, _) => sum(|job| job.work.mean_square()) / 2.0,
        (false, Order::Priority) if is_memoryless => {
            birth_and_death(work, servers, f64::INFINITY)?.1 * (1.0 - work / servers) / sum(|_| 1.0)
        }
        _ => return Err("has several servers, with preemption or times that are not exponential"),
    };
    if !residue.is_finite() {
        return Err("has a service time of infinite variance, and so no mean wait");
    }
    if station.order == Order::Blind {
        // Pollaczek and Khinchine.
        return answer(0.0, &|_| residue / (1.0 - work));
    }
    let levels = levels(station, flows);
    answer(0.0, &|job| {
        let place = levels.partition_point(|level| level.priority > job.priority);
        let ahead = place.checked_sub(1).map_or(0.0, |at| levels[at].load);
        let own = &levels[place];
        match station.order {
            Order::Preemptive => {
                (job.work.mean * ahead + own.residue / (1.0 - own.load)) / (1.0 - ahead)
            }
            // Cobham.
            _ => residue / ((1.0 - ahead) * (1.0 - own.load)),
        }
    })
}

/// A priority, with sums over it and all that are above it.
#[derive(Clone, Copy, Default)]
struct Level {
    priority: f64,
    load: f64,
    residue: f64,
}

fn levels(station: &Station, flows: &[f64]) -> Vec<Level> {
    let mut jobs: Vec<_> = station.jobs.iter().collect();
    jobs.sort_by(|a, b| b.priority.total_cmp(&a.priority));
    let mut so_far = Level::default();
    let level = |equals: &[&Job]| {
        for job in equals {
            so_far.load += flows[job.visit] * job.work.mean / station.servers;
            so_far.residue += flows[job.visit] * job.work.mean_square() / 2.0;
        }
        Level { priority: equals[0].priority, ..so_far }
    };
    jobs.chunk_by(|a, b| a.priority == b.priority).map(level).collect()
}

/// The chance that the station is full, and the mean number that wait. Erlang's recursion adds
/// one server at a time, and then one place, so nothing overflows.
fn birth_and_death(work: f64, servers: f64, places: f64) -> Result<(f64, f64), &'static str> {
    let mut full = 1.0;
    let mut waiting = 0.0;
    let mut size = 0.0;
    let last = if places.is_finite() { servers + places } else { servers };
    while size < last {
        size += 1.0;
        let ratio = full * work / size.min(servers);
        full = ratio / (1.0 + ratio);
        waiting += full * ((size - servers).max(0.0) - waiting);
        if full < NEGLIGIBLE {
            return Ok((0.0, waiting));
        } else if size > MOST_PLACES || full.is_nan() {
            return Err("has too many servers or places to count");
        }
    }
    if places.is_finite() {
        return Ok((full, waiting));
    }
    // Erlang's C from his B, and then the mean of a geometric queue.
    let load = work / servers;
    Ok((0.0, full / (1.0 - load * (1.0 - full)) * load / (1.0 - load)))
}
