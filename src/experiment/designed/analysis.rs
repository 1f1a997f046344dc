//! Effects, interactions and a response surface, by least squares on factors coded from -1 to 1.

use indexmap::IndexMap;
use nalgebra::{DMatrix, DVector};

use super::coding::coded;
use super::designs::Design;
use super::file::{Experiment, Streams};
use super::trials::Trials;
use crate::results::{Estimated, Fit, Term};
use crate::stats::Tally;

const MOST_TERMS: usize = 300;

/// A term that the design can estimate, with those that it cannot tell from it.
struct Estimable {
    name: String,
    column: DVector<f64>,
    aliases: Vec<String>,
}

fn terms(experiment: &Experiment) -> Vec<Estimable> {
    let main = coded(experiment);
    let mut candidates = vec![("centre".to_owned(), DVector::repeat(experiment.points.len(), 1.0))];
    candidates.extend(main.iter().cloned());
    // A screening design spreads each interaction thinly over all main effects.
    if experiment.design != Design::PlackettBurman && main.len() <= 20 {
        for (index, (first, left)) in main.iter().enumerate() {
            // A factor has a square only if it has a level between its ends.
            let is_curved = left.iter().any(|value| value.abs() < 1.0 - 1e-9);
            for (second, right) in &main[index + usize::from(!is_curved)..] {
                candidates.push((format!("{first} × {second}"), left.component_mul(right)));
            }
        }
    }
    let mut kept: Vec<Estimable> = Vec::new();
    let mut basis: Vec<DVector<f64>> = Vec::new();
    for (name, column) in candidates.into_iter().take(MOST_TERMS) {
        let rest = basis.iter().fold(column.clone(), |rest, unit| &rest - unit * unit.dot(&rest));
        let likeness =
            |it: &Estimable| it.column.dot(&column).abs() / (it.column.norm() * column.norm());
        if rest.norm() > 1e-6 * column.norm() {
            basis.push(rest.normalize());
            kept.push(Estimable { name, column, aliases: Vec::new() });
        } else if let Some(like) =
            kept.iter_mut().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        {
            like.aliases.push(name);
        }
    }
    kept
}

/// The design's columns, and the weights of the points in each coefficient.
fn least_squares(terms: &[Estimable]) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
    let columns: Vec<_> = terms.iter().map(|term| term.column.clone()).collect();
    let design = DMatrix::from_columns(&columns);
    let weights = (design.transpose() * &design).cholesky()?.solve(&design.transpose());
    Some((design, weights))
}

/// A fit for each response. There are none if a point has failed, since the rest are no design.
/// Nor is there one for a response that cannot be trusted at some point.
pub fn fits(trials: &Trials) -> IndexMap<String, Fit> {
    let experiment = trials.experiment;
    let terms = terms(experiment);
    let points = 0..trials.observed.len();
    let is_whole = terms.len() > 1 && points.clone().all(|point| trials.is_sound(point));
    let Some((design, weights)) = least_squares(&terms).filter(|_| is_whole) else {
        return IndexMap::new();
    };
    let estimate = |rows: &DMatrix<f64>, row: usize, confidence| {
        Estimated::of(&rows.row(row).iter().copied().collect(), confidence)
    };
    let fit = |response: usize| {
        let values = points.clone().flat_map(|point| trials.observations(point, response));
        let values = DMatrix::from_row_iterator(points.len(), trials.replications, values);
        let coefficients = &weights * &values;
        let doubts: Vec<_> =
            points.clone().map(|it| trials.evidence(it).doubt(response).allowance()).collect();
        let term = |(row, Estimable { name, aliases, .. }): (usize, &Estimable)| {
            let mut coefficient = estimate(&coefficients, row, experiment.confidence);
            let doubts = weights
                .row(row)
                .into_iter()
                .zip(&doubts)
                .map(|(it, doubt)| it.abs() * doubt)
                .sum::<f64>();
            coefficient.half_width += doubts;
            let is_square = name.split_once(" × ").is_some_and(|(first, second)| first == second);
            // An effect is the change from -1 to 1.
            let Estimated { mean, half_width } = coefficient;
            let effect = Estimated { mean: 2.0 * mean, half_width: 2.0 * half_width };
            let effect = (row > 0 && !is_square).then_some(effect);
            Term { name: name.clone(), coefficient, effect, aliases: aliases.clone() }
        };
        let mut terms: Vec<_> = terms.iter().enumerate().map(term).collect();
        terms[1..].sort_by(|a, b| b.coefficient.mean.abs().total_cmp(&a.coefficient.mean.abs()));
        // Each point's residual is tested, with the chance of any false alarm shared among them.
        let residuals = &values - &design * &coefficients;
        let strict = experiment.confidence_among(points.len());
        let misses: Vec<_> = points.clone().map(|it| estimate(&residuals, it, strict)).collect();
        let rounding = 1e-9 * values.amax();
        let lacks_fit = misses.iter().any(|miss| miss.mean.abs() > miss.half_width + rounding);
        let lacks_fit = (design.nrows() > design.ncols()).then_some(lacks_fit);
        let largest_residual = misses.iter().map(|miss| miss.mean.abs()).fold(0.0, f64::max);
        Fit { terms, lacks_fit, largest_residual }
    };
    let is_trusted = |&(response, _): &_| points.clone().all(|it| trials.is_trusted(it, response));
    let trusted = trials.kinds.keys().enumerate().filter(is_trusted);
    trusted.map(|(index, name)| (name.clone(), fit(index))).collect()
}

/// For each response, the variance that independent runs would have had, over the one measured.
pub fn variance_reduction(trials: &Trials) -> IndexMap<String, f64> {
    let sound = trials.sound_points();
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
    let mut ratios = IndexMap::new();
    for (response, name) in trials.kinds.keys().enumerate() {
        let alone = |&(point, weight): &(usize, f64)| {
            let runs = trials.evidence(point).values(response, trials.experiment.confidence);
            let runs: Tally = runs.into_iter().collect();
            weight * weight * runs.variance()
        };
        let independent = contrasts.iter().flatten().map(alone).sum::<f64>()
            / trials.experiment.runs_in_a_replication() as f64;
        let together = contrasts.iter().map(|it| trials.contrast(it, response));
        let measured: f64 = together.map(|contrast| contrast.tally.variance()).sum();
        if independent > 0.0 {
            ratios.insert(name.clone(), (independent / measured).min(1e6));
        }
    }
    ratios
}
