//! Seeks the best point within bounds and limits: screening, then response surfaces over a region
//! that moves and shrinks, and last a check on streams that the search has not seen.

mod confirmation;
mod surface;

use itertools::Itertools;

use super::aim::Objective;
use super::space::{Place, Space, ends, moved};
use super::trials::Trials;
use crate::results::findings::Search;
use crate::text::Objection;
use surface::{Merit, Region};

const MOST_ROUNDS: usize = 40;
/// A search ends once its region reaches less than this share of each factor's range.
const SMALLEST_RADIUS: f64 = 0.01;
/// Screening drops a factor whose effects are all below this share of the largest.
const NEGLIGIBLE: f64 = 0.02;

struct Optimizer<'t, 'a> {
    trials: &'t mut Trials<'a>,
    space: &'t Space,
    objective: Objective,
    /// The points that have led.
    path: Vec<usize>,
}

pub fn seek(trials: &mut Trials, objective: Objective) -> Result<Search, Objection> {
    let experiment = trials.experiment;
    let space = Space::of(&experiment.factors).map_err(|(_, objection)| objection)?;
    trials.extend(0..experiment.points.len(), experiment.replications)?;
    let mut optimizer = Optimizer { trials, space: &space, objective, path: Vec::new() };
    let mut dropped = optimizer.screen()?;
    let mut has_converged = optimizer.climb(&dropped, &[])?;
    // A factor that did nothing where it was screened may matter where the search has come to.
    if let Some(&leader) = optimizer.path.last().filter(|_| !dropped.is_empty()) {
        let place = optimizer.place(leader);
        optimizer.try_out(dropped.iter().flat_map(|&factor| ends(&place, factor)), 0)?;
        let other = optimizer.leader(&[]).filter(|&other| other != leader);
        if other.is_some_and(|other| optimizer.is_clearly_ahead(other, leader)) {
            dropped.clear();
            has_converged = optimizer.climb(&dropped, &[])?;
        }
    }
    has_converged &= optimizer.try_other_wholes(&dropped)?;
    let mut search = optimizer.confirm()?;
    search.dropped =
        dropped.iter().map(|&factor| experiment.factors[factor].name.clone()).collect();
    search.is_settled &= has_converged;
    Ok(search)
}

impl Optimizer<'_, '_> {
    fn place(&self, point: usize) -> Place {
        self.space.place(&self.trials.observed[point].levels)
    }

    fn try_out(
        &mut self,
        places: impl IntoIterator<Item = Place>,
        series: u64,
    ) -> Result<Vec<usize>, Objection> {
        let point = |place: Place| self.trials.point(self.space.levels(&place), series);
        let points: Vec<_> = places.into_iter().map(point).collect();
        self.trials.extend(points.iter().copied(), self.trials.experiment.replications)?;
        Ok(points)
    }

    fn score(&self, point: usize) -> f64 {
        self.trials.score(point, self.objective)
    }

    fn margin(&self, point: usize) -> f64 {
        self.objective.margin_at(self.score(point))
    }

    /// How far the point is over each limit. The far end of its interval counts, since a winner
    /// that only just meets a limit by luck would fail its confirmation.
    fn excesses(&self, point: usize) -> impl Iterator<Item = f64> {
        let experiment = self.trials.experiment;
        experiment.aim.limits.iter().map(move |limit| {
            let estimate = self.trials.estimate(point, limit.response, experiment.confidence);
            let scale = limit.value.abs().max(f64::MIN_POSITIVE.sqrt());
            let excess = (limit.excess(estimate.mean) + estimate.half_width) / scale;
            let is_met = limit.seems_met(estimate) == Some(true);
            if is_met { excess.min(0.0) } else { excess.max(f64::MIN_POSITIVE) }
        })
    }

    fn merit(&self, point: usize) -> Merit {
        let excess = self.excesses(point).map(|excess| excess.max(0.0)).sum();
        Merit { excess, score: self.score(point) }
    }

    fn is_clearly_ahead(&self, point: usize, other: usize) -> bool {
        let (own, theirs) = (self.merit(point), self.merit(other));
        own.excess < theirs.excess || own.score < theirs.score - self.margin(other)
    }

    /// The best of the points that have the `fixed` factors at these shares.
    fn leader(&self, fixed: &[(usize, f64)]) -> Option<usize> {
        let fits = |point: usize| {
            fixed.iter().all(|&(factor, share)| (self.place(point)[factor] - share).abs() < 1e-9)
        };
        let mut tried = self.trials.sound_points();
        tried.retain(|&point| self.trials.observed[point].is_reported() && fits(point));
        let better = |best, next| if self.merit(next) < self.merit(best) { next } else { best };
        tried.into_iter().reduce(better)
    }

    /// The factors that move neither the objective nor a limited response. Besides its main effect,
    /// each is tried alone from the centre, since a best level between its bounds gives it none.
    fn screen(&mut self) -> Result<Vec<usize>, Objection> {
        let count = self.space.axes.len();
        let centre = self.space.centre();
        let corners = self.space.corners();
        let at_corners = self.try_out(corners.clone(), 0)?;
        let middle = self.try_out([centre.clone()], 0)?[0];
        let at_ends = self.try_out((0..count).flat_map(|factor| ends(&centre, factor)), 0)?;
        let size = |factor: usize, response: usize| {
            let weight = |corner: &Place| (4.0 * corner[factor] - 2.0) / corners.len() as f64;
            let main: Vec<_> = at_corners.iter().copied().zip(corners.iter().map(weight)).collect();
            let alone = |end: usize| [(at_ends[2 * factor + end], 1.0), (middle, -1.0)];
            let reach = |weights: &[(usize, f64)]| {
                let is_whole = weights.iter().all(|&(point, _)| self.trials.is_sound(point));
                is_whole.then(|| self.trials.contrast(weights, response).mean().abs())
            };
            // A corner that fails leaves no main effects, and says nothing against any one factor.
            Some(reach(&alone(0))?.max(reach(&alone(1))?).max(reach(&main).unwrap_or(0.0)))
        };
        let limited = self.trials.experiment.aim.limits.iter().map(|limit| limit.response);
        let mut dropped: Vec<_> = (0..count).collect();
        for response in limited.chain([self.objective.response]) {
            let sizes: Vec<_> = (0..count).map(|factor| size(factor, response)).collect();
            let largest = sizes.iter().flatten().copied().fold(0.0, f64::max);
            dropped.retain(|&it| sizes[it].is_some_and(|size| size <= NEGLIGIBLE * largest));
        }
        Ok(dropped)
    }

    /// One server fewer is best at quite another speed, which no small region reaches. So each next
    /// whole number gets a search of its own over the other factors.
    fn try_other_wholes(&mut self, dropped: &[usize]) -> Result<bool, Objection> {
        let active = (0..self.space.axes.len()).filter(|factor| !dropped.contains(factor));
        let (wholes, others): (Vec<_>, Vec<_>) =
            active.partition(|&factor| self.space.axes[factor].is_whole);
        let mut searched = Vec::new();
        for _ in 0..MOST_ROUNDS {
            let Some(leader) = self.leader(&[]).filter(|_| !others.is_empty()) else {
                return Ok(true);
            };
            let place = self.place(leader);
            let levels = |place: &Place| wholes.iter().map(|&it| (it, place[it])).collect_vec();
            searched.push(levels(&place));
            for (&factor, sign) in wholes.iter().cartesian_product([-1.0, 1.0]) {
                let axis = &self.space.axes[factor];
                let start = moved(&place, factor, axis.snap(place[factor] + sign * axis.step()));
                if !searched.contains(&levels(&start)) {
                    searched.push(levels(&start));
                    let around = others.iter().flat_map(|&other| ends(&start, other));
                    self.try_out(around.chain([start.clone()]), 0)?;
                    self.climb(&[dropped, &wholes].concat(), &levels(&start))?;
                }
            }
            match self.leader(&[]).filter(|&next| next != leader) {
                Some(next) => self.path.push(next),
                None => return Ok(true),
            }
        }
        Ok(false)
    }

    /// Moves all but the `still` factors, among the points that have the `fixed` ones at their
    /// shares. It says whether the region shrank to its smallest before the rounds ran out.
    fn climb(&mut self, still: &[usize], fixed: &[(usize, f64)]) -> Result<bool, Objection> {
        let active = (0..self.space.axes.len()).filter(|it| !still.contains(it)).collect_vec();
        let mut radius = 0.25;
        for _ in 0..MOST_ROUNDS {
            let Some(leader) = self.leader(fixed) else { return Ok(true) };
            if fixed.is_empty() && self.path.last() != Some(&leader) {
                self.path.push(leader);
            }
            if radius < SMALLEST_RADIUS || active.is_empty() {
                return Ok(true);
            }
            let region = Region::around(self.space, self.place(leader), &active, radius);
            let points = self.try_out(region.design(), 0)?;
            let mut observations = Vec::new();
            for point in points.into_iter().filter(|&point| self.trials.is_sound(point)) {
                let figures = [self.score(point)].into_iter().chain(self.excesses(point));
                observations.push((self.place(point), figures.collect()));
            }
            self.try_out(region.promising(&observations), 0)?;
            let is_under_way = |next| next != leader && region.has_on_edge(&self.place(next));
            if !self.leader(fixed).is_some_and(is_under_way) {
                radius /= 2.0;
            }
        }
        Ok(false)
    }
}
