//! Makes each name of an array of blocks, or of its copy, the name of one block.

use std::collections::HashMap;
use std::ops::Range;

use crate::deck::{Allowance, Block, Entry, Problems, Value, Word};
use crate::expr::Scope;
use crate::text::spelling::fold;

/// The arrays of a diagram, as one of its blocks sees them.
pub struct Targets<'a> {
    /// The length of each array, by its folded name.
    pub arrays: &'a HashMap<String, usize>,
    pub scope: &'a Scope<'a>,
    /// The index of the block that is naming, and the length of its array.
    pub copy: Option<(usize, usize)>,
}

impl Targets<'_> {
    pub fn resolve(
        &self,
        block: &mut Block,
        allowance: &Allowance,
        problems: &mut Problems,
    ) -> Option<()> {
        for Entry { key, value, .. } in &mut block.entries {
            let is_out = key.is("out");
            self.pick(value, is_out);
            if is_out && value.items().iter().any(|item| self.copies_named(item).is_some()) {
                let mut items = Vec::new();
                for item in value.items() {
                    let Some((word, dot, indices)) = self.copies_named(item) else {
                        items.push(item.clone());
                        continue;
                    };
                    let cost = (indices.len() - 1) * Allowance::weight(&word.text);
                    allowance.spend(cost, &word.span, problems)?;
                    let (name, pin) = word.text.split_at(dot);
                    let copy =
                        |index| Word::new(format!("{name}[{index}]{pin}"), word.span.clone());
                    items.extend(indices.map(copy).map(Value::Text));
                }
                *value = Value::gather(items, value.span());
            }
        }
        Some(())
    }

    /// An array stands for all its copies, or, to an array as long, for the one of the same index.
    /// Their indices come with the target, and the place in it at which the array's name ends.
    fn copies_named<'v>(&self, item: &'v Value) -> Option<(&'v Word, usize, Range<usize>)> {
        let Value::Text(word) = item else { return None };
        let dot = word.text.rfind('.').unwrap_or(word.text.len());
        let indices = match (*self.arrays.get(&fold(&word.text[..dot]))?, self.copy) {
            (length, Some((index, own_length))) if length == own_length => index..index + 1,
            (length, _) => 1..length + 1,
        };
        Some((word, dot, indices))
    }

    /// Works out `link[index + 1]`, and in a target `mux.in[index]`.
    fn pick(&self, item: &mut Value, is_target: bool) {
        match item {
            Value::List(items, _) => {
                for item in items {
                    self.pick(item, is_target);
                }
            }
            Value::Text(Word { text, .. }) if text.contains('[') => {
                let picked =
                    |part: &str| self.picked(part, is_target).unwrap_or_else(|| part.to_owned());
                *text = text.split_inclusive(']').map(picked).collect();
            }
            _ => {}
        }
    }

    fn picked(&self, part: &str, is_target: bool) -> Option<String> {
        let (name, index) = part.strip_suffix(']')?.split_once('[')?;
        if self.arrays.contains_key(&fold(name)) && (is_target || !self.scope.has(name)) {
            Some(format!("{name}[{}]", self.scope.constant(index)?))
        } else if is_target && name.contains('.') {
            Some(format!("{name}{}", self.scope.constant(index)?))
        } else {
            None
        }
    }
}
