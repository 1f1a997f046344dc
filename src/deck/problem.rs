//! What is wrong with an input: the place, the cause and the fix.

use super::{Span, Word};
use crate::expr;
use crate::text::Objection;

/// Past this many, a deck has one fault repeated, and more would only bury the first.
const MOST_KEPT: usize = 100;

#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    pub is_error: bool,
    pub span: Option<Span>,
    pub cause: String,
    pub fix: String,
    /// The earlier place that this one clashes with.
    pub first: Option<Span>,
    /// Its place is in an element's file, and its fix says for which block.
    pub names_its_block: bool,
    /// The text is sound in its language, but outside our subset. No other complaint should replace this.
    pub is_unsupported: bool,
}

impl Problem {
    pub fn unplaced(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            is_error: true,
            span: None,
            cause: cause.into(),
            fix: fix.into(),
            first: None,
            names_its_block: false,
            is_unsupported: false,
        }
    }

    pub fn at(span: &Span, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { span: Some(span.clone()), ..Self::unplaced(cause, fix) }
    }

    /// The innermost block that is named is the one that counts.
    pub fn in_block(self, name: &str) -> Self {
        if self.names_its_block {
            return self;
        }
        Self { fix: format!("{} (in block `{name}`)", self.fix), names_its_block: true, ..self }
    }

    pub fn into_unsupported(self) -> Self {
        Self { is_unsupported: true, ..self }
    }

    pub fn into_warning(self) -> Self {
        Self { is_error: false, ..self }
    }
}

/// The problems of one input. A cause is kept once for each place, and at most [`MOST_KEPT`] of
/// each kind are kept, so a huge deck with one fault repeated is still checked quickly.
#[derive(Debug, Clone, Default)]
pub struct Problems {
    kept: Vec<Problem>,
    errors: usize,
    warnings: usize,
    is_past_a_limit: bool,
}

impl Problems {
    pub fn add(&mut self, problem: Problem) {
        if self.has_stopped() {
            return;
        }
        let is_new = !self.has(problem.span.as_ref(), &problem.cause);
        let count = if problem.is_error { &mut self.errors } else { &mut self.warnings };
        if *count >= MOST_KEPT {
            *count += 1;
        } else if is_new {
            *count += 1;
            self.kept.push(problem);
        }
    }

    fn has(&self, span: Option<&Span>, cause: &str) -> bool {
        self.kept.iter().any(|kept| kept.span.as_ref() == span && kept.cause == cause)
    }

    /// Adds an error after which nothing more can be read.
    pub fn stop_at(&mut self, problem: Problem) {
        self.add(problem);
        self.is_past_a_limit = true;
    }

    /// Whether the search for errors should end. No more are taken.
    pub fn has_stopped(&self) -> bool {
        self.is_past_a_limit || self.is_full()
    }

    /// Each copy of a block would find the same error again, and seek the same advice.
    pub fn has_error_within(&self, span: &Span) -> bool {
        let is_within = |own: &Span| span.start <= own.start && own.end <= span.end;
        let mut errors = self.kept.iter().filter(|kept| kept.is_error);
        self.errors > 0 && errors.any(|error| error.span.as_ref().is_some_and(is_within))
    }

    pub fn error(&mut self, span: &Span, cause: impl Into<String>, fix: impl Into<String>) {
        self.add(Problem::at(span, cause, fix));
    }

    pub fn warn(&mut self, span: &Span, cause: impl Into<String>, fix: impl Into<String>) {
        self.add(Problem::at(span, cause, fix).into_warning());
    }

    /// `what` stands at `span`, and at `first` too.
    pub fn repeated(&mut self, span: &Span, first: &Span, what: &str) {
        let problem =
            Problem::at(span, format!("{what} is given twice"), "remove or rename one of them");
        self.add(Problem { first: Some(first.clone()), ..problem });
    }

    /// `word` is not among the `known` names.
    pub fn unknown<'a>(
        &mut self,
        word: &Word,
        cause: String,
        known: impl IntoIterator<Item = &'a str> + Clone,
    ) {
        // Searching a huge deck for advice that nobody will see would take quadratic time.
        if !self.has_stopped() && !self.has(Some(&word.span), &cause) {
            self.error(&word.span, cause, crate::text::spelling::advice(&word.text, known));
        }
    }

    /// The value of `result`, or else its objection reported at `span`.
    pub fn accept<T>(&mut self, span: &Span, result: Result<T, Objection>) -> Option<T> {
        if let Err(objection) = &result {
            self.error(span, &objection.cause, &objection.fix);
        }
        result.ok()
    }

    /// The value of `result`, or else its error reported within the expression that `word` holds.
    pub fn accept_in<T>(&mut self, word: &Word, result: Result<T, expr::Error>) -> Option<T> {
        if let Err(expr::Error::Invalid { span, cause, fix }) = &result {
            self.error(&word.place(span.clone()), cause, fix);
        }
        result.ok()
    }

    /// Takes over the problems of `other`, changed to suit their new place.
    pub fn adopt(&mut self, other: Self, change: impl Fn(Problem) -> Problem) {
        for problem in other.kept {
            self.add(change(problem));
        }
        self.is_past_a_limit |= other.is_past_a_limit;
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Whether there may be more errors than were counted.
    pub fn is_full(&self) -> bool {
        self.errors >= MOST_KEPT
    }

    /// How many warnings were counted but not kept.
    pub fn left_out(&self) -> usize {
        self.errors + self.warnings - self.kept.len()
    }

    pub fn in_source_order(&self) -> Vec<&Problem> {
        let mut sorted: Vec<_> = self.kept.iter().collect();
        sorted.sort_by_key(|problem| problem.span.as_ref().map_or(usize::MAX, |span| span.start));
        sorted
    }
}
