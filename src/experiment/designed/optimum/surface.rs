//! Quadratic surfaces over a region, and the best place that they promise.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use crate::engine::Seed;
use crate::experiment::designed::space::{Place, Space, moved};
use crate::experiment::designed::two_level;

/// With more factors, a design that tells every interaction apart would be too large.
const MOST_INTERACTING: usize = 6;

/// Less is better, and the excess over the limits counts before the score.
#[derive(PartialEq, PartialOrd)]
pub struct Merit {
    pub excess: f64,
    pub score: f64,
}

pub struct Region<'a> {
    space: &'a Space,
    centre: Place,
    /// Each factor that may move, with its bounds.
    ranges: Vec<(usize, f64, f64)>,
}

impl<'a> Region<'a> {
    pub fn around(space: &'a Space, centre: Place, active: &[usize], radius: f64) -> Self {
        let range = |&factor: &usize| {
            let axis = &space.axes[factor];
            let share = centre[factor];
            (factor, axis.snap(share - axis.reach(radius)), axis.snap(share + axis.reach(radius)))
        };
        Self { space, ranges: active.iter().map(range).collect(), centre }
    }

    /// `shares` are of the way through each range.
    fn place(&self, shares: impl IntoIterator<Item = f64>) -> Place {
        let mut place = self.centre.clone();
        for (&(factor, low, high), share) in self.ranges.iter().zip(shares) {
            place[factor] = self.space.axes[factor].snap(low + share * (high - low));
        }
        place
    }

    /// A central composite design, on the faces, and the leader's own neighbours along each factor.
    pub fn design(&self) -> Vec<Place> {
        let count = self.ranges.len();
        let corners = match count {
            0..=4 => two_level::factorial(count, None),
            5..=MOST_INTERACTING => two_level::factorial(count, Some(1 << (count - 1))),
            _ => two_level::plackett_burman(count),
        };
        let rows = corners.unwrap_or_default();
        let corners = rows.into_iter().map(|row| self.place(row.into_iter().map(f64::from)));
        let faces = self.ranges.iter().flat_map(|&(factor, low, high)| {
            // On a bound the leader is itself a face, so the middle gives the third level.
            let own = self.centre[factor];
            let level =
                move |end: f64| if (end - own).abs() < 1e-9 { (low + high) / 2.0 } else { end };
            [low, high].map(|end| moved(&self.centre, factor, level(end)))
        });
        corners.chain(faces).chain([self.centre.clone()]).collect()
    }

    /// Whether `place` is on an edge that is no bound of the whole space.
    pub fn has_on_edge(&self, place: &[f64]) -> bool {
        let is_on =
            |share: f64, edge: f64| (share - edge).abs() < 1e-9 && edge > 1e-9 && edge < 1.0 - 1e-9;
        self.ranges.iter().any(|&(at, low, high)| is_on(place[at], low) || is_on(place[at], high))
    }

    fn terms(&self, place: &[f64]) -> DVector<f64> {
        let code = |&(factor, low, high): &(usize, f64, f64)| {
            (place[factor] - self.centre[factor]) / (high - low).max(1e-9)
        };
        let coded: Vec<_> = self.ranges.iter().map(code).collect();
        let mut terms = [&[1.0], &coded[..]].concat();
        for (index, first) in coded.iter().enumerate() {
            let last = if coded.len() <= MOST_INTERACTING { coded.len() } else { index + 1 };
            terms.extend(coded[index..last].iter().map(|second| first * second));
        }
        DVector::from_vec(terms)
    }

    /// Each observation is a place with its score, and then its excess over each limit.
    pub fn promising(&self, observations: &[(Place, Vec<f64>)]) -> Option<Place> {
        let rows: Vec<_> =
            observations.iter().map(|(place, _)| self.terms(place).transpose()).collect();
        let figures = observations.iter().flat_map(|(_, figures)| figures.iter().copied());
        let values = DMatrix::from_row_iterator(rows.len(), observations.first()?.1.len(), figures);
        let decomposed = DMatrix::from_rows(&rows).try_svd(true, true, 1e-12, 1000)?;
        let surfaces = decomposed.solve(&values, 1e-9).ok()?.transpose();
        let merit = |place: &Place| {
            let figures = &surfaces * self.terms(place);
            let excess = figures.iter().skip(1).map(|excess| excess.max(0.0)).sum();
            Merit { excess, score: figures[0] }
        };
        // A surface costs nothing to try, so a random walk with shrinking steps will do.
        let mut random = Seed::new(0, 0).stream("", "surface");
        let mut best = self.centre.clone();
        let mut best_merit = merit(&best);
        let mut best_shares = vec![0.5; self.ranges.len()];
        for step in 0..4000 {
            let stride = 2.0 * 0.998f64.powi(step);
            let wander =
                |share: &f64| (share + stride * (random.random::<f64>() - 0.5)).clamp(0.0, 1.0);
            let shares: Vec<_> = best_shares.iter().map(wander).collect();
            let place = self.place(shares.iter().copied());
            if merit(&place) < best_merit {
                best_merit = merit(&place);
                best_shares = shares;
                best = place;
            }
        }
        Some(best)
    }
}
