//! Effects, interactions and a response surface, by least squares on factors coded from -1 to 1.

use indexmap::{IndexMap, IndexSet};
use nalgebra::{DMatrix, DVector};

use super::designs::number;
use super::file::{Design, Experiment, Streams};
use super::trials::Trials;
use crate::results::{Estimated, Fit, Term};
use crate::stats::Tally;

const MOST_TERMS: usize = 300;

/// A term's name, and its value at each point.
type Column = (String, DVector<f64>);

/// The factors that vary. There are none if one has several levels that are not numbers.
fn coded(experiment: &Experiment) -> Vec<Column> {
    let code = |(index, factor): (usize, &super::file::Factor)| {
        let levels: IndexSet<_> = factor.levels.iter().collect();
        let by_number: Option<Vec<_>> =
            experiment.points.iter().map(|point| number(&point[index])).collect();
        let by_order = || {
            experiment
                .points
                .iter()
                .map(|point| {
                    Some(levels.get_index_of(&point[index]).filter(|_| levels.len() <= 2)? as f64)
                })
                .collect()
        };
        let values = DVector::from_vec(by_number.or_else(by_order)?);
        let (low, high) = (values.min(), values.max());
        Some((high > low).then(|| {
            (factor.name.clone(), values.map(|value| (2.0 * value - low - high) / (high - low)))
        }))
    };
    experiment
        .factors
        .iter()
        .enumerate()
        .map(code)
        .collect::<Option<Vec<_>>>()
        .unwrap_or_default()
        .into_iter()
        .flatten()
        .collect()
}

/// For each point, whether it is in the second of two blocks that are orthogonal to the main effects.
pub fn second_block(experiment: &Experiment) -> Vec<bool> {
    let columns = if experiment.streams == Streams::SchrubenMargolin {
        coded(experiment)
    } else {
        Vec::new()
    };
    let ones = DVector::repeat(experiment.points.len(), 1.0);
    // The longest product, since the blocks add their noise to that interaction.
    let product = |count: usize| {
        columns[..count]
            .iter()
            .fold(ones.clone(), |product, (_, column)| product.component_mul(column))
    };
    let is_orthogonal = |product: &DVector<f64>| {
        product.sum().abs() < 1e-9
            && columns.iter().all(|(_, column)| column.dot(product).abs() < 1e-9)
    };
    (2..=columns.len())
        .rev()
        .map(product)
        .find(is_orthogonal)
        .unwrap_or(ones)
        .iter()
        .map(|&sign| sign < 0.0)
        .collect()
}

/// The terms that the design can tell apart, each with those that it cannot tell from it.
fn terms(experiment: &Experiment) -> Vec<(Column, Vec<String>)> {
    let main = coded(experiment);
    let mut candidates = vec![("centre".to_owned(), DVector::repeat(experiment.points.len(), 1.0))];
    candidates.extend(main.iter().cloned());
    // A screening design spreads each interaction thinly over all main effects.
    for (index, (first, left)) in main
        .iter()
        .enumerate()
        .filter(|_| experiment.design != Design::PlackettBurman && main.len() <= 20)
    {
        let is_curved = left.iter().any(|value| value.abs() < 1.0 - 1e-9);
        candidates.extend(
            main[index + usize::from(!is_curved)..]
                .iter()
                .map(|(second, right)| (format!("{first} × {second}"), left.component_mul(right))),
        );
    }
    let mut kept: Vec<(Column, Vec<String>)> = Vec::new();
    let mut basis: Vec<DVector<f64>> = Vec::new();
    for (name, column) in candidates.into_iter().take(MOST_TERMS) {
        let rest = basis.iter().fold(column.clone(), |rest, unit| &rest - unit * unit.dot(&rest));
        let likeness =
            |other: &DVector<f64>| other.dot(&column).abs() / (other.norm() * column.norm());
        if rest.norm() > 1e-6 * column.norm() {
            basis.push(rest.normalize());
            kept.push(((name, column), Vec::new()));
        } else if let Some((_, aliases)) =
            kept.iter_mut().max_by(|a, b| likeness(&a.0.1).total_cmp(&likeness(&b.0.1)))
        {
            aliases.push(name);
        }
    }
    kept
}

/// The design's columns, and the weights of the points in each coefficient.
fn least_squares(terms: &[(Column, Vec<String>)]) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
    let design = DMatrix::from_columns(
        &terms.iter().map(|((_, column), _)| column.clone()).collect::<Vec<_>>(),
    );
    let weights = (design.transpose() * &design).cholesky()?.solve(&design.transpose());
    Some((design, weights))
}

/// None where a point has failed, since the rest would no longer be the design.
pub fn fits(trials: &Trials) -> IndexMap<String, Fit> {
    let (terms, confidence) = (terms(trials.experiment), trials.experiment.confidence);
    let is_whole =
        terms.len() > 1 && trials.observed.iter().all(|observed| observed.failure.is_none());
    let Some((design, weights)) = least_squares(&terms).filter(|_| is_whole) else {
        return IndexMap::new();
    };
    let fit = |response: usize| {
        let points = 0..design.nrows();
        let values = DMatrix::from_row_iterator(
            points.len(),
            trials.replications,
            points.clone().flat_map(|point| trials.observations(point, response)),
        );
        let coefficients = &weights * &values;
        let estimate = |rows: &DMatrix<f64>, row: usize, confidence| {
            Estimated::of(&rows.row(row).iter().copied().collect(), confidence)
        };
        let term = |(row, ((name, _), aliases)): (usize, &(Column, Vec<String>))| {
            let coefficient = estimate(&coefficients, row, confidence);
            let is_square = name.split_once(" × ").is_some_and(|(first, second)| first == second);
            let effect = (row > 0 && !is_square).then_some(Estimated {
                mean: 2.0 * coefficient.mean,
                half_width: 2.0 * coefficient.half_width,
            });
            Term { name: name.clone(), coefficient, effect, aliases: aliases.clone() }
        };
        let mut terms: Vec<_> = terms.iter().enumerate().map(term).collect();
        terms[1..].sort_by(|a, b| b.coefficient.mean.abs().total_cmp(&a.coefficient.mean.abs()));
        // Each point's residual is tested, with the chance of any false alarm shared among them.
        let (residuals, strict) =
            (&values - &design * &coefficients, 1.0 - (1.0 - confidence) / points.len() as f64);
        let misses: Vec<_> = points.map(|point| estimate(&residuals, point, strict)).collect();
        let rounding = 1e-9 * values.amax();
        let lacks_fit = misses.iter().any(|miss| miss.mean.abs() > miss.half_width + rounding);
        let largest_residual = misses.iter().map(|miss| miss.mean.abs()).fold(0.0, f64::max);
        Fit {
            terms,
            lacks_fit: (design.nrows() > design.ncols()).then_some(lacks_fit),
            largest_residual,
        }
    };
    trials.kinds.keys().enumerate().map(|(index, name)| (name.clone(), fit(index))).collect()
}

/// For each response, the variance that independent runs would have had, over the one measured.
pub fn variance_reduction(trials: &Trials) -> IndexMap<String, f64> {
    let sound: Vec<_> = (0..trials.observed.len())
        .filter(|&point| trials.observed[point].failure.is_none())
        .collect();
    let contrasts: Vec<Vec<(usize, f64)>> = match trials.experiment.streams {
        Streams::Independent => Vec::new(),
        Streams::Antithetic => sound.iter().map(|&point| vec![(point, 1.0)]).collect(),
        Streams::Common => {
            sound.windows(2).map(|pair| vec![(pair[0], -1.0), (pair[1], 1.0)]).collect()
        }
        Streams::SchrubenMargolin => coded(trials.experiment)
            .iter()
            .map(|(_, column)| sound.iter().map(|&point| (point, column[point])).collect())
            .collect(),
    };
    let ratio = |response: usize| {
        let alone = |&(point, weight): &(usize, f64)| {
            weight
                * weight
                * trials.observed[point].runs[response]
                    .iter()
                    .copied()
                    .collect::<Tally>()
                    .variance()
        };
        let independent = contrasts.iter().flatten().map(alone).sum::<f64>()
            / trials.runs_in_a_replication() as f64;
        let measured: f64 = contrasts
            .iter()
            .map(|weights| trials.contrast(weights.iter().copied(), response).tally.variance())
            .sum();
        (independent > 0.0).then(|| (independent / measured).min(1e6))
    };
    trials
        .kinds
        .keys()
        .enumerate()
        .filter_map(|(index, name)| Some((name.clone(), ratio(index)?)))
        .collect()
}
