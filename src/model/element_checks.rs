//! Applies the conditions that an element declares on its parameters.

use super::Block;
use crate::deck::Problems;
use crate::expr::Scope;

/// A condition on a value that is unset, broken or random is passed over.
pub fn check(block: &Block, wired: usize, problems: &mut Problems) {
    if block.element.checks.is_empty() {
        return;
    }
    let mut scope = Scope::default();
    scope.define_number("outputs", wired as f64);
    block.define_settings(&mut scope);
    let number = |text: &str| scope.constant(text);
    for check in block.element.checks.iter().filter(|check| number(&check.holds) == Some(0.0)) {
        let filled = |(index, part): (usize, &str)| match number(part).filter(|_| index % 2 == 1) {
            // Single precision hides the rounding of sums such as 0.1 + 0.2.
            Some(value) => (value as f32).to_string(),
            None => part.to_owned(),
        };
        let cause: String = check.cause.split(['{', '}']).enumerate().map(filled).collect();
        problems.error(block.place(&check.at), cause, &check.fix);
    }
}
