//! Transit times, losses, staff and variables by slice, and the zoom.

use serde_json::Value;

use crate::support::{Results, deck, dsds, run};

/// One message a second takes 1 s, but those of ten seconds at noon take 5 s or are lost.
const DAY: &str = "&RUN DURATION='1 d' ZOOM='43190 s', '43230 s'
    &VARIABLES seen=0
    g generator > a\n a thrust > n\n n assign VARIABLE=seen VALUE='level(stall)' > f
    f filter REJECT='now == 43205 s' > s
    s server SERVERS=9 TIME='(1 + 4 * level(stall)) * 1 s' > b\n b thruot RULE=none > u\n u user
    stall shift_scheduler OFFSET=43199.5 LENGTH=10 PERIOD='2 d'
    crew personnel_scheduler STAFF=9,7,8 > s.staff";

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap_or(0.0)).collect()
}

fn highest(results: &Results, path: &str) -> f64 {
    numbers(&results[path]).into_iter().fold(0.0, f64::max)
}

#[test]
fn the_slices_add_up_to_the_run() {
    let results = run(&deck(DAY));
    let [messages, means] =
        ["messages", "mean"].map(|key| numbers(&results["timeline.measures.b"][key]));
    let total: f64 = messages.iter().zip(means).map(|(messages, mean)| messages * mean).sum();
    assert_eq!(messages.iter().sum::<f64>(), 86398.0);
    assert!((total - (86398.0 + 9.0 * 4.0)).abs() < 1e-4, "{total}");
    assert_eq!(numbers(&results["timeline.system.lost"]).iter().sum::<f64>(), 1.0);
    let staff = numbers(&results["timeline.blocks.s.staff"]);
    assert!((staff[0] - 9.0).abs() < 1e-9 && (staff[staff.len() / 2] - 7.0).abs() < 1e-9);
}

#[test]
fn a_zoom_shows_a_stall_that_the_day_hides() {
    let results = run(&deck(DAY));
    assert!(highest(&results, "timeline.measures.b.mean") < 1.2);
    assert!((highest(&results, "timeline.zoom.measures.b.mean") - 5.0).abs() < 1e-6);
    assert!((highest(&results, "timeline.zoom.variables.seen") - 1.0).abs() < 1e-6);
    results.assert_figures(&[("timeline.zoom.from", 43190.0)]);
    let [text, csv] = ["text", "csv"].map(|format| {
        dsds(&["run", "-", "--report=timeline", "--format", format], deck(DAY)).stdout
    });
    for words in ["Transit times (zoom)", "b, p99", "Messages lost", "Units on duty", "seen"] {
        assert!(text.contains(words), "{words}: {text}");
    }
    for row in ["timeline.measures,b,p99,1,", "zoom.variables,seen,,1,0", "variables,seen,max,,1"] {
        assert!(csv.contains(row), "{row}");
    }
}

#[test]
fn a_zoom_changes_no_figure() {
    let lines = |zoom: &str| {
        deck(&format!(
            "&RUN DURATION=5000 {zoom}\n g generator INTERVAL='exponential(2)' > a\n a thrust > s
            s server TIME='exponential(1)' > b\n b thruot RULE=none > u\n u user"
        ))
    };
    let [plain, zoomed] = ["", "ZOOM=1000"].map(|zoom| run(&lines(zoom)));
    for key in ["measures", "blocks", "system", "timeline.measures"] {
        assert_eq!(plain[key], zoomed[key]);
    }
    assert_eq!(plain["timeline.blocks.s.queue_peak"], zoomed["timeline.blocks.s.queue_peak"]);
}

#[test]
fn the_percentile_of_a_slice_is_good_to_a_few_percent() {
    let results = run(&deck(
        "&RUN DURATION=2000\n g generator INTERVAL='2 ms' > a\n a thrust > d
        d delay TIME='uniform(0 ms, 10 ms)' > b\n b thruot RULE=none > u\n u user",
    ));
    for tail in numbers(&results["timeline.measures.b.p99"]) {
        assert!((tail / 0.0099 - 1.0).abs() < 0.03, "{tail}");
    }
}
