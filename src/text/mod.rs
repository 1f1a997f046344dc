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

/// A control character in a user's text could steer the terminal. XML allows neither those, nor the
/// last two codes of its first plane.
pub fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), " ")
}
