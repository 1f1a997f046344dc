//! How a stopping rule came to its answer: Tables 4 and 5 of Roggendorff and Rowe.

use super::{Table, View};
use crate::report::units::{Unit, count, significant};
use crate::stats::Rule;

pub fn looks(view: &View) -> Vec<Table> {
    let mut tables = Vec::new();
    for (name, measure) in view.measures() {
        let [first, second] = match measure.rule {
            Rule::Classic => ["Needed if uncorrelated", "Highest lag"],
            _ => ["Warm-up", "Trusted"],
        };
        let figures = ["Samples", "Mean", "Variance (s²)", first, second, "Needed"];
        let mut table = Table::new(&[], &figures).captioned(name);
        let number = |value: Option<u64>| value.map_or("-".to_owned(), count);
        for look in &measure.looks {
            let mean = Unit::Time.show_reading(look.mean, look.half_width, true);
            let [first, second] = match measure.rule {
                Rule::Classic => {
                    [look.required_uncorrelated, look.highest_lag.map(|lag| lag as u64)].map(number)
                }
                _ => [count(look.discarded), yes_or_no(look.trusted)],
            };
            let variance = significant(look.variance, 3);
            table.add([count(look.samples), mean, variance, first, second, number(look.required)]);
        }
        tables.push(table);
    }
    tables
}

pub fn lags(view: &View) -> Vec<Table> {
    let mut tables = Vec::new();
    for (name, measure) in view.measures() {
        let mut table =
            Table::new(&[], &["Lag", "Autocorrelation", "t", "Significant"]).captioned(name);
        for row in &measure.lags {
            let correlation = format!("{:.4}", row.autocorrelation);
            let t = format!("{:.3}", row.t);
            table.add([row.lag.to_string(), correlation, t, yes_or_no(row.significant)]);
        }
        tables.push(table);
    }
    tables
}

fn yes_or_no(flag: bool) -> String {
    if flag { "yes" } else { "no" }.to_owned()
}
