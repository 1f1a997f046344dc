//! The texts that a model is read from, laid end to end so that one offset names any place.

use std::ops::Range;

pub type Span = Range<usize>;

#[derive(Debug, Clone)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub start: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    /// Gives the text back, with the offset of its first byte.
    pub fn add(&mut self, name: &str, text: String) -> (&str, usize) {
        // The gap keeps the end of one text apart from the start of the next.
        let start = self.0.last().map_or(0, |last| last.start + last.text.len() + 1);
        self.0.push(Source { name: name.to_owned(), text, start });
        (&self.0[self.0.len() - 1].text, start)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.iter()
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|source| source.text.as_str())
    }

    /// The source that holds `span`, and the span within it.
    pub fn find(&self, span: &Span) -> Option<(&Source, Span)> {
        let source = self.0.iter().rfind(|source| source.start <= span.start)?;
        let start = source.text.floor_char_boundary(span.start - source.start);
        let end = source.text.ceil_char_boundary(span.end.max(span.start) - source.start);
        Some((source, start..end))
    }
}

impl Source {
    /// Lines and columns count from 1, as an editor shows them.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..offset];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}
