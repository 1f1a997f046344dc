//! The factors of a design as columns of numbers, coded from -1 for low to 1 for high.

use indexmap::IndexSet;
use nalgebra::DVector;

use super::factors::number;
use super::file::{Experiment, Streams};

/// A term's name, and its value at each point.
pub type Column = (String, DVector<f64>);

/// The factors that vary. There are none if one has several levels that are not numbers.
pub fn coded(experiment: &Experiment) -> Vec<Column> {
    let mut columns = Vec::new();
    for (index, factor) in experiment.factors.iter().enumerate() {
        let levels = experiment.points.iter().map(|point| &point[index]);
        let mut values: Option<Vec<_>> = levels.clone().map(|level| number(level)).collect();
        let names: IndexSet<_> = factor.levels.iter().collect();
        if values.is_none() && names.len() <= 2 {
            values = levels.map(|level| Some(names.get_index_of(level)? as f64)).collect();
        }
        let Some(values) = values.map(DVector::from_vec) else { return Vec::new() };
        let (low, high) = (values.min(), values.max());
        if high > low {
            let code = |value: f64| (2.0 * value - low - high) / (high - low);
            columns.push((factor.name.clone(), values.map(code)));
        }
    }
    columns
}

/// For each point, whether it is in the second of two blocks that are orthogonal to the main effects.
pub fn second_block(experiment: &Experiment) -> Vec<bool> {
    let mut signs = DVector::repeat(experiment.points.len(), 1.0);
    if experiment.streams == Streams::SchrubenMargolin {
        let columns = coded(experiment);
        let mut product = signs.clone();
        // The longest product wins, since the blocks add their noise to that interaction.
        for (count, (_, column)) in (1..).zip(&columns) {
            product.component_mul_assign(column);
            let is_orthogonal = columns.iter().all(|(_, it)| it.dot(&product).abs() < 1e-9);
            if count >= 2 && is_orthogonal && product.sum().abs() < 1e-9 {
                signs.clone_from(&product);
            }
        }
    }
    signs.iter().map(|&sign| sign < 0.0).collect()
}
