//! The analysis of columns of numbers, as text.

use super::layout::{self, Fact, headed, wrap};
use super::units::{Unit, count};
use super::{answer, inputs};
use crate::results::{Analysis, Measure};

pub fn text(analysis: &Analysis) -> String {
    let named: Vec<_> = analysis.measures.iter().map(|(name, it)| (name.clone(), it)).collect();
    let mut parts = vec![
        layout::table(&answer::measures(&named, ["Column", "Samples"], Unit::Plain)),
        layout::table(&answer::percentiles(&named, "Column", Unit::Plain)),
        headed(&facts(analysis), 10),
    ];
    parts.extend(analysis.warnings.iter().map(|warning| wrap("Warning   ", warning)));
    parts.join("\n")
}

pub fn facts(analysis: &Analysis) -> Vec<Fact> {
    let mut facts = Vec::new();
    for (name, measure) in &analysis.measures {
        let of = if analysis.measures.len() > 1 { format!(" of `{name}`") } else { String::new() };
        let warm_up = match measure.discarded {
            0 => format!("no samples{of} are left out."),
            discarded => format!("the first {} samples{of} are left out.", count(discarded)),
        };
        facts.push(("Warm-up", warm_up));
        facts.extend(still_needed(measure).map(|need| ("Needed", need)));
    }
    facts.extend(inputs::facts(&analysis.inputs));
    facts
}

fn still_needed(measure: &Measure) -> Option<String> {
    let more =
        measure.required.map(|required| count(required.saturating_sub(measure.samples).max(1)));
    Some(match (measure.converged?, more) {
        (true, _) => "no more samples.".to_owned(),
        (false, Some(more)) if measure.target()?.trusted => format!("about {more} more samples."),
        (false, Some(more)) => {
            format!("at least {more} more samples; these are too few, or still drifting.")
        }
        (false, None) => {
            "no number of samples gives a fraction of a mean of 0; use `--absolute`.".to_owned()
        }
    })
}
