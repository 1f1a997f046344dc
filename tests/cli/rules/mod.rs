//! Where two features meet, against answers worked out by hand.

mod carriers;
mod examples;
mod figures;
mod instants;
mod serving;

use std::collections::HashSet;

use crate::support::{Results, deck, run_with};

/// A run, with the times at which the messages of its sources ended.
struct Fates {
    results: Results,
    delivered: Vec<f64>,
    lost: Vec<f64>,
}

impl Fates {
    fn of(deck: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trace.csv");
        let results = run_with(deck, &["--trace", path.to_str().unwrap()]);
        let mut fates = Self { results, delivered: Vec::new(), lost: Vec::new() };
        let mut made = HashSet::new();
        for row in csv::Reader::from_path(path).unwrap().deserialize() {
            let row: std::collections::HashMap<String, String> = row.unwrap();
            let time = row["time"].parse().unwrap();
            match row["event"].as_str() {
                "made" => _ = made.insert(row["message"].clone()),
                "delivered" if made.contains(&row["message"]) => fates.delivered.push(time),
                "lost" if made.contains(&row["message"]) => fates.lost.push(time),
                _ => {}
            }
        }
        fates
    }
}

fn are_equal(found: &[f64], expected: &[f64]) -> bool {
    found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9)
}

/// Runs these lines with a user `u`, and checks when the messages are delivered and lost.
#[track_caller]
pub fn assert_fates(lines: &str, delivered: &[f64], lost: &[f64]) -> Results {
    let fates = Fates::of(&deck(&format!("{lines}\n u user")));
    assert!(
        are_equal(&fates.delivered, delivered) && are_equal(&fates.lost, lost),
        "{lines}\ndelivered at {:?}, lost at {:?}",
        fates.delivered,
        fates.lost
    );
    fates.results
}
