//! Changes to a deck that must change nothing in its results, tried on random diagrams.
//!
//! A fault in the rules seldom loses count of a message, but it does move a time. So each test
//! runs a diagram and a changed one, and compares all their figures. A failure is shrunk to a
//! small deck.
//!
//! `DSDS_SEEDS=5000` or `DSDS_SEEDS=200..300` chooses the diagrams. `DSDS_SHRINK=20` shrinks that
//! many failures with each symptom, and shows one of each shape. `DSDS_IGNORE=queue/wait,timeline`
//! looks past a fault in those figures, to find others.

mod check;
mod deck;
mod diagrams;
mod dice;
mod figures;
mod run;
mod shrink;

mod composites;
mod equivalents;
mod fast_paths;
mod features;
mod limits;
mod neutral_blocks;
mod order;
mod schedules;
mod time_scale;
