//! The progress bar. It shows only on a terminal, and only once a run has taken a while.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;

pub struct Progress {
    started: Instant,
    next_draw: Duration,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new() -> Self {
        Self { started: Instant::now(), next_draw: Duration::from_millis(500), bar: None }
    }

    /// `state` gives the share that is done, if known, and a few words. It is asked only when needed.
    pub fn update(&mut self, state: impl FnOnce() -> (Option<f64>, String)) {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_draw {
            return;
        }
        self.next_draw = elapsed + Duration::from_millis(100);
        let (share, words) = state();
        let gauge = if share.is_some() { "{bar:30} {percent:>3}% " } else { "{spinner}" };
        let bar = self.bar.get_or_insert_with(|| ProgressBar::new(STEPS));
        if let Ok(style) = ProgressStyle::with_template(&format!("{gauge} {{wide_msg}}")) {
            bar.set_style(style);
        }
        bar.set_message(words);
        bar.set_position((share.unwrap_or(0.0) * STEPS as f64) as u64);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
