//! What a script has found.

use indexmap::IndexMap;

use super::session::{Exit, Session, USUAL_MOST_RUNS};
use crate::expr::Value;
use crate::measure::call::{Call, Statistic};
use crate::results::runs::Runs;
use crate::results::{FORMAT, Results};
use crate::text::spelling::same;
use crate::text::thousands::{count, counted};

/// Only this many of the runs' own warnings are repeated. All of them stay with their runs in JSON.
const MOST_WARNINGS: usize = 5;

/// A value is printed with 12 digits, so that three steps of 0.1 read as 0.3.
pub fn printed(value: &Value) -> Option<String> {
    let Value::Scalar(scalar) = value else {
        let items: Option<Vec<_>> = value.items().iter().map(printed).collect();
        return Some(format!("[{}]", items?.join(", ")));
    };
    Some(format!("{:.11e}", scalar.constant()?).parse::<f64>().ok()?.to_string())
}

impl Session<'_> {
    pub fn record(self, exit: Option<&Exit>) -> Runs {
        let number = |name: &String| {
            let value = self.value(name)?.scalar().ok()?.constant()?;
            value.is_finite().then(|| (name.clone(), value))
        };
        let variables = Some(self.variables.values().filter_map(number).collect());
        let calls = self.shown_calls();
        let readings = |run: &Results| -> IndexMap<_, _> {
            calls.iter().filter_map(|call| Some((call.to_string(), call.of(run).ok()?))).collect()
        };
        let ending = exit.map(|exit| match exit {
            Exit::Quit => "`quit`",
            Exit::MostRuns => "the limit on runs",
            Exit::Interrupted => "the user stopped it",
            _ => "an error",
        });
        Runs {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            title: self.input.deck.as_ref().and_then(|deck| deck.title.clone()),
            variables,
            readings: self.runs.iter().map(readings).collect(),
            ending: ending.map(str::to_owned),
            warnings: self.warnings(exit),
            runs: self.runs,
            ..Runs::default()
        }
    }

    /// The measures that the script read, and the mean of each THRUOT.
    fn shown_calls(&self) -> Vec<Call> {
        let means_read = || self.calls.iter().filter(|call| call.statistic == Statistic::Mean);
        let is_read = |name: &&String| means_read().any(|call| same(&call.block, name));
        let thruots = self.runs.iter().take(1).flat_map(|run| run.measures.keys());
        let means =
            thruots.filter(|name| !is_read(name)).flat_map(|name| Call::new("mean", name, &[]));
        let mut calls: Vec<_> = self.calls.iter().cloned().chain(means).collect();
        if calls.is_empty()
            && let Some((name, _)) = self.runs.first().and_then(Results::busiest)
        {
            calls.extend(Call::new("ut", name, &[]));
        }
        calls
    }

    /// Whether the script was cut short by a limit that it did not set.
    pub fn is_runaway(&self, exit: Option<&Exit>) -> bool {
        matches!(exit, Some(Exit::MostRuns)) && self.most_runs.is_none()
    }

    fn warnings(&self, exit: Option<&Exit>) -> Vec<String> {
        let mut own = (1..).zip(&self.runs).flat_map(|(number, run)| {
            run.warnings.iter().map(move |warning| format!("Run {number}: {warning}"))
        });
        let mut warnings: Vec<_> = own.by_ref().take(MOST_WARNINGS).collect();
        if let more @ 1.. = own.count() {
            let more = counted(more as u64, "more warning");
            warnings.push(format!("The runs have {more}; JSON has them all."));
        }
        if self.is_runaway(exit) {
            warnings.push(format!(
                "The script was stopped after {} runs. To allow more, begin it with `MAX NO RUNS/EVALUATION: N`.",
                count(USUAL_MOST_RUNS)
            ));
        }
        let sets_nothing = !self.variables.values().any(|name| self.is_setting(name));
        let stops = self.runs.iter().map(|run| (run.stop.time, run.stop.events));
        let are_alike = stops.clone().zip(stops.skip(1)).all(|(one, next)| one == next);
        if self.runs.len() > 1 && sets_nothing && are_alike {
            let known: Vec<_> = self.parameters().collect();
            warnings.push(format!(
                "All the runs are the same, since the script sets nothing in the deck. The deck's parameters are: {}.",
                if known.is_empty() { "none".to_owned() } else { known.join(", ") }
            ));
        }
        warnings
    }
}
