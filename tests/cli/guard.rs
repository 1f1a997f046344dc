//! Requirements and differences.
