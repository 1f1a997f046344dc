//! The stated limits, and values that go wrong in mid-run.

use crate::support::{Ran, capped, deck, dsds, with_files};

#[track_caller]
fn assert_deck_refused(text: &str, words: &str) {
    capped("check", &[("deck", text)]).assert_refused(words);
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn files_and_values_that_are_too_large() {
    assert_deck_refused(&" ".repeat((64 << 20) + 1), "64 MiB");
    assert_deck_refused(&format!("&RUN TITLE='{}' /", "a".repeat(2 << 20)), "1 MiB");
    assert_deck_refused(&format!("title = '{}'", "a".repeat(2 << 20)), "1 MiB");
    assert_deck_refused(&format!("x = {}", "[],".repeat(1_000_000)), "marks in one table");
    let element = format!("[blocks.a]\ntype = 'user'\n{}", "#\n".repeat(1 << 20));
    let files = [("deck", "&RUN INCLUDE='own.toml' / &BLOCK OWN=1 /"), ("own.toml", &element)];
    capped("check", &files).assert_refused("larger than 2 MiB");
}

#[test]
fn repeat_counts_and_subscripts() {
    for (values, words) in [
        ("x=1000001*1".to_owned(), "at most 1,000,000"),
        ("x=99999999999999999999*".to_owned(), "at most 1,000,000"),
        ("x(2000000000)=1".to_owned(), "at most 1,000,000"),
        ("x=1000000*1,1".to_owned(), "more than 1,000,000 values"),
        (format!("x=1000000*'{}'", "a".repeat(10_000)), "past 4,000,000"),
        (each(5, |n| format!("x{n}(1000000)=1 ")), "past 4,000,000"),
    ] {
        assert_deck_refused(&format!("&PARAMETERS {values} /"), words);
    }
}

#[test]
fn nesting() {
    let deep =
        |open: &str, close: &str| format!("{}1{}", open.repeat(50_000), close.repeat(50_000));
    for text in [deep("[", "]"), deep("{a=", "}"), format!("{{{}b=1}}", "a.".repeat(50_000))] {
        assert_deck_refused(&format!("[parameters]\nx = {text}"), "at most 80 deep");
    }
    for text in [deep("(", ")"), deep("-", ""), deep("abs(", ")"), deep("1+", ""), deep("1?1:", "")]
    {
        assert_deck_refused(&format!("&PARAMETERS x='{text}' /"), "100 levels or terms");
    }
    let chain = each(1000, |n| format!("x{n}='x{} + 1' ", n + 1));
    assert_deck_refused(&format!("&PARAMETERS {chain} x1000=now /"), "too long a calculation");
}

/// Element `e0` has `width` of `e1`, and so on.
fn nested_elements(levels: usize, width: usize) -> Ran {
    let element = |level: usize| {
        let inner = if level + 1 == levels { "user".to_owned() } else { format!("e{}", level + 1) };
        (format!("e{level}.toml"), format!("[blocks.a]\ntype = '{inner}'\ncopies = {width}"))
    };
    let elements: Vec<_> = (0..levels).map(element).collect();
    let mut files = vec![("deck", "&RUN INCLUDE='.' / &BLOCK E0=1 /")];
    files.extend(elements.iter().map(|(name, text)| (name.as_str(), text.as_str())));
    capped("check", &files)
}

#[test]
fn elements_in_elements() {
    assert_eq!(nested_elements(32, 1).status, 0);
    nested_elements(33, 1).assert_refused("more than 32 deep");
    nested_elements(20, 10).assert_refused("past 300,000 blocks");
}

#[test]
fn includes_may_form_a_circle_but_not_a_crowd() {
    let element = "include = ['.', 'own.toml']\n[blocks.a]\ntype = 'user'";
    let text = "&RUN INCLUDE='own.toml' / &BLOCK OWN=1 /";
    assert_eq!(capped("check", &[("deck", text), ("own.toml", element)]).status, 0);
    let names: Vec<_> = (0..10_001).map(|n| format!("more/{n}/x")).collect();
    let mut files = vec![("deck", &b"&RUN INCLUDE='more' / &BLOCK USER=1 /"[..])];
    files.extend(names.iter().map(|name| (name.as_str(), &b""[..])));
    with_files(&files, &["check"]).assert_refused("past 10,000 included files");
}

#[test]
fn models_that_grow_too_large_when_written_out() {
    let label = format!("a user COPIES=100000 LABEL={}", "a".repeat(100_000));
    let classes = each(1001, |n| format!("g{n} generator CLASS=c{n} > u\n")) + "u user";
    for (lines, words) in [
        ("a user COPIES=300001", "up to 300000"),
        ("a user COPIES=200000\n b user COPIES=200000", "past 300,000 blocks"),
        ("a branch COPIES=100000 > b\n b user COPIES=100001", "past 5,000,000 values"),
        ("a mux COPIES=1000 INPUTS=10000 > b\n b user", "past 5,000,000 values"),
        (&label, "past 5,000,000 values"),
        (&classes, "past 1000 classes"),
    ] {
        assert_deck_refused(&deck(lines), words);
    }
}

#[test]
fn work_on_long_lists() {
    let lines = "&PARAMETERS p=100000*1\n a delay COPIES=1000 TIME='count(p) * index' > b\n b user";
    assert_deck_refused(&deck(lines), "20,000,000");
    let alike = deck(&lines.replace("count(p) * index", "empirical(p)"));
    assert_eq!(capped("check", &[("deck", &alike)]).status, 0);
}

#[test]
fn a_deck_full_of_errors_on_one_line_lists_the_first_hundred() {
    let text = each(20_000, |n| format!("&BLOCK DELAY=b{n} OUT=c{n} / "));
    let ran = capped("check", &[("deck", &text)]);
    ran.assert_refused("the deck has 100 errors or more");
    assert!(
        ran.said().contains("deck:1:21") && ran.said().contains("did you mean `b0`?"),
        "{ran:?}"
    );
}

#[test]
fn design_points() {
    let factors = each(64, |n| format!("x{n} = [1, 2]\n"));
    for design in ["", "design = 'factorial'", "design = 'latin_hypercube'\nruns = 1000000000"] {
        let text = format!("deck = 'q'\n{design}\n[factors]\n{factors}[responses]\nt = 'mean(a)'");
        let ran = capped("experiment", &[("study.toml", &text)]);
        assert!(ran.status == 2 && ran.said().replace(',', "").contains("100000"), "{ran:?}");
    }
}

#[test]
fn messages_held() {
    let attributes = each(200, |n| format!("a{n} "));
    for run in [String::new(), format!("ATTRIBUTES={attributes}")] {
        let lines = "in generator INTERVAL=1 BATCH=1000 > d\n d delay TIME=1e9 > out\n out user";
        let ran = capped("run", &[("deck", &deck(&format!("&RUN DURATION=1e8 {run}\n{lines}")))]);
        assert!(ran.status == 3 && ran.stdout.contains("messages"), "{ran:?}");
    }
}

/// Each parameter that may vary, with what its block needs to get as far as using it.
const VARYING: [(&str, &str); 22] = [
    ("x generator COUNT=99", "interval size batch"),
    ("x generator COUNT=99 FACTORS=1,2", "durations"),
    ("x sensor", "size"),
    ("x sensor SIZE=1", "rate"),
    ("x console", "think"),
    ("x console THINK=1", "size"),
    ("x server", "time balk"),
    ("x server TIME=2", "patience"),
    ("x server DISCIPLINE=shared", "time"),
    ("x server DISCIPLINE=preemptive", "time"),
    ("x server DISCIPLINE=shortest", "time"),
    ("x delay", "time"),
    ("x mux", "delay"),
    ("x dmux", "pin"),
    ("x split", "count"),
    ("x assign", "size class"),
    ("x filter", "reject"),
    ("x tape_recorder", "access"),
    ("c cpu\n x activity CPU=c", "instructions"),
    ("c resource UNITS=999\n x acquire RESOURCE=c", "quantity"),
    ("x link", "delay"),
    ("x outage", "uptime repair"),
];

#[test]
fn an_impossible_value_in_mid_run_names_the_block_and_the_time() {
    let mut faults = Vec::new();
    for (block, names) in VARYING {
        let takes_data = !["generator", "sensor", "outage"].iter().any(|name| block.contains(name));
        let source = if takes_data { "x" } else { "s" };
        let target = match block {
            "x outage" => "s.down",
            "x console" | "x console THINK=1" => "back\n back delay > x",
            _ => "s",
        };
        let wrong =
            ["1 / (now < 5)", "sqrt(0 - (now >= 5))", "0 - (now >= 5)", "exp(1000 * (now >= 5))"];
        for (name, wrong) in names.split(' ').flat_map(|name| wrong.map(|wrong| (name, wrong))) {
            let steady = if block == "x outage" { "UPTIME=1 REPAIR=1" } else { "" };
            let feed = if block.contains("console") { "s" } else { source };
            let text = deck(&format!(
                "&RUN DURATION=20\n in generator > {feed}\n s server TIME=0 > out\n out user\n{block} {steady} > {target}"
            ));
            let value = format!("now < 5 ? 1 : {wrong}");
            let value = match name {
                "durations" => format!("[1, {value}]"),
                // Patience may be unlimited.
                "patience" if wrong.starts_with("exp") => continue,
                _ => value,
            };
            let ran = dsds(&["run", "-", "--set", &format!("x.{name}={value}")], text);
            let said = ran.said();
            let time = said
                .split("failed at ")
                .nth(1)
                .and_then(|rest| rest.split(' ').next()?.parse().ok());
            let is_in_time = time.is_some_and(|time: f64| (5.0..=8.0).contains(&time));
            if !(ran.status == 1 && said.contains("block `x") && is_in_time) {
                faults.push(format!("{block} {name}={wrong}: {} {said}", ran.status));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
