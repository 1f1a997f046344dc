//! What a user should know before trusting a run's figures.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Whole sentences, with what they are about. JSON has only the sentences.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Warning {
    pub topic: Topic,
    pub text: String,
}

/// Two warnings with one topic say the same, though their figures may differ. A number is a block's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Topic {
    /// The deck's own warning with this number, which was given when it was checked.
    Deck(usize),
    Stopped,
    Unfinished,
    /// Of a THRUOT, or of the run's intervals as a whole.
    Intervals,
    NoSamples,
    Stranded(usize),
    InWarmUp,
    WindowsEnded(usize),
    StoodStill(usize),
    LostTerminals(usize),
    Bundles,
    /// Only its text is known, as when it is read back from JSON.
    Other,
}

impl Topic {
    /// Whether it tells of the course of one run, and not of its deck or its precision.
    pub fn is_of_what_happened(self) -> bool {
        matches!(
            self,
            Self::Stranded(_)
                | Self::InWarmUp
                | Self::StoodStill(_)
                | Self::LostTerminals(_)
                | Self::Bundles
        )
    }
}

impl Warning {
    pub fn new(topic: Topic, text: impl Into<String>) -> Self {
        Self { topic, text: text.into() }
    }
}

impl From<String> for Warning {
    fn from(text: String) -> Self {
        Self::new(Topic::Other, text)
    }
}

impl From<Warning> for String {
    fn from(warning: Warning) -> Self {
        warning.text
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}
