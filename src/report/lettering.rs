//! Text for drawings, which must be sized with no font at hand.

use crate::text::printable;
use unicode_width::UnicodeWidthChar;

/// The width in Helvetica or a font like it. It errs on the wide side, so that text is never cut.
pub fn width(text: &str, size: f64) -> f64 {
    let of = |letter: char| match letter {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | '/' | '·' | '[' | ']' => 0.3,
        'r' | '(' | ')' | '-' => 0.36,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' => 0.92,
        'A'..='Z' | '&' => 0.72,
        _ if letter.is_ascii() || letter == '±' => 0.57,
        _ if letter.width() == Some(2) || !letter.is_alphabetic() => 1.0,
        _ => 0.7,
    };
    size * text.chars().map(of).sum::<f64>()
}

/// Both ends are kept, since names often differ only in their last letters.
pub fn shortened(text: &str, most: usize) -> String {
    let letters: Vec<_> = printable(text).chars().collect();
    if letters.len() <= most {
        return letters.into_iter().collect();
    }
    let (head, tail) = (&letters[..most / 2], &letters[letters.len() - (most - 1) / 2..]);
    head.iter().chain(&['…']).chain(tail).collect()
}
