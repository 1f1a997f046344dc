//! Roughly how much work a run with an end of its own will be, before it is begun.

use serde::Serialize;

use super::bundles;
use crate::deck::Problems;
use crate::model::{Bundle, Mechanism, Model};

/// What a message costs at each block on its way, in the shipped models on a server of 2026.
const SECONDS_FOR_A_BLOCK: f64 = 30e-9;

/// A bundle costs more than a message does, and is run three times.
const MESSAGES_FOR_A_BUNDLE: f64 = 5.0;

/// Following the ways of more sources than this would make `check` slow.
const MOST_SOURCES: usize = 100;

#[derive(Debug, Clone, Copy, Serialize)]
pub struct Estimate {
    pub messages: f64,
    pub seconds: f64,
    /// The run would be long, and `bundle = "auto"` would shorten it.
    pub bundles_would_help: bool,
}

/// There is none for a model that a THRUOT stops, or whose sources go by tables or by answers.
pub fn estimate(model: &Model) -> Option<Estimate> {
    /// With so many messages a store can be beyond the most that a run may hold.
    const MANY: f64 = 5e6;
    let origins =
        model.blocks.iter().enumerate().filter(|(_, block)| block.mechanism().makes_messages());
    let mut messages = 0.0;
    let mut single = Vec::new();
    let mut hops = 0.0;
    let mut blocks = 0;
    for (number, (index, source)) in origins.enumerate() {
        if source.mechanism() == Mechanism::Source && source.number("count") == 0.0 {
            continue;
        }
        let pace = source.pace()?;
        let own = pace.messages(source, &model.run);
        let events = model.bundling.sources.get(&index).map_or(own, |largest| {
            MESSAGES_FOR_A_BUNDLE
                * (own / largest.packets).max(pace.active * own / pace.mean / largest.span)
        });
        if number < MOST_SOURCES {
            blocks = model.reached_from(index).len();
        }
        messages += own;
        hops += events * blocks as f64;
        single
            .extend((!model.bundling.sources.contains_key(&index) && own >= MANY).then_some(index));
    }
    let would_bundle = || {
        let planned = bundles::plan(model, Some(Bundle::Auto), &mut Problems::default());
        single.iter().any(|source| planned.sources.contains_key(source))
    };
    messages.is_finite().then(|| Estimate {
        messages: messages.round(),
        seconds: hops * SECONDS_FOR_A_BLOCK,
        bundles_would_help: !single.is_empty() && would_bundle(),
    })
}
