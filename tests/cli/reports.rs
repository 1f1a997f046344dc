//! Text and CSV, and the choice of reports.

use crate::support::{deck, dsds, model, run, with_files};

fn section<'a>(text: &'a str, heading: &str) -> &'a str {
    text.split("\n\n\n").find(|part| part.starts_with(heading)).unwrap_or_default()
}

#[test]
fn the_text_opens_with_the_answer() {
    let text = dsds(&["run", "models/downlink.toml"], "").stdout;
    let opening = text.split("\n\n\n").next().unwrap();
    assert!(
        ["reached its duration", "2027-03-14 16:40:00", "Busiest    recorder", "23.3%"]
            .iter()
            .all(|words| opening.contains(words)),
        "{opening}"
    );
    assert!((1..=9).all(|number| !section(&text, &format!("{number}. ")).is_empty()));
}

#[test]
fn every_line_fits_100_columns_even_with_long_names() {
    let long = model("downlink.toml")
        .replace("camera", &"wide_angle_".repeat(12))
        .replace(".recorder]", &format!(".recorder]\nlabel = '{}'", "solid state ".repeat(9)));
    for text in [long, model("text-editing.nml"), model("queue.toml")] {
        let report = dsds(&["run", "-", "--report", "all"], text).stdout;
        assert!(
            report.len() > 1000 && report.lines().all(|line| line.chars().count() <= 100),
            "{report}"
        );
    }
}

#[test]
fn pardum_chooses_a_blocks_reports_unless_the_command_does() {
    let has_mux =
        |text: &str, heading| section(text, heading).lines().any(|line| line.starts_with("300 "));
    let text = dsds(&["run", "models/recorder.nml"], "").stdout;
    assert_eq!(
        ["1. ", "2. ", "5. ", "6. "].map(|heading| has_mux(&text, heading)),
        [false, true, false, true]
    );
    let text = dsds(&["run", "models/recorder.nml", "--report", "utilization"], "").stdout;
    assert!(has_mux(&text, "5. ") && section(&text, "2. ").is_empty());
}

#[test]
fn the_timeline_adds_up_to_the_totals_and_keeps_peaks() {
    let results = run(&model("queue.toml"));
    let numbers = |path: &str| {
        results[path]
            .as_array()
            .unwrap()
            .iter()
            .map(|value| value.as_f64().unwrap())
            .collect::<Vec<_>>()
    };
    let (ends, rates) = (numbers("timeline.times"), numbers("timeline.system.throughput"));
    let delivered: f64 = (0..ends.len())
        .map(|n| rates[n] * (ends[n] - if n == 0 { 0.0 } else { ends[n - 1] }))
        .sum();
    let peak = numbers("timeline.blocks.server.queue_peak").into_iter().fold(0.0, f64::max);
    results.assert_figures(&[
        ("system.delivered", delivered),
        ("blocks.server.queue.length.max", peak),
        ("stop.time", ends[ends.len() - 1]),
    ]);
}

#[test]
fn csv_has_the_figures_of_json_and_keeps_names_as_text() {
    let text = deck("in generator COUNT=4 > '=1+1,\"x\"'\n 9 user NAME='=1+1,\"x\"'");
    let sheet = dsds(&["run", "-", "--format", "csv"], text).stdout;
    let rows: Vec<_> =
        csv::Reader::from_reader(sheet.as_bytes()).into_records().map(Result::unwrap).collect();
    assert!(rows.iter().any(|row| *row == vec!["blocks", "'=1+1,\"x\"", "arrived", "", "4", ""]));
    assert!(rows.iter().flatten().all(|cell| !cell.starts_with('=')));
}

#[test]
fn the_csv_of_several_runs_numbers_them() {
    let script = "load = 0.3; do { load += 0.1; evaluate; } while (ut(server) < 0.45);";
    let ran = with_files(
        &[("rule", script.as_bytes())],
        &["script", "--format=csv", "models/queue.toml"],
    );
    let mut sheet = csv::Reader::from_reader(ran.stdout.as_bytes());
    assert_eq!(
        sheet.headers().unwrap(),
        vec!["run", "section", "name", "figure", "index", "value", "text"]
    );
    let rows = sheet.into_records().map(Result::unwrap);
    let loads =
        rows.filter(|row| &row[1] == "parameters").map(|row| format!("{} {}", &row[0], &row[5]));
    assert_eq!(loads.collect::<Vec<_>>(), ["1 0.4", "2 0.5"]);
}

#[test]
fn a_small_plot_keeps_a_peak_that_lasts_a_moment() {
    // Nine wait at 500 s, and are gone 9 ms later.
    let text = deck(
        "&RUN DURATION=1010\n 1 generator INTERVAL=500 BATCH=10 COUNT=10 > 2\n 2 server TIME='1 ms' > 3\n 3 user\n 4 sensor > 3",
    );
    let report = dsds(&["run", "-", "--report=timeline"], text).stdout;
    let row = report.split("Messages in queue:").nth(1).unwrap().lines().nth(3).unwrap();
    let plot = format!("{}█{}", ".".repeat(24), ".".repeat(25));
    assert_eq!(row.split_whitespace().collect::<Vec<_>>(), ["2", &plot, "9"]);
}
