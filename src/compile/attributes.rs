//! What the expressions of a model read: attributes, and measured columns.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use crate::deck::{Problem, Span};
use crate::expr::{Distribution, Formula, Operator, Variable};
use crate::model::{Block, Kind, Setting, Symbols};
use crate::table::Field;

/// Who reads each attribute and each measured column, so that warnings can point at them.
#[derive(Default)]
pub struct Reads<'a> {
    /// For each attribute that is read, the first place that reads it.
    attributes: BTreeMap<usize, &'a Span>,
    /// The numbers by which expressions multiply each attribute: 0.001 for `elapsed ms`.
    factors: HashMap<usize, Vec<f64>>,
    /// The blocks that draw from each column, which is known by where its values lie.
    columns: HashMap<*const f64, Vec<(&'a Block, &'a Span)>>,
}

impl<'a> Reads<'a> {
    /// A composite's own settings count where its inner blocks use them.
    pub fn of(blocks: impl Iterator<Item = &'a Block>) -> Self {
        let mut reads = Self::default();
        // Many blocks may share one long formula, so each is gone through once.
        let mut known: HashMap<*const Formula, Vec<*const f64>> = HashMap::new();
        for block in blocks.filter(|block| !block.element.is_composite()) {
            for (_, scalar, span) in block.varying() {
                let columns = known
                    .entry(Arc::as_ptr(&scalar.formula))
                    .or_insert_with(|| reads.go_through(&scalar.formula, span));
                for &column in &*columns {
                    reads.columns.entry(column).or_default().push((block, span));
                }
            }
        }
        reads
    }

    pub fn has_attribute(&self, index: usize) -> bool {
        self.attributes.contains_key(&index)
    }

    /// Notes the attributes of a formula, and gives its columns.
    fn go_through(&mut self, formula: &Formula, span: &'a Span) -> Vec<*const f64> {
        let mut columns = Vec::new();
        let mut seen = HashSet::new();
        let mut pending = vec![(formula, 1.0_f64)];
        while let Some((part, factor)) = pending.pop() {
            match part {
                Formula::Draw(Distribution::Empirical(values)) => columns.push(values.as_ptr()),
                Formula::Variable(Variable::Attribute(index)) => {
                    self.attributes.entry(*index).or_insert(span);
                    let factors = self.factors.entry(*index).or_default();
                    if !factors.contains(&factor) && factors.len() < 100 {
                        factors.push(factor);
                    }
                }
                _ => {}
            }
            // Each factor around an attribute counts, and so do their products. A huge formula
            // could have too many, so there a part is only looked at once more.
            let factors = match fixed_factor(part) {
                _ if seen.len() > 100_000 => [1.0; 3],
                Some(own) => [factor, own, own * factor],
                None => [factor; 3],
            };
            for factor in factors {
                let is_new =
                    |inner: &&Formula| seen.insert((std::ptr::from_ref(*inner), factor.to_bits()));
                pending.extend(part.parts().filter(is_new).map(|inner| (inner, factor)));
            }
        }
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    pub fn factors_of(&self, attribute: usize) -> &[f64] {
        self.factors.get(&attribute).map_or(&[], Vec::as_slice)
    }

    pub fn drawing_from(&self, values: &[f64]) -> impl Iterator<Item = (&'a Block, &'a Span)> {
        self.columns.get(&values.as_ptr()).into_iter().flatten().copied()
    }
}

/// The fixed number by which a formula multiplies its other part, if it does.
fn fixed_factor(formula: &Formula) -> Option<f64> {
    match formula {
        Formula::Binary(Operator::Divide, _, right) => Some(1.0 / right.constant()?),
        Formula::Binary(Operator::Multiply, left, right) => left.constant().or(right.constant()),
        _ => None,
    }
}

/// A warning for each attribute that is read, but that no block and no table sets.
pub fn never_set(blocks: &[Block], symbols: &Symbols) -> Vec<Problem> {
    if symbols.attributes.is_empty() {
        return Vec::new();
    }
    let mut unset = Reads::of(blocks.iter()).attributes;
    for block in blocks.iter().filter(|block| !block.element.is_composite()) {
        for (parameter, setting) in block.element.parameters.values().zip(&block.settings) {
            if let (Kind::Attribute, Setting::Block(index)) = (parameter.kind, setting) {
                unset.remove(index);
            }
        }
        for (field, _) in block.table("trace").iter().flat_map(|table| &table.fields) {
            if let Field::Attribute(index) = field {
                unset.remove(index);
            }
        }
    }
    let mut warnings = Vec::new();
    for (index, span) in unset {
        let name = &symbols.attributes[index];
        let cause = format!("nothing sets attribute `{name}`, so it is always 0");
        let fix = format!(
            "set it in an `assign` block, or give it a column of a trace, as in `columns = [\"{name} = HEADER\"]`"
        );
        warnings.push(Problem::at(span, cause, fix).into_warning());
    }
    warnings
}
