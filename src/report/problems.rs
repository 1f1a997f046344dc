//! Input errors, shown in their source line or listed as data.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde_json::{Value, json};

use super::layout::WIDTH;
use crate::deck::{Problem, Problems, Sources, Span};
use crate::text::printable;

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
    let title = Group::with_title(level.primary_title(shortened(&problem.cause)));
    quote(title, problem, sources).element(Level::HELP.message(shortened(&problem.fix)))
}

/// Hands the renderer only the lines that it will show, since it goes through all that it gets.
fn quote<'a>(group: Group<'a>, problem: &Problem, sources: &'a Sources) -> Group<'a> {
    const LONGEST: usize = 10_000;
    let Some((source, span)) = problem.span.as_ref().and_then(|span| sources.find(span)) else {
        return group;
    };
    let first = problem.first.as_ref().and_then(|first| sources.find(first));
    let first = first.filter(|(other, _)| other.start == source.start).map(|(_, span)| span);
    let text = &source.text;
    let lines_of = |start: usize, end: usize| {
        // The end of the text is shown on its last line.
        let start = text.floor_char_boundary(start.min(text.len().saturating_sub(1)));
        text[..start].rfind('\n').map_or(0, |at| at + 1)
            ..text[end..].find('\n').map_or(text.len(), |at| end + at + 1)
    };
    let both =
        first.as_ref().map(|first| lines_of(first.start.min(span.start), first.end.max(span.end)));
    let both = both.filter(|lines| lines.len() <= LONGEST);
    let lines = both.clone().unwrap_or_else(|| lines_of(span.start, span.end));
    let within = |span: &Span| span.start - lines.start..span.end - lines.start;
    let group = if lines.len() <= LONGEST {
        let context = first.as_ref().filter(|_| both.is_some());
        let context =
            context.map(|it| AnnotationKind::Context.span(within(it)).label("first given here"));
        let line = source.line_and_column(lines.start).0;
        let snippet = Snippet::source(&text[lines.clone()]).line_start(line).path(&source.name);
        let primary = AnnotationKind::Primary.span(within(&span));
        group.element(snippet.annotation(primary).annotations(context))
    } else {
        let (line, column) = source.line_and_column(span.start);
        let excerpt = &text[span.start..text.floor_char_boundary(span.start + 60)];
        let group = group.element(Origin::path(&source.name).line(line).char_column(column));
        group.element(Level::NOTE.message(format!("at `{}`", printable(excerpt))))
    };
    let far = first.filter(|_| both.is_none()).map(|first| source.line_and_column(first.start));
    group.elements(far.map(|(line, column)| {
        Level::NOTE.message(format!("first given at line {line}, column {column}"))
    }))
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
