//! `queue(db)` and its kin: figures of other blocks. The caller finds the blocks.

use std::fmt::Debug;

use super::{Aspect, Dimension, Scalar, Scope, Variable};
use crate::text::Objection;

/// Keeps the names that a scope's expressions read, since the blocks may not be built yet.
pub trait BlockSource: Debug + Send + Sync {
    /// The place of this reading among the model's, and its unit if that is known yet.
    fn refer_to(&self, aspect: Aspect, block: &str) -> (usize, Option<Dimension>);
}

/// `function` is one of [`Aspect::NAMES`].
pub fn read(
    scope: &Scope,
    function: &str,
    block: &str,
    further: &[f64],
) -> Result<Scalar, Objection> {
    let aspect = Aspect::ALL.into_iter().find(|aspect| aspect.name() == function);
    let Some((aspect, source)) = aspect.zip(scope.block_source()) else {
        let cause = format!("`{function}` cannot read a block here");
        return Err(Objection::new(
            cause,
            "put it in a setting of a block, or in a parameter of the deck",
        ));
    };
    if !further.is_empty() {
        let cause = format!("`{function}` takes one block");
        return Err(Objection::new(cause, format!("write `{function}(a) + {function}(b)`")));
    }
    let mut name = String::new();
    for part in block.split_inclusive(']') {
        let Some((array, index)) = part.strip_suffix(']').and_then(|it| it.split_once('[')) else {
            name += part;
            continue;
        };
        let Some(index) = scope.constant(index) else {
            let cause =
                format!("`{index}` is no fixed number, so it cannot choose a copy of `{array}`");
            let fix = format!(
                "choose from a list, as in `[{function}({array}[1]), {function}({array}[2])][{index}]`"
            );
            return Err(Objection::new(cause, fix));
        };
        name += &format!("{array}[{index}]");
    }
    let (place, dimension) = source.refer_to(aspect, &name);
    let mut scalar = Scalar::variable(Variable::Block(aspect, place));
    scalar.literal = false;
    Ok(dimension.map(|dimension| scalar.as_a(dimension)).unwrap_or(scalar))
}
