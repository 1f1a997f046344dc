//! The reports that a deck or a command can choose.

use serde::{Deserialize, Serialize};

use crate::text::spelling;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Report {
    Throughput,
    Transit,
    Paths,
    Delivery,
    Utilization,
    Queues,
    Storage,
    Losses,
    Timeline,
    Stopping,
    Autocorrelation,
}

/// The name to select by, and the title. The first nine are numbered.
const REPORTS: [(Report, &str, &str); 11] = [
    (Report::Throughput, "throughput", "Throughput"),
    (Report::Transit, "transit", "Transit time through each element"),
    (Report::Paths, "paths", "Point-to-point transit time"),
    (Report::Delivery, "delivery", "Origin-to-user transit time"),
    (Report::Utilization, "utilization", "Utilization"),
    (Report::Queues, "queues", "Queues"),
    (Report::Storage, "storage", "Storage"),
    (Report::Losses, "losses", "Lost data"),
    (Report::Timeline, "timeline", "Throughput timeline"),
    (Report::Stopping, "stopping", "The stopping rule's looks"),
    (Report::Autocorrelation, "autocorrelation", "Autocorrelation of the latest transit times"),
];

impl Report {
    pub fn all() -> impl Iterator<Item = Self> {
        REPORTS.iter().map(|&(report, ..)| report)
    }

    pub fn numbered() -> Vec<Self> {
        Self::all().filter(|report| report.number().is_some()).collect()
    }

    pub fn number(self) -> Option<usize> {
        Some(self as usize + 1).filter(|&number| number <= 9)
    }

    pub fn name(self) -> &'static str {
        REPORTS[self as usize].1
    }

    pub fn title(self) -> &'static str {
        REPORTS[self as usize].2
    }

    /// The reports that a name or number stands for, or else advice.
    pub fn select(word: &str) -> Result<Vec<Self>, String> {
        let is_named = |report: &Self| {
            spelling::same(report.name(), word)
                || word.parse().is_ok_and(|number| report.number() == Some(number))
        };
        match (Self::all().find(is_named), spelling::fold(word).as_str()) {
            (Some(report), _) => Ok(vec![report]),
            (None, "all") => Ok(Self::all().collect()),
            (None, "none" | "0") => Ok(Vec::new()),
            (None, number) if number.parse::<f64>().is_ok() => {
                Err("use a number from 1 to 9".to_owned())
            }
            (None, _) => Err(spelling::advice(
                word,
                REPORTS.iter().map(|(_, name, _)| *name).chain(["all", "none"]),
            )),
        }
    }
}
