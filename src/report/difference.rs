//! What moved between two results, for reading.
