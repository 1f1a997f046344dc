//! Finds the best of several alternatives, to within a margin.

use super::aim::Objective;
use super::trials::Trials;
use crate::results::{Comparison, Estimated, Rival};
use crate::text::Objection;

/// Adds replications until no rival can be better than the leader by more than the margin.
pub fn decide(trials: &mut Trials, aim: Objective) -> Result<Option<Comparison>, Objection> {
    let (margin, budget) = (aim.margin.unwrap_or_default(), trials.experiment.aim.budget);
    let mut replications = trials.experiment.replications;
    loop {
        trials.extend(0..trials.observed.len(), replications)?;
        let mut ranked: Vec<_> = (0..trials.observed.len())
            .filter(|&point| trials.observed[point].failure.is_none())
            .collect();
        let score = |point: usize| aim.sign * trials.contrast([(point, 1.0)], aim.response).mean();
        ranked.sort_by(|&a, &b| score(a).total_cmp(&score(b)));
        let Some(&best) = ranked.first() else { return Ok(None) };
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
        let is_decided = could_be_beaten_by <= margin;
        if is_decided || replications >= budget {
            let response = trials.experiment.responses[aim.response].0.clone();
            return Ok(Some(Comparison {
                response,
                best: best + 1,
                margin,
                is_decided,
                could_be_beaten_by,
                rivals,
            }));
        }
        // Few looks, since each is a chance to stop on luck.
        replications = (2 * replications).min(budget);
    }
}
