//! Finds the best of several alternatives, to within a margin.

use super::trials::Trials;
use crate::results::{Comparison, Estimated, Rival};

/// Adds replications until no rival can be better than the leader by more than the margin.
pub fn decide(trials: &mut Trials, tick: &(dyn Fn() + Sync)) -> Option<Comparison> {
    let aim = trials.experiment.aim?;
    loop {
        let mut ranked: Vec<_> = (0..trials.observed.len())
            .filter(|&point| trials.observed[point].failure.is_none())
            .collect();
        let score = |point: usize| aim.sign * trials.contrast([(point, 1.0)], aim.response).mean();
        ranked.sort_by(|&a, &b| score(a).total_cmp(&score(b)));
        let best = *ranked.first()?;
        // Bonferroni over all pairs, since the leader was picked from the same data.
        let pairs = (ranked.len() * (ranked.len() - 1) / 2).max(1);
        let confidence = 1.0 - (1.0 - trials.experiment.confidence) / pairs as f64;
        let rival = |&point: &usize| Rival {
            point: point + 1,
            behind: Estimated::of(
                &trials.contrast([(point, aim.sign), (best, -aim.sign)], aim.response),
                confidence,
            ),
        };
        let rivals: Vec<_> = ranked[1..].iter().map(rival).collect();
        let could_be_beaten_by = rivals
            .iter()
            .map(|rival| rival.behind.half_width - rival.behind.mean)
            .fold(0.0, f64::max);
        let is_decided = could_be_beaten_by <= aim.size;
        if is_decided || trials.replications >= aim.budget {
            let response = trials.responses[aim.response].name.clone();
            return Some(Comparison {
                response,
                best: best + 1,
                margin: aim.size,
                is_decided,
                could_be_beaten_by,
                rivals,
            });
        }
        // Few looks, since each is a chance to stop on luck.
        trials.extend(0..trials.observed.len(), (2 * trials.replications).min(aim.budget), tick);
    }
}
