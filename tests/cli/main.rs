//! Tests through the binary. They are one program, so that it is linked once.

mod analyze;
mod blocking;
mod commands;
mod control;
mod coverage;
mod decks;
mod diagnosis;
mod elements;
mod errors;
mod experiments;
mod library;
mod manual;
mod models;
mod own_elements;
mod properties;
mod replications;
mod reports;
mod resources;
mod stopping;
mod support;
mod tables;
mod theory;
