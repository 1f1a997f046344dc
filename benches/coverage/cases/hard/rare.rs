//! Outcomes that most runs of the least length never meet, and that move the figure all the same.

use super::super::Case;
use super::super::formulas::{
    Moments, batch_time, breakdown_time, mg1_time, mm1_time, percentile_of_exponentials,
    stall_percentile,
};
use super::super::job::{Job, delay, mm1, mm1_then, poisson, server};
use super::super::truth::Truth;

pub fn cases() -> Vec<Case> {
    [detours(), stalls(), hidden(), percentiles()].into_iter().flatten().collect()
}

/// M/M/1 at load 0.4 leads to the block `b`, and from there on a message takes a mean of `more`.
fn after_a_queue(name: &str, blocks: &str, more: f64) -> Case {
    Case::new(name, mm1_then(0.4, blocks), Truth::Mean(mm1_time(0.4, 1.0) + more))
}

fn detours() -> Vec<Case> {
    let detour = |name, chance: f64, time: &str, mean: f64| {
        let blocks = format!(
            "b = {{ type = 'branch', probabilities = [{}, {chance}], out = ['t', 'c'] }}
             c = {{ type = 'delay', time = '{time}', out = 't' }}",
            1.0 - chance
        );
        after_a_queue(name, &blocks, chance * mean)
    };
    vec![
        detour("detour, 1 in 5,000", 2e-4, "exponential(3000 s)", 3000.0),
        detour("detour that adds 12%, 1 in 50,000", 2e-5, "10000 s", 1e4),
        detour("detour that outlasts a short run", 2e-3, "50000 s", 5e4),
        after_a_queue(
            "filter to a slow queue, 1 in 4,000",
            "b = { type = 'filter', reject = 0.00025, out = 't', rejected = 'c' }
             c = { type = 'server', time = 'exponential(2000 s)', out = 't' }",
            0.00025 * mm1_time(0.4 * 0.00025, 2000.0),
        ),
        after_a_queue(
            "branch within a branch, 1 in 100 each",
            "b = { type = 'branch', probabilities = [0.99, 0.01], out = ['t', 'c'] }
             c = { type = 'branch', probabilities = [0.99, 0.01], out = ['t', 'd'] }
             d = { type = 'delay', time = '6000 s', out = 't' }",
            0.01 * 0.01 * 6000.0,
        ),
        after_a_queue(
            "rare value behind a rare branch",
            "b = { type = 'branch', probabilities = [0.9998, 0.0002], out = ['t', 'c'] }
             c = { type = 'delay', time = 'discrete([1 s, 20000 s], [9, 1])', out = 't' }",
            0.0002 * (0.9 + 0.1 * 20000.0),
        ),
        slow_retry(),
    ]
}

/// The line and the timer are a Jackson network.
fn slow_retry() -> Case {
    let blocks = "a = { type = 'server', time = 'exponential(1 ms)', out = 'b' }
        b = { type = 'filter', reject = '1 - (1 - 1e-8) ^ (size / 1 bit)', out = 't', rejected = 'c' }
        c = { type = 'delay', time = '8 s', out = 'a' }";
    let job = Job::between(&format!("{}, size = '1500 B'", poisson(400.0)), blocks);
    let tries = (1.0f64 - 1e-8).powi(-12_000);
    let mean = tries * mm1_time(400.0 * tries, 0.001) + (tries - 1.0) * 8.0;
    Case::new("bit errors with a slow retry", job, Truth::Mean(mean))
}

/// One server at 0.4 messages a second, whose `time` is exponential but for a rare `stall`.
fn stalling(name: &str, blocks: &str, chance: f64, stall: f64) -> Case {
    let service = Moments::exponential(1.0).or(chance, Moments::fixed(stall));
    Case::new(name, Job::between(&poisson(0.4), blocks), Truth::Mean(mg1_time(0.4, service)))
}

fn stalls() -> Vec<Case> {
    let batches = format!("{}, batch = 'discrete([1, 120], [9999, 1])'", poisson(0.4));
    let batch = Moments::fixed(1.0).or(1e-4, Moments::fixed(120.0));
    let backups = "a = { type = 'server', time = 'class == backup ? 150 s : exponential(1 s)', out = 't' }
        b = { type = 'generator', interval = 'exponential(25000 s)', class = 'backup', out = 'start' }";
    let rate = 0.4 + 1.0 / 25_000.0;
    let with_backups = Moments::exponential(1.0).or(1.0 - 0.4 / rate, Moments::fixed(150.0));
    vec![
        stalling(
            "stall, 1 in 5,000",
            &server("discrete([exponential(1 s), 200 s], [4999, 1])"),
            2e-4,
            200.0,
        ),
        stalling(
            "stall, 1 in 40,000",
            &server("discrete([exponential(1 s), 250 s], [39999, 1])"),
            2.5e-5,
            250.0,
        ),
        Case::new(
            "rare failures",
            mm1(0.4).set("a.mtbf=40000 s").set("a.mttr=120 s"),
            Truth::Mean(breakdown_time(0.4, 40_000.0, 120.0)),
        ),
        Case::new(
            "rare huge batches",
            Job::between(&batches, &server("exponential(1 s)")),
            Truth::Mean(batch_time(0.4, batch)),
        ),
        Case::new(
            "rare source of long jobs",
            Job::between(&poisson(0.4), backups),
            Truth::Mean(mg1_time(rate, with_backups)),
        ),
    ]
}

/// The rare outcome is inside an expression, an attribute or a composite.
fn hidden() -> Vec<Case> {
    let marked = "a = { type = 'assign', attribute = 'cold', value = 'discrete([0, 1], [9999, 1])', out = 'b' }
        b = { type = 'server', time = 'cold == 1 ? 150 s : exponential(1 s)', out = 't' }";
    let sizes = format!("{}, size = 'discrete([1 Mbit, 150 Mbit], [9999, 1])'", poisson(0.4));
    let sending = Moments::fixed(1.0).or(1e-4, Moments::fixed(150.0));
    let cache =
        "about = 'A cache.'\ninputs = [{ name = 'in', to = 'look' }]\noutputs = [{ name = 'out' }]
        [blocks]
        look = { type = 'filter', reject = 0.0001, out = 'hit', rejected = 'miss' }
        hit = { type = 'delay', time = 'exponential(1 s)', out = 'self' }
        miss = { type = 'delay', time = '4000 s', out = 'hit' }";
    let cached = "a = { type = 'cache', out = 't' }\n[run]\ninclude = ['cache.toml']";
    vec![
        stalling(
            "test of a uniform draw",
            &server("uniform(0, 1) < 0.0001 ? 150 s : exponential(1 s)"),
            1e-4,
            150.0,
        ),
        after_a_queue(
            "test of a sum of two draws",
            "b = { type = 'delay', time = 'uniform(0, 1) + uniform(0, 1) < 0.015 ? 5000 s : 0 s', out = 't' }",
            0.015 * 0.015 / 2.0 * 5000.0,
        ),
        after_a_queue(
            "timeout on an earlier draw",
            "b = { type = 'assign', attribute = 'work', value = 'exponential(1)', out = 'c' }
             c = { type = 'delay', time = 'work > 9 ? 5000 s : 0 s', out = 't' }",
            (-9f64).exp() * 5000.0,
        ),
        // The time in M/M/1 is exponential.
        after_a_queue(
            "timeout on the time in a queue",
            "b = { type = 'delay', time = 'age > 14 s ? 2000 s : 0 s', out = 't' }",
            (-14.0 / mm1_time(0.4, 1.0)).exp() * 2000.0,
        ),
        stalling("rare attribute, read later", marked, 1e-4, 150.0),
        Case::new(
            "rare huge size on a link",
            Job::between(&sizes, "a = { type = 'link', rate = '1 Mbit/s', out = 't' }"),
            Truth::Mean(mg1_time(0.4, sending)),
        ),
        Case::new(
            "rare miss inside an element",
            Job::between(&poisson(0.4), cached).file("cache.toml", cache.to_owned()),
            Truth::Mean(1.0 + 1e-4 * 4000.0),
        ),
    ]
}

fn percentiles() -> Vec<Case> {
    let job = |blocks: String| Job::between(&poisson(0.4), &blocks).set("t.percentile=0.99");
    vec![
        Case::new(
            "p99 behind a rare stall",
            job(server("exponential(discrete([1 s, 100 s], [9999, 1]))")),
            Truth::Percentile("p99", stall_percentile(0.4, 1e-4, 100.0, 0.99)),
        ),
        Case::new(
            "p99 with a detour that outlasts a short run",
            job(delay("exponential(discrete([1 s, 100000 s], [994, 6]))")),
            Truth::Percentile(
                "p99",
                percentile_of_exponentials([(0.994, 1.0), (0.006, 1e5)], 0.99),
            ),
        ),
    ]
}
