//! Bounds what a deck may ask for, so that one past a limit is refused before it fills the memory.

use std::cell::Cell;

use super::{Problem, Problems, Span};
use crate::text::thousands;

const LONGEST_WORD: usize = 1 << 20;

/// A count that may not pass `most`. The error says `what` was counted, and gives the `fix`.
pub struct Allowance {
    most: usize,
    spent: Cell<usize>,
    what: &'static str,
    fix: &'static str,
}

impl Allowance {
    pub fn new(most: usize, what: &'static str, fix: &'static str) -> Self {
        Self { most, spent: Cell::new(0), what, fix }
    }

    /// The allowance for the text of one deck.
    pub(super) fn of_words() -> Self {
        let fix = "use `copies` for blocks that are alike, and a table for long lists";
        Self::new(4_000_000, "names, values and comments", fix)
    }

    /// What a text counts for, since a long one takes the room of several, and may be a list.
    pub fn weight(text: &str) -> usize {
        1 + text.len() / 64 + text.bytes().filter(|&byte| byte == b',').count()
    }

    /// Spends what `copies` of one word count for. A word that is too long ends the reading too.
    pub(super) fn spend_on(
        &self,
        text: &str,
        copies: usize,
        span: &Span,
        problems: &mut Problems,
    ) -> Option<()> {
        if text.len() > LONGEST_WORD {
            let cause = format!("this is longer than a value may be ({} MiB)", LONGEST_WORD >> 20);
            problems.stop_at(Problem::at(span, cause, "look for a quote that is not closed"));
            return None;
        }
        self.spend(copies * Self::weight(text), span, problems)
    }

    /// Gives nothing once the limit is passed. That is reported at `span`, and ends the reading.
    pub fn spend(&self, count: usize, span: &Span, problems: &mut Problems) -> Option<()> {
        self.spent.set(self.spent.get().saturating_add(count));
        if self.spent.get() <= self.most {
            return Some(());
        }
        let most = thousands::count(self.most as u64);
        let cause = format!("this takes the deck past {most} {}", self.what);
        problems.stop_at(Problem::at(span, cause, self.fix));
        None
    }
}
