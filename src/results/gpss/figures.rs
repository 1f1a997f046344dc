//! A GPSS report as one list of numbers, for pooling and comparing.

use super::Entities;
use crate::stats::Summary;

/// One number of a report, under the names that it has in JSON.
#[derive(Debug, Clone)]
pub struct Figure {
    pub table: &'static str,
    pub name: String,
    pub key: String,
    pub value: f64,
    /// A utilization, a queue's mean time or a table's mean.
    pub is_main: bool,
    /// A mean that a run with no entries lacks.
    pub is_of_entries: bool,
}

#[derive(Default)]
struct Figures {
    row: (&'static str, String),
    all: Vec<Figure>,
}

impl Figures {
    fn of(&mut self, table: &'static str, name: &str) -> &mut Self {
        self.row = (table, name.to_owned());
        self
    }

    fn push(&mut self, key: &str, value: f64, is_of_entries: bool) -> &mut Self {
        let (table, name) = self.row.clone();
        let is_main = key == "utilization"
            || matches!((table, key), ("queues", "mean_time") | ("tables", "mean"));
        self.all.push(Figure { table, name, key: key.to_owned(), value, is_main, is_of_entries });
        self
    }

    fn add(&mut self, key: &str, value: f64) -> &mut Self {
        self.push(key, value, false)
    }

    fn mean(&mut self, key: &str, entries: u64, value: f64) -> &mut Self {
        if entries == 0 { self } else { self.push(key, value, true) }
    }

    fn entries(&mut self, entries: u64, mean_time: f64) -> &mut Self {
        self.add("entries", entries as f64).mean("mean_time", entries, mean_time)
    }

    fn contents(&mut self, Summary { mean, max, last, .. }: Summary) {
        self.add("contents.mean", mean).add("contents.max", max).add("contents.last", last);
    }
}

impl Entities {
    pub fn figures(&self) -> Vec<Figure> {
        let mut it = Figures::default();
        it.of("clock", "relative").add("value", self.relative_clock);
        it.of("clock", "absolute").add("value", self.absolute_clock);
        for (name, own) in &self.blocks {
            it.of("blocks", name).add("current", own.current as f64).add("total", own.total as f64);
        }
        for (name, own) in &self.facilities {
            it.of("facilities", name)
                .add("utilization", own.utilization)
                .entries(own.entries, own.mean_time);
        }
        for (name, own) in &self.storages {
            it.of("storages", name).add("utilization", own.utilization);
            it.entries(own.entries, own.mean_time).contents(own.contents);
        }
        for (name, own) in &self.queues {
            it.of("queues", name)
                .entries(own.entries, own.mean_time)
                .add("zero_entries", own.zero_entries as f64);
            let others = own.entries.saturating_sub(own.zero_entries);
            it.mean("mean_time_without_zeros", others, own.mean_time_without_zeros)
                .contents(own.contents);
        }
        for (name, own) in &self.user_chains {
            it.of("user_chains", name).entries(own.entries, own.mean_time).contents(own.contents);
        }
        for (name, own) in &self.tables {
            it.of("tables", name).add("entries", own.entries as f64).mean(
                "mean",
                own.entries,
                own.mean,
            );
            it.mean("sd", own.entries.saturating_sub(1), own.sd)
                .add("overflow", own.overflow as f64);
            it.mean("overflow_mean", own.overflow, own.overflow_mean.unwrap_or_default());
            for (limit, &frequency) in own.upper_limits.iter().zip(&own.frequencies) {
                it.of("frequencies", &format!("{name} up to {}", *limit as f32))
                    .add("entries", frequency as f64);
            }
        }
        for (name, &value) in &self.savevalues {
            it.of("savevalues", name).add("value", value);
        }
        for (name, &is_set) in &self.switches {
            it.of("switches", name).add("value", is_set.into());
        }
        for (name, rows) in &self.matrices {
            for (row, values) in (1..).zip(rows) {
                for (column, &value) in (1..).zip(values) {
                    it.of("matrices", &format!("{name}({row},{column})")).add("value", value);
                }
            }
        }
        it.all
    }
}
