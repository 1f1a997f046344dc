//! Each case is held against the index that queueing theory gives for it.

use super::heavy_tails;
use crate::theory::tests::model_of;

#[derive(Debug, PartialEq, Clone, Copy)]
enum Lacks {
    Nothing,
    Variance,
    Mean,
}

const POISSON: &str = "type = 'generator', interval = 'exponential(10 s)'";

/// The path runs from the block `s` to the THRUOT `t`.
#[track_caller]
fn assert_lacks(source: &str, path: &str, expected: Lacks) {
    let model = model_of(&format!(
        "g = {{ {source}, out = 'start' }}
         start = {{ type = 'thrust', out = 's' }}
         t = {{ type = 'thruot', out = '{}' }}
         u = {{ type = 'user' }}
         {path}",
        if source.contains("console") { "g" } else { "u" }
    ));
    let tails = heavy_tails(&model);
    let found = match tails.iter().find(|tail| model.blocks[tail.thruot].name == "t") {
        None => Lacks::Nothing,
        Some(tail) if tail.lacks_mean => Lacks::Mean,
        Some(_) => Lacks::Variance,
    };
    assert_eq!(found, expected, "{source}\n{path}");
}

#[test]
fn an_open_queue_takes_one_from_the_index() {
    for (shape, expected) in [
        (1.9, Lacks::Mean),
        (2.0, Lacks::Mean),
        (2.2, Lacks::Variance),
        (3.0, Lacks::Variance),
        (3.1, Lacks::Nothing),
    ] {
        for order in ["fifo", "lifo", "priority", "preemptive", "shortest"] {
            let time = format!("time = 'pareto(1 s, {shape})'");
            let path =
                format!("s = {{ type = 'server', {time}, discipline = '{order}', out = 't' }}");
            assert_lacks(POISSON, &path, expected);
        }
    }
}

#[test]
fn the_index_stays_where_no_long_queue_can_form() {
    for (shape, expected) in [(1.0, Lacks::Mean), (1.9, Lacks::Variance), (2.2, Lacks::Nothing)] {
        for (source, block) in [
            (POISSON, "'delay'"),
            (POISSON, "'server', discipline = 'shared'"),
            (POISSON, "'server', slice = 0.1"),
            (POISSON, "'server', capacity = 5"),
            (POISSON, "'server', patience = 5"),
            (POISSON, "'server', balk = 'queue > 3'"),
            (POISSON, "'server', servers = 'unlimited'"),
            ("type = 'console', terminals = 5", "'server'"),
            ("type = 'generator', count = 9", "'server'"),
        ] {
            let path =
                format!("s = {{ type = {block}, time = 'pareto(1 s, {shape})', out = 't' }}");
            assert_lacks(source, &path, expected);
        }
    }
}

#[test]
fn each_spare_server_lightens_the_wait() {
    // The means are 5 s and 15 s, so the loads are 0.5 and 1.5, and the indices 3 and 1.5.
    for (least, expected) in [(3, Lacks::Nothing), (9, Lacks::Variance)] {
        let time = format!("time = 'pareto({least} s, 2.5)'");
        let path = format!("s = {{ type = 'server', servers = 2, {time}, out = 't' }}");
        assert_lacks(POISSON, &path, expected);
    }
}

#[test]
fn a_formula_keeps_a_tail_unless_it_cuts_it_off() {
    for (time, expected) in [
        ("1 + 2 * pareto(1, 1.5) / 3", Lacks::Variance),
        ("pareto(1, 1.5) - 1", Lacks::Variance),
        ("max(2, ceil(pareto(1, 1.5)))", Lacks::Variance),
        ("exponential(pareto(1, 1.5))", Lacks::Variance),
        ("pareto(1, 1.5) * exponential(1)", Lacks::Variance),
        ("discrete([1, pareto(1, 1.5)], [999, 1])", Lacks::Variance),
        ("pareto(1, 1.5) ^ 2", Lacks::Mean),
        ("min(pareto(1, 1.5), unlimited)", Lacks::Variance),
        ("discrete([1, pareto(1, 1.5)], [1, 0])", Lacks::Nothing),
        ("min(pareto(1, 0.5), 100)", Lacks::Nothing),
        ("sqrt(pareto(1, 1.5))", Lacks::Nothing),
        ("log(pareto(1, 0.5))", Lacks::Nothing),
        ("1 / pareto(1, 0.5)", Lacks::Nothing),
        ("0 * pareto(1, 0.5)", Lacks::Nothing),
        ("now < 5 ? pareto(1, 0.5) : 1", Lacks::Nothing),
        ("lognormal(1, 16)", Lacks::Nothing),
    ] {
        let path = format!("s = {{ type = 'delay', time = '{time}', out = 't' }}");
        assert_lacks(POISSON, &path, expected);
    }
}

#[test]
fn a_size_counts_where_it_sets_a_time() {
    let source = format!("{POISSON}, size = 'pareto(1 kbit, 1.5)'");
    let link = "l = { type = 'link', out = 't' }";
    for (block, expected) in [
        ("'link', out = 't'", Lacks::Mean),
        ("'link', capacity = 3, out = 't'", Lacks::Variance),
        ("'link', bit_error_rate = 1e-6, out = 't'", Lacks::Mean),
        ("'link', bit_error_rate = 1e-6, capacity = 0, out = 't'", Lacks::Nothing),
        ("'mux', inputs = 1, rate = 1e6, out = 't'", Lacks::Mean),
        ("'mux', inputs = 1, out = 't'", Lacks::Nothing),
        ("'ram', out = 't'", Lacks::Nothing),
        ("'server', out = 't'", Lacks::Nothing),
        ("'delay', time = 'size / 1 Mbps', out = 't'", Lacks::Variance),
        ("'delay', time = 'size > 1 MB ? 1 s : size / 1 Mbps', out = 't'", Lacks::Nothing),
        ("'delay', time = 'size / size * 1 s', out = 't'", Lacks::Nothing),
        ("'filter', reject = 'size > 1 MB', out = 'l'", Lacks::Nothing),
        ("'filter', reject = 0.5, out = 'l'", Lacks::Mean),
        ("'assign', size = 'min(size, 1 MB)', out = 'l'", Lacks::Nothing),
        ("'assign', size = 'size / 2', out = 'l'", Lacks::Mean),
    ] {
        assert_lacks(&source, &format!("s = {{ type = {block} }}\n{link}"), expected);
    }
}

#[test]
fn only_the_times_between_a_stamp_and_its_thruot_count() {
    let heavy = "type = 'delay', time = 'pareto(1 s, 1.5)'";
    for (path, expected) in [
        ("{ HEAVY, out = 'x' }\n x = { type = 'thrust', out = 't' }", Lacks::Nothing),
        (
            "{ HEAVY, out = 'x' }\n x = { type = 'filter', reject = 'age > 9', out = 't' }",
            Lacks::Nothing,
        ),
        ("{ HEAVY, out = 'x' }\n x = { type = 'gate', out = 't' }", Lacks::Variance),
        ("{ type = 'branch', out = ['t', 'x'] }\n x = { HEAVY, out = 'u' }", Lacks::Nothing),
        ("{ type = 'branch', out = ['t', 'x'] }\n x = { HEAVY, out = 's' }", Lacks::Variance),
    ] {
        assert_lacks(POISSON, &format!("s = {}", path.replace("HEAVY", heavy)), expected);
    }
}

#[test]
fn other_traffic_holds_messages_up_unless_they_can_pass_it() {
    for (order, priority, expected) in [
        ("priority", -1, Lacks::Mean),
        ("preemptive", 1, Lacks::Mean),
        ("preemptive", -1, Lacks::Nothing),
    ] {
        let path = format!(
            "s = {{ type = 'activity', uses = [['r', 1, '1 s']], out = 't' }}
             r = {{ type = 'resource', discipline = '{order}' }}
             other = {{ {POISSON}, priority = {priority}, out = 'a' }}
             a = {{ type = 'activity', uses = [['r', 1, 'pareto(1 s, 1.5)']], out = 'u' }}"
        );
        assert_lacks(POISSON, &path, expected);
    }
}

#[test]
fn a_long_repair_is_like_a_long_job() {
    let path = "s = { type = 'server', servers = 4, out = 't' }
        o = { type = 'outage', repair = 'pareto(1 s, 2.5)', out = 's.down' }";
    assert_lacks(POISSON, path, Lacks::Variance);
}

#[test]
fn a_thruot_has_only_its_own_class_and_stamp() {
    let model = model_of(
        "a = { type = 'generator', class = 'slow', out = 'first' }
         b = { type = 'generator', class = 'quick', out = 'first' }
         first = { type = 'thrust', out = 'd' }
         d = { type = 'delay', time = 'class == slow ? pareto(1 s, 1.5) : 1 s', out = 'x' }
         x = { type = 'thruot', class = 'quick', out = 'second' }
         second = { type = 'thrust', out = 'y' }
         y = { type = 'thruot', out = 'z' }
         z = { type = 'thruot', from = 'first', out = 'u' }
         u = { type = 'user' }",
    );
    let causes: Vec<_> = heavy_tails(&model).into_iter().map(|tail| tail.cause).collect();
    let cause = "the transit times at `z` have no finite variance, because `d` draws from a `pareto` of shape 1.5";
    assert_eq!(causes, [cause]);
}
