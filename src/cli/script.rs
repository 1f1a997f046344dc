//! `dsds script`.

use super::status::{Fault, Outcome};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn execute(_: &Arguments) -> Outcome {
    Err(Fault::bad_input("`dsds script` is not built yet", ""))
}
