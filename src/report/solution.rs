//! Exact answers, for reading.
