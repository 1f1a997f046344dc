//! What the unit tests of this module share.

use std::path::Path;

use crate::compile::Input;
use crate::model::Model;

/// The model of these lines under `[blocks]`.
#[track_caller]
pub fn model_of(blocks: &str) -> Model {
    let deck = format!("[blocks]\n{blocks}");
    let mut input = Input::read(Path::new("deck.toml"), deck.as_bytes());
    input.model().unwrap_or_else(|| panic!("{deck}\n{:?}", input.problems))
}
