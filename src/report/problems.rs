//! Input errors, shown in their source line or listed as data.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use super::layout::{WIDTH, printable};
use crate::deck::{Problem, Problems, Sources};

pub fn text(problems: &Problems, sources: &Sources, is_coloured: bool) -> String {
    let renderer =
        if is_coloured { Renderer::styled() } else { Renderer::plain() }.term_width(WIDTH);
    let render = |problem: &Problem| renderer.render(&[group(problem, sources)]) + "\n\n";
    let mut text: String = problems.in_source_order().into_iter().map(render).collect();
    if problems.left_out() > 0 {
        text += &format!("... and {} more warnings\n", problems.left_out());
    }
    text
}

fn group<'a>(problem: &'a Problem, sources: &'a Sources) -> Group<'a> {
    let level = if problem.is_error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(shortened(&problem.cause)));
    if let Some((source, span)) = problem.span.as_ref().and_then(|span| sources.find(span)) {
        let mut snippet = Snippet::source(&source.text)
            .path(&source.name)
            .annotation(AnnotationKind::Primary.span(span));
        if let Some((other, first)) = problem.first.as_ref().and_then(|first| sources.find(first))
            && other.start == source.start
        {
            snippet =
                snippet.annotation(AnnotationKind::Context.span(first).label("first given here"));
        }
        group = group.element(snippet);
    }
    group.element(Level::HELP.message(shortened(&problem.fix)))
}

/// A message quotes the user's text, which may be of any length.
fn shortened(message: &str) -> String {
    const LONGEST: usize = 400;
    let end = message.floor_char_boundary(LONGEST);
    printable(&message[..end]) + if end < message.len() { "..." } else { "" }
}

/// The errors and the warnings, each with its file, line and column where it has them.
pub fn json(problems: &Problems, sources: &Sources) -> Value {
    let entry = |problem: &&Problem| {
        let place = problem.span.as_ref().and_then(|span| sources.find(span));
        let (line, column) =
            place.as_ref().map(|(source, span)| source.line_and_column(span.start)).unzip();
        let file = place.map(|(source, _)| &source.name);
        json!({ "file": file, "line": line, "column": column, "cause": problem.cause, "fix": problem.fix })
    };
    let (errors, warnings): (Vec<_>, Vec<_>) =
        problems.in_source_order().into_iter().partition(|problem| problem.is_error);
    json!({
        "ok": errors.is_empty(),
        "errors": errors.iter().map(entry).collect::<Vec<_>>(),
        "warnings": warnings.iter().map(entry).collect::<Vec<_>>(),
    })
}
