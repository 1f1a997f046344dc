//! What all pages have: a heading, sections, statements, and the way to get the same again.

use maud::{DOCTYPE, Markup, PreEscaped, Render, html};

use crate::report::diagram::svg;
use crate::results::diagram::Provenance;

/// The browser is told to fetch nothing.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub struct Page {
    title: String,
    subtitle: String,
    sections: Vec<(&'static str, Markup)>,
}

impl Page {
    pub fn new(title: &str, subtitle: String) -> Self {
        Self { title: title.to_owned(), subtitle, sections: Vec::new() }
    }

    /// A section with nothing in it is left out.
    pub fn add(&mut self, heading: &'static str, body: Markup) {
        if !body.0.is_empty() {
            self.sections.push((heading, body));
        }
    }

    pub fn finish(self) -> String {
        let id = |heading: &str| heading.to_lowercase().replace(' ', "-");
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    link rel="icon" href="data:,";
                    title { (self.title) }
                    style { (PreEscaped(include_str!("page.css"))) (PreEscaped(svg::STYLE)) }
                }
                body {
                    header { h1 { (self.title) } p { (self.subtitle) } }
                    nav { @for (heading, _) in &self.sections { a href={"#" (id(heading))} { (heading) } } }
                    main {
                        @for (heading, body) in &self.sections {
                            "\n" section id=(id(heading)) { h2 { (heading) } (body) }
                        }
                    }
                    script { (PreEscaped(include_str!("page.js"))) }
                }
            }
        };
        page.into_string() + "\n"
    }
}

/// The command and the files that give the same results again.
pub fn recipe(provenance: Option<&Provenance>, version: &str, caveat: Option<&str>) -> Markup {
    let Some(Provenance { command, files }) = provenance else { return html! {} };
    html! {
        p {
            "Save the text below, beside any tables that it reads, and run this with dsds " (version) "."
            @if let Some(caveat) = caveat { " " (caveat) }
        }
        pre.command { (command.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")) }
        @for file in files {
            details open[file.text.lines().count() <= 120] {
                summary { (file.name) }
                // A browser drops one line break here, which must not be the file's own.
                pre.file data-name=(file.name) { "\n" (file.text) }
            }
        }
    }
}

/// The text as one word for a POSIX shell, in quotes only if it needs them.
fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_=./,%".contains(letter);
    if word.chars().all(is_plain) && !word.is_empty() {
        word.to_owned()
    } else {
        crate::text::spelling::for_a_shell(word)
    }
}

/// A message, in which names stand between backticks.
pub fn prose(text: &str) -> Markup {
    let is_paired = text.matches('`').count().is_multiple_of(2);
    html! {
        @if is_paired {
            @for (index, part) in text.split('`').enumerate() {
                @if index % 2 == 1 { code { (part) } } @else { (part) }
            }
        } @else { (text) }
    }
}

/// Figures with their names, one to a line.
pub fn figures(rows: impl IntoIterator<Item = (impl Render, String)>) -> Markup {
    html! { dl.figures { @for (name, figure) in rows { div { dt { (name) } dd { (figure) } } } } }
}

pub fn warning(heading: &str, text: &str) -> Markup {
    html! { p.warning { strong { (heading) } " " (prose(text)) } }
}

pub fn warnings(texts: &[String]) -> Markup {
    html! { @for text in texts { (warning("Warning", text)) } }
}

/// What was found and what is wrong stand out, and the rest is a list.
pub fn statements(facts: &[(&str, String)]) -> Markup {
    let is_alarm = |heading: &str| ["Warning", "UNFINISHED"].contains(&heading);
    let rest: Vec<_> =
        facts.iter().filter(|(heading, _)| !is_alarm(heading) && *heading != "Found").collect();
    html! {
        @for (heading, fact) in facts {
            @if is_alarm(heading) { (warning(heading, fact)) }
            @if *heading == "Found" { p.found { (prose(fact)) } }
        }
        @if !rest.is_empty() {
            dl.facts {
                @for same in rest.chunk_by(|a, b| a.0 == b.0 || b.0.is_empty()) {
                    dt { (same[0].0) }
                    dd { @for (_, fact) in same { div { (prose(fact)) } } }
                }
            }
        }
    }
}
