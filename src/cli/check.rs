//! `dsds check`.

use super::TextOrJson;
use super::input::{self, DeckArguments};
use super::output::to_stdout;
use super::status::{Outcome, Status};
use crate::compile::{Estimate, estimate};
use crate::measure::Requirement;
use crate::report::units::{Unit, counted};
use crate::report::{self, problems};
use crate::text::thousands::about;
use crate::theory;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    #[arg(long, ignore_case = true, default_value = "text")]
    format: TextOrJson,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let mut any = arguments.deck.read_any()?;
    let mut model = any.model();
    let mut input = any.input;
    if let Some(model) = &mut model {
        Requirement::all_of(model, &mut input.problems);
        for (_, warning) in model.ended_windows(model.run.duration) {
            input.problems.add(warning);
        }
        for warning in theory::overloads(model).into_iter().chain(theory::tail_warnings(model)) {
            input.problems.add(warning);
        }
        // This is only a warning here, since the command that runs the deck may give it an end.
        if let Some(problem) = model.lack_of_an_end() {
            input.problems.add(problem.into_warning());
        }
    }
    if arguments.format == TextOrJson::Json {
        let mut found = problems::json(&input.problems, &input.sources);
        if let Some(model) = model.as_ref().filter(|model| !model.inputs.is_empty()) {
            found["inputs"] = serde_json::json!(model.inputs);
        }
        if let Some(estimate) = model.as_ref().and_then(estimate) {
            found["estimate"] = serde_json::json!(estimate);
        }
        to_stdout(&report::json(&found))?;
        let is_sound = model.is_some() && input.problems.errors() == 0;
        return Ok(if is_sound { Status::Done } else { Status::BadInput });
    }
    let model = input::accept(&input, model)?;
    let read = report::headed(&report::inputs::facts(&model.inputs), "Read ".len());
    let blocks = counted(model.blocks.len() as u64, "block");
    let work = estimate(&model).and_then(forecast).unwrap_or_default();
    to_stdout(&format!("{} is sound: {blocks}.\n{work}{read}", arguments.deck.deck.display()))?;
    Ok(Status::Done)
}

/// A short run needs none.
fn forecast(Estimate { messages, seconds, bundles_would_help }: Estimate) -> Option<String> {
    const FEWEST_MESSAGES: f64 = 1e6;
    let advice = if bundles_would_help {
        "With `bundle = \"auto\"` under `[run]`, one event stands for many of them, and it takes about a second.\n"
    } else {
        ""
    };
    let time = Unit::Time.show_digits(seconds, 1);
    (messages >= FEWEST_MESSAGES).then(|| {
        format!(
            "A run makes about {} messages, and takes roughly {time}.\n{advice}",
            about(messages)
        )
    })
}
