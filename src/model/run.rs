//! The settings of a run.

use jiff::civil::DateTime;

use super::Bundle;
use crate::deck::Word;
use crate::results::Report;

#[derive(Debug, Clone)]
pub struct Run {
    pub seed: u64,
    /// In seconds, with the warm-up; infinite if the deck sets none.
    pub duration: f64,
    pub warmup: f64,
    /// At the duration only the sources stop, and the run goes on until it is empty.
    pub drain: bool,
    /// The run ends when it has delivered so many messages, with those of the warm-up.
    pub deliveries: Option<u64>,
    /// The ends of a stretch for which the timeline has fine slices too.
    pub zoom: Option<[f64; 2]>,
    /// It holds for each source that has none of its own.
    pub bundle: Option<Bundle>,
    pub start: Option<DateTime>,
    pub reports: Vec<Report>,
    /// Blocks whose totals join the opening lines of the report.
    pub highlight: Vec<String>,
    /// The same, as written.
    pub highlight_words: Vec<Word>,
    /// As written. They name measures, so `measure` reads them once there is a model.
    pub require: Vec<Word>,
}
