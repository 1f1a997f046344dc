//! Finds the best of several alternatives, to within a margin.

use super::aim::Objective;
use super::trials::Trials;
use crate::results::{Comparison, Rival};
use crate::text::Objection;

/// Adds replications until no rival can be better than the leader by more than the margin.
pub fn decide(trials: &mut Trials, aim: Objective) -> Result<Option<Comparison>, Objection> {
    let margin = aim.margin.unwrap_or_default();
    let budget = trials.experiment.aim.budget;
    let mut replications = trials.experiment.replications;
    loop {
        trials.extend(0..trials.observed.len(), replications)?;
        let mut ranked = trials.sound_points();
        let score = |point: usize| trials.score(point, aim);
        ranked.sort_by(|&a, &b| score(a).total_cmp(&score(b)));
        let Some(&best) = ranked.first() else { return Ok(None) };
        // Every pair counts as a statement, since the leader was picked from the same data.
        let confidence = trials.experiment.confidence_among(ranked.len() * (ranked.len() - 1) / 2);
        let rival = |&point: &usize| Rival {
            point: point + 1,
            behind: trials.lag(point, best, aim, confidence),
        };
        let rivals: Vec<_> = ranked[1..].iter().map(rival).collect();
        let threats = rivals.iter().map(|rival| rival.behind.half_width - rival.behind.mean);
        let could_be_beaten_by = threats.fold(0.0, f64::max);
        let is_decided = could_be_beaten_by <= margin;
        if is_decided || replications >= budget {
            let response = trials.experiment.responses[aim.response].0.clone();
            let best = best + 1;
            let found =
                Comparison { response, best, margin, is_decided, could_be_beaten_by, rivals };
            return Ok(Some(found));
        }
        // Doubling keeps the looks few, since each is a chance to stop on luck.
        replications = (2 * replications).min(budget);
    }
}
