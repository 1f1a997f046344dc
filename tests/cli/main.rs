//! Tests through the binary. They are one program, so that it is linked once.

mod blocking;
mod commands;
mod decks;
mod elements;
mod errors;
mod manual;
mod models;
mod properties;
mod reports;
mod resources;
mod stopping;
mod support;
mod theory;
