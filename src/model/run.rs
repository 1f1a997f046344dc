//! The settings of a run.

use jiff::civil::DateTime;

use crate::deck::Word;
use crate::results::Report;

#[derive(Debug, Clone)]
pub struct Run {
    pub seed: u64,
    /// In seconds, with the warm-up; infinite if the deck sets none.
    pub duration: f64,
    pub warmup: f64,
    pub start: Option<DateTime>,
    pub reports: Vec<Report>,
    /// Blocks whose totals join the opening lines of the report.
    pub highlight: Vec<String>,
    /// The same, as written.
    pub highlight_words: Vec<Word>,
    /// As written. They name measures, so `measure` reads them once there is a model.
    pub require: Vec<Word>,
}
