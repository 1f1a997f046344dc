//! What a user should know before trusting a run's figures.

use crate::model::Model;
use crate::results::{Measure, Results};

pub fn of(model: &Model, results: &Results) -> Vec<String> {
    let mut warnings: Vec<_> =
        results.measures.iter().filter_map(|(name, measure)| of_measure(name, measure)).collect();
    if results.warmup == 0.0 && model.run.warmup > 0.0 {
        warnings.push(
            "The run ended within its warm-up, so the device reports cover the warm-up itself."
                .to_owned(),
        );
    }
    for (block, (name, result)) in model.blocks.iter().zip(&results.blocks) {
        if block.mechanism() == "source" && result.blocked > 0.0 {
            warnings.push(format!(
                "`{name}` stood still for {:.1}% of the run because a full block held it up, so it made fewer \
                 messages than its settings say. If it cannot pause, set `when_full` to `lose`, or add a buffer.",
                100.0 * result.blocked
            ));
        }
    }
    warnings.extend(lost_terminals(model, results));
    warnings
}

fn of_measure(name: &str, measure: &Measure) -> Option<String> {
    if measure.mean.is_none() {
        return Some(match measure.samples {
            0 => format!("`{name}` measured nothing: no message with a THRUST's stamp reached it."),
            _ => format!("`{name}` measured nothing: all its messages came during the warm-up."),
        });
    }
    if measure.converged != Some(false) {
        return None;
    }
    let need = match measure.required.filter(|&required| required > measure.samples) {
        Some(required) if measure.trusted => format!("needs about {required}"),
        Some(required) => format!("needs {required} or more"),
        None => "needs more".to_owned(),
    };
    Some(format!(
        "`{name}` did not reach its precision: it has {} samples and {need}. Let the run go on longer, or ask for less.",
        measure.samples
    ))
}

/// A request that never comes back leaves its terminal waiting for ever.
fn lost_terminals(model: &Model, results: &Results) -> Vec<String> {
    let is_console = |name: &str| {
        results
            .blocks
            .get_index_of(name)
            .is_some_and(|index| model.blocks[index].mechanism() == "console")
    };
    let strays = results
        .deliveries
        .iter()
        .filter(|delivery| delivery.origin != delivery.user && is_console(&delivery.origin));
    let stray = |delivery: &crate::results::Delivery| {
        format!(
            "{} request(s) of console `{}` ended at `{}`, so their terminals never sent another. Wire the replies back to the console.",
            delivery.messages, delivery.origin, delivery.user
        )
    };
    strays.map(stray).collect()
}
