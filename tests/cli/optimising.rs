//! Searching for the best point.
