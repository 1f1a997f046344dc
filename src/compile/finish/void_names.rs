//! Finds names that can mean nothing where they stand, such as `queue` in a block that has none.
//!
//! These are warnings, since decks that use such names have always run.

use std::collections::HashMap;
use std::mem::discriminant;
use std::sync::Arc;

use itertools::Itertools;

use crate::deck::Problem;
use crate::expr::{Formula, Variable};
use crate::model::{Block, Mechanism, Symbols, Varies};

pub fn warnings(blocks: &[Block], symbols: &Symbols) -> Vec<Problem> {
    let mut warnings = Vec::new();
    // Many blocks may share one long formula, so each is gone through once.
    let mut known = HashMap::new();
    // A composite's own settings count where its inner blocks use them.
    for block in blocks.iter().filter(|block| !block.element.is_composite()) {
        for (key, scalar, span) in block.varying() {
            let read = known
                .entry(Arc::as_ptr(&scalar.formula))
                .or_insert_with(|| variables(&scalar.formula));
            for &variable in &*read {
                let Some((reason, fix)) = why_void(variable, block, key) else { continue };
                let name = match variable {
                    Variable::Attribute(index) => &symbols.attributes[index],
                    Variable::Priority => "priority",
                    Variable::Class => "class",
                    Variable::Age => "age",
                    Variable::Items => "items",
                    Variable::Queue => "queue",
                    Variable::Tries => "tries",
                    Variable::Size | Variable::Now | Variable::Shared(_) | Variable::Block(..) => {
                        continue;
                    }
                };
                let value = u8::from(variable == Variable::Items);
                let owner = block.array.as_ref().unwrap_or(&block.name);
                let cause = format!(
                    "`{name}` is always {value} in the `{key}` of `{owner}`, since {reason}"
                );
                warnings.push(Problem::at(span, cause, fix).into_warning());
            }
        }
    }
    warnings.dedup();
    warnings
}

/// The variables that a formula reads. The first attribute stands for all, as they are void alike.
fn variables(formula: &Formula) -> Vec<Variable> {
    formula.variables().into_iter().unique_by(discriminant).collect()
}

/// The reason and the fix, if `variable` can have only one value in the setting `key` of `block`.
fn why_void(variable: Variable, block: &Block, key: &str) -> Option<(&'static str, &'static str)> {
    use Mechanism::{Activity, Mux, Recorder, Server, Take};
    let makes_messages = block.mechanism().makes_messages();
    let is_void = match variable {
        Variable::Queue
            if matches!(block.mechanism(), Server | Activity | Mux | Recorder | Take) =>
        {
            false
        }
        Variable::Queue => {
            let fix = "name the block whose queue you mean, as in `queue(NAME)`";
            return Some(("that block has no queue", fix));
        }
        // A new message gets its class first, then its size and its priority. A console's
        // `think` comes last.
        Variable::Class => {
            key != "size" && block.element.parameters.get(key)?.varies == Varies::Randomly
        }
        Variable::Priority => makes_messages && key != "think",
        Variable::Age | Variable::Items | Variable::Tries | Variable::Attribute(_) => {
            makes_messages
        }
        Variable::Size | Variable::Now | Variable::Shared(_) | Variable::Block(..) => false,
    };
    let fix = "use a number, a distribution or `now` here; a block that a message passes can read the rest";
    is_void.then_some(("no message has that when it is worked out", fix))
}
