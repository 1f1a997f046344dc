//! `dsds diagram`.

use super::status::{Fault, Outcome};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn execute(_: &Arguments) -> Outcome {
    Err(Fault::bad_input("`dsds diagram` is not built yet", ""))
}
