//! A first pass over TOML text: it mends what people mean plainly, finds the comments, and cuts the
//! text into parts. A tree of the whole of a large deck would take twenty times its size.

use std::borrow::Cow;

use toml_parser::lexer::TokenKind;

use crate::deck::{Allowance, Comment, Problems, Span};

/// A part ends at the first table that begins after this many bytes.
const PART: usize = 1 << 15;

pub struct Survey<'a> {
    /// The mended text is as long as the original, so that offsets stay true.
    pub text: Cow<'a, str>,
    pub comments: Vec<Comment>,
    /// Each is a TOML document.
    pub parts: Vec<Span>,
}

/// `text` begins at offset `start`. There is no survey of a text that is past a limit.
pub fn survey<'a>(text: &'a str, start: usize, problems: &mut Problems) -> Option<Survey<'a>> {
    let mut found = Survey { text: Cow::Borrowed(text), comments: Vec::new(), parts: Vec::new() };
    let words = Allowance::of_words();
    let mut marks = marks_of_a_table();
    let mut part_start = 0;
    let mut depth = 0;
    let mut last = TokenKind::Newline;
    let mut tokens = toml_parser::Source::new(text).lex();
    // The lexer begins afresh after each mended space, and its spans then count from here.
    let mut offset = 0;
    while let Some(token) = tokens.next() {
        let mut span = offset + token.span().start()..offset + token.span().end();
        let mut kind = token.kind();
        let place = start + span.start..start + span.end;
        let written = &text[span.clone()];
        match kind {
            TokenKind::LeftSquareBracket if depth == 0 && last == TokenKind::Newline => {
                if span.start - part_start >= PART {
                    found.parts.push(part_start..span.start);
                    part_start = span.start;
                }
                depth = 1;
                marks = marks_of_a_table();
            }
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => depth += 1,
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => depth -= depth.min(1),
            TokenKind::Comment => found.comments.push(Comment {
                at: place.start,
                text: written[1..].to_owned(),
                trailing: last != TokenKind::Newline,
            }),
            TokenKind::Atom if written.contains(char::is_whitespace) => {
                // To the lexer a non-breaking space is a letter, which hides a quote after it.
                let quote = written.find(['"', '\'']).filter(|&at| at > 0);
                span.end = quote.map_or(span.end, |at| span.start + at);
                found.mend_spaces(&span);
                if text[span.clone()].trim().is_empty() {
                    kind = TokenKind::Whitespace;
                }
                tokens = toml_parser::Source::new(&text[span.end..]).lex();
                offset = span.end;
            }
            TokenKind::Atom if last == TokenKind::Equals && is_logical(written) => {
                found.text.to_mut()[span].make_ascii_lowercase()
            }
            _ => {}
        }
        if is_a_word(token.kind()) {
            words.spend_on(written, 1, &place, problems)?;
        }
        if kind != TokenKind::Whitespace {
            marks.spend(1, &place, problems)?;
            last = kind;
        }
    }
    found.parts.push(part_start..text.len());
    Some(found)
}

fn marks_of_a_table() -> Allowance {
    let fix = "give each block a table of its own, and keep long lists in files";
    Allowance::new(2_500_000, "words and marks in one table", fix)
}

fn is_a_word(kind: TokenKind) -> bool {
    kind.encoding().is_some()
        || matches!(kind, TokenKind::Atom | TokenKind::Comment | TokenKind::RightSquareBracket)
}

fn is_logical(word: &str) -> bool {
    matches!(word, "TRUE" | "True" | "FALSE" | "False")
}

impl Survey<'_> {
    fn mend_spaces(&mut self, span: &Span) {
        let mend = |c: char| if c.is_whitespace() { " ".repeat(c.len_utf8()) } else { c.into() };
        let plain: String = self.text[span.clone()].chars().map(mend).collect();
        self.text.to_mut().replace_range(span.clone(), &plain);
    }
}
