//! What can be told of a script before it has run for an hour.

use std::collections::HashSet;

use super::session::Session;
use crate::deck::{Problems, Word};
use crate::expr::{self, Expression, KEYWORDS, Scope, Statement};
use crate::measure::call::{Call, MEASURES, names_of};
use crate::model::Model;
use crate::text::spelling::{advice, fold, nearest};

/// The script's text must be the first of the sources of `problems`.
pub fn check(script: &Statement, session: &Session, model: &Model, problems: &mut Problems) {
    let expressions = script.expressions();
    let parts: Vec<_> = expressions.iter().flat_map(|expression| expression.parts()).collect();
    let read: HashSet<_> =
        expressions.iter().flat_map(|expression| expression.names()).map(fold).collect();
    let assigned: Vec<_> =
        parts.iter().filter_map(|part| Some((part.as_assignment()?.0, *part))).collect();
    let mut known = session.parameters().map(fold).collect::<HashSet<_>>();
    for &(name, part) in assigned.iter().filter(|(name, _)| known.insert(fold(name))) {
        let word = Word::new(name, part.span.start..part.span.start + name.len());
        if name.contains('.') {
            check_setting(&word, model, problems);
        } else if !read.contains(&fold(name)) {
            let cause = format!("`{name}` is set but never read, and is no parameter of the deck");
            let fix = match (nearest(name, session.parameters()), &*fold(name)) {
                (Some(parameter), _) => format!("did you mean `{parameter}`?"),
                (_, "seed" | "duration" | "warmup" | "drain" | "deliveries") => {
                    format!("did you mean `run.{name}`?")
                }
                _ => "it changes no run; check its spelling against the deck".to_owned(),
            };
            problems.warn(&word.span, cause, fix);
        }
    }
    let names = || session.parameters().chain(assigned.iter().map(|&(name, _)| name));
    for part in parts {
        check_measure(part, model, problems);
        let unknown = part.own_name().filter(|(name, _)| !known.contains(&fold(name)));
        let Some((name, is_call)) = unknown else { continue };
        if is_call && !expr::functions().any(|function| function == fold(name)) {
            let fix = advice(name, MEASURES.iter().copied().chain(expr::functions()));
            problems.error(&part.span, format!("`{name}` is not a function"), fix);
        } else if !is_call && Scope::default().constant(name).is_none() {
            let fix = match nearest(name, names().chain(KEYWORDS)) {
                Some(other) => format!("did you mean `{other}`?"),
                None => format!("give it a value first, as in `{name} = 1;`"),
            };
            let cause = format!("`{name}` is never set, and is no parameter of the deck");
            problems.error(&part.span, cause, fix);
        }
    }
}

fn check_measure(part: &Expression, model: &Model, problems: &mut Problems) {
    if let Some((measure, block, further)) = part.as_measure() {
        // A share may be a variable, so only the number of arguments is known.
        let call = Call::new(measure, block, &vec![0.5; further.len()]);
        problems.accept(&part.span, call.and_then(|call| call.check(model)));
    }
}

fn check_setting(word: &Word, model: &Model, problems: &mut Problems) {
    let (owner, key) = word.text.rsplit_once('.').unwrap_or_default();
    let names = model.blocks.iter().flat_map(names_of);
    let block = model.blocks.iter().find(|block| fold(&block.name) == fold(owner));
    if !names.clone().chain(["run"]).any(|name| fold(name) == fold(owner)) {
        problems.error(&word.span, format!("there is no block `{owner}`"), advice(owner, names));
    } else if let Some(block) =
        block.filter(|block| !block.element.parameters.contains_key(&fold(key)))
    {
        let fix = advice(key, block.element.parameters.keys().map(String::as_str));
        problems.error(&word.span, format!("`{owner}` has no parameter `{key}`"), fix);
    }
}
