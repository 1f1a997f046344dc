//! Text as people write it: encodings, spellings, dates and counts. It uses no other module.
//! A spelling that could mean two things is refused with an [`Objection`], and never guessed.

pub mod calendar;
pub mod encoding;
pub mod spelling;
pub mod thousands;

/// An error that does not know its place yet.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{cause}; {fix}")]
pub struct Objection {
    pub cause: String,
    pub fix: String,
}

impl Objection {
    pub fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { cause: cause.into(), fix: fix.into() }
    }
}
