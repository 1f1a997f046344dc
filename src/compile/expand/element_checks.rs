//! Applies the conditions that an element declares on its parameters.

use std::cell::Cell;

use super::facts::Fact;
use crate::deck::Problems;
use crate::expr::{Expression, Scope};
use crate::model::{Block, Check, Element};
use crate::text::spelling::same;

/// The name for the number of targets in `out`.
const OUTPUTS: &str = "outputs";

/// A check, parsed once for all the blocks of an element and level.
pub struct Condition {
    index: usize,
    holds: Expression,
    reads: Vec<(String, Fact)>,
    reads_outputs: bool,
    /// It has held for a block that left all that it reads at the defaults.
    holds_by_default: Cell<bool>,
}

impl Condition {
    pub fn all(element: &Element, facts: &[(String, Fact)]) -> Vec<Self> {
        let is_known = |name: &str| facts.iter().any(|(known, _)| same(known, name));
        let prepare = |(index, check): (usize, &Check)| {
            let holds = Expression::parse(&check.holds, &is_known).ok()?;
            let names = holds.names();
            let is_read = |known: &str| names.iter().any(|name| same(known, name));
            let reads = facts.iter().filter(|(name, _)| is_read(name)).cloned().collect();
            let reads_outputs = is_read(OUTPUTS);
            Some(Self { index, holds, reads, reads_outputs, holds_by_default: Cell::new(false) })
        };
        element.checks.iter().enumerate().filter_map(prepare).collect()
    }

    /// A condition on a value that is unset, broken or random is passed over.
    pub fn apply(
        &self,
        block: &Block,
        facts: &[(String, Fact)],
        wired: usize,
        problems: &mut Problems,
    ) {
        let is_read = |index| self.reads.iter().any(|(_, fact)| fact.parameter() == index);
        let is_default = !self.reads_outputs && !block.places.iter().any(|&(at, _)| is_read(at));
        if is_default && self.holds_by_default.get() {
            return;
        }
        let value = scope_of(&self.reads, block, wired).value_of(&self.holds).ok();
        if value.and_then(|value| value.scalar().ok()?.constant()) != Some(0.0) {
            self.holds_by_default.update(|held| held || is_default);
            return;
        }
        let check = &block.element.checks[self.index];
        let scope = scope_of(facts, block, wired);
        let filled = |(index, part): (usize, &str)| match scope.constant(part) {
            // Single precision hides the rounding of sums such as 0.1 + 0.2.
            Some(value) if index % 2 == 1 => (value as f32).to_string(),
            _ => part.to_owned(),
        };
        let cause: String = check.cause.split(['{', '}']).enumerate().map(filled).collect();
        problems.error(block.place(&check.at), cause, &check.fix);
    }
}

fn scope_of(facts: &[(String, Fact)], block: &Block, wired: usize) -> Scope<'static> {
    let mut scope = Scope::default();
    scope.define_number(OUTPUTS, wired as f64);
    for (name, fact) in facts {
        scope.define(name, fact.about(block));
    }
    scope
}
