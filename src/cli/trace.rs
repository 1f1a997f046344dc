//! `--trace`.
