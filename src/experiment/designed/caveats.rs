//! Warns of the figures that a rare outcome or a heavy tail keeps from being trusted.

use super::trials::Trials;
use crate::text::thousands::counted;

const MOST_WARNINGS: usize = 10;

/// A search tries many points on its way, of which few matter in the end.
const MOST_OF_A_SEARCH: usize = 3;

impl Trials<'_> {
    /// A study that `is_open` also tells of the doubts that are small beside their figures, but not
    /// beside its margin or the distance to a limit.
    pub(super) fn caveats(&self, is_open: bool) -> Vec<String> {
        let last_series = self.observed.iter().map(|it| it.series).max().unwrap_or(0);
        let mut warnings = Vec::new();
        for point in self.sound_points() {
            let observed = &self.observed[point];
            if observed.series != last_series || observed.evidence.runs() == 0 {
                continue;
            }
            let of_response = |(response, name): (usize, &String)| {
                let decisive = if is_open { self.decisive(point, response) } else { f64::INFINITY };
                observed.evidence.caveat(response, name, self.experiment.confidence, decisive)
            };
            let of_responses = self.kinds.keys().enumerate().find_map(of_response);
            let of_lines = observed.evidence.caveat_of_requirements(self.experiment.confidence);
            for caveat in of_responses.into_iter().chain(of_lines) {
                warnings.push(if last_series > 0 {
                    format!("On fresh streams at {}, {caveat}", self.label(point))
                } else {
                    format!("At point {}, {caveat}", self.number_of(point))
                });
            }
        }
        let most = if last_series > 0 { MOST_OF_A_SEARCH } else { MOST_WARNINGS };
        if warnings.len() > most {
            let more = counted(warnings.split_off(most).len() as u64, "more figure");
            warnings.push(format!("The same holds for {more}."));
        }
        warnings
    }

    fn label(&self, point: usize) -> String {
        let levels = self.experiment.factors.iter().zip(&self.observed[point].levels);
        let settings = levels.map(|(factor, level)| format!("{} = {level}", factor.name));
        settings.collect::<Vec<_>>().join(", ")
    }

    /// The least change of a response that bears on the study's decision.
    fn decisive(&self, point: usize, response: usize) -> f64 {
        let aim = &self.experiment.aim;
        let value = self.estimate(point, response, self.experiment.confidence).mean;
        let objective = aim.objective.filter(|it| it.response == response);
        let limits = aim.limits.iter().filter(|it| it.response == response);
        let distances = limits.map(|limit| limit.excess(value).abs());
        distances.chain(objective.map(|it| it.margin_at(value))).fold(f64::INFINITY, f64::min)
    }
}
