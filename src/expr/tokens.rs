//! Splits an expression into numbers, names and symbols.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{all_consuming, opt, recognize};
use nom::multi::many0_count;
use nom::{IResult, Parser};
use unicode_width::UnicodeWidthChar;

use super::Error;
use crate::text::Objection;
use crate::text::spelling::same;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    /// What stands in quotes, or the block that a measure names.
    Text(&'a str),
    End,
}

/// What a text may hold besides a deck's values.
#[derive(Debug, Clone, Copy, Default)]
pub struct Dialect {
    /// Functions whose first argument is the name of a block.
    pub measures: &'static [&'static str],
    /// A bit for each of the first measures that one of the user's own names hides.
    pub hidden: u8,
    /// Statements, comments, quoted text, dotted names and the rest of C's operators.
    pub is_script: bool,
}

impl Dialect {
    pub fn is_measure(self, name: &str) -> bool {
        let place = self.measures.iter().position(|measure| same(measure, name));
        place.is_some_and(|place| self.hidden.unbounded_shr(place as u32) & 1 == 0)
    }
}

pub const KEYWORDS: [&str; 10] =
    ["if", "else", "while", "do", "for", "break", "continue", "evaluate", "quit", "print"];

pub const CONSTANTS: &[(&str, f64)] =
    &[("unlimited", f64::INFINITY), ("inf", f64::INFINITY), ("true", 1.0), ("false", 0.0)];

pub fn is_keyword(name: &str) -> bool {
    KEYWORDS.iter().any(|keyword| same(keyword, name))
}

/// Whether `name` has a meaning that a deck's parameter may not take over.
///
/// It may take over any other, so that a new variable never breaks an old deck.
pub fn is_reserved(name: &str) -> bool {
    same(name, "size") || CONSTANTS.iter().any(|(constant, _)| same(name, constant))
}

const SYMBOLS: &[&str] = &[
    "**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "^", "%", "<", ">", "!", "?",
    ":", "(", ")", "[", "]", ",",
];

const SCRIPT_SYMBOLS: &[&str] = &[
    "<<=", ">>=", "<<", ">>", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "=", "&", "|",
    "~", ";", "{", "}",
];

/// Fortran's `D` exponent is allowed.
///
/// `digit0` is avoided: at the end of the input, nom 8.0 drops its digits from `recognize`.
fn number(input: &str) -> IResult<&str, f64> {
    let mantissa =
        alt((recognize((digit1, opt((char('.'), opt(digit1))))), recognize((char('.'), digit1))));
    let exponent = (one_of("eEdD"), opt(one_of("+-")), digit1);
    recognize((mantissa, opt(exponent)))
        .map_res(|text: &str| text.replace(['d', 'D'], "e").parse())
        .parse(input)
}

fn name(input: &str) -> IResult<&str, &str> {
    // Marks that combine with a letter have no width.
    let is_later = |c: char| c.is_alphanumeric() || c == '_' || c.width() == Some(0);
    recognize((satisfy(|c| c.is_alphabetic() || c == '_'), take_while(is_later))).parse(input)
}

pub fn is_name(text: &str) -> bool {
    all_consuming(name).parse(text).is_ok()
}

pub fn is_number(text: &str) -> bool {
    all_consuming((opt(one_of("+-")), number)).parse(text).is_ok()
}

fn dotted_name(input: &str) -> IResult<&str, &str> {
    recognize((name, many0_count((char('.'), name)))).parse(input)
}

/// What follows any spaces and comments.
fn skip<'a>(text: &str, mut rest: &'a str, dialect: Dialect) -> Result<&'a str, Error> {
    loop {
        rest = rest.trim_start();
        if !dialect.is_script {
            return Ok(rest);
        } else if rest.starts_with("//") || rest.starts_with('#') {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if let Some(inside) = rest.strip_prefix("/*") {
            let start = text.len() - rest.len();
            let unclosed = Objection::new("this comment is never closed", "end it with `*/`");
            rest = inside.split_once("*/").ok_or_else(|| unclosed.at(start..start + 2))?.1;
        } else {
            return Ok(rest);
        }
    }
}

/// The token at the start of `rest`, and what follows it.
fn token(
    rest: &str,
    is_block: bool,
    may_be_text: bool,
    dialect: Dialect,
) -> Result<(&str, Token<'_>), Objection> {
    let first = rest.chars().next().unwrap_or_default();
    let further = if dialect.is_script { SCRIPT_SYMBOLS } else { &[] };
    let symbols = SYMBOLS.iter().chain(further).filter(|symbol| rest.starts_with(**symbol));
    let read_name = if dialect.is_script { dotted_name } else { name };
    if (is_block || may_be_text) && matches!(first, '"' | '\'') {
        let quoted = rest[1..].split_once(first).filter(|(inside, _)| !inside.contains('\n'));
        let unclosed = || Objection::new("this quote is never closed", "close it on the same line");
        quoted.map(|(inside, after)| (after, Token::Text(inside))).ok_or_else(unclosed)
    } else if is_block && !matches!(first, ',' | ')' | ';') {
        // A block's name need not be a name in expressions: `400`, `link-a` and `pool[2].disc` are.
        let block = rest[..rest.find([',', ')', ';', '\n']).unwrap_or(rest.len())].trim_end();
        Ok((&rest[block.len()..], Token::Text(block)))
    } else if let Ok((after, value)) = number(rest) {
        if !value.is_finite() {
            let fix = "use a smaller number, or `unlimited`";
            return Err(Objection::new("this number is too large", fix));
        }
        Ok((after, Token::Number(value)))
    } else if let Ok((after, word)) = read_name(rest) {
        Ok((after, Token::Name(word)))
    } else if let Some(symbol) = symbols.max_by_key(|symbol| symbol.len()) {
        Ok((&rest[symbol.len()..], Token::Symbol(symbol)))
    } else {
        Err(Objection::new(
            format!("`{}` has no meaning in a value", first.escape_debug()),
            "use numbers, units, parameters, functions and the operators + - * / ^",
        ))
    }
}

/// The tokens of `text` with their places, always closed by [`Token::End`].
pub fn split(text: &str, dialect: Dialect) -> Result<Vec<(Token<'_>, Range<usize>)>, Error> {
    let mut tokens = Vec::new();
    let mut rest = skip(text, text, dialect)?;
    let mut may_be_text = dialect.is_script;
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let is_block = matches!(
            tokens[..],
            [.., (Token::Name(name), _), (Token::Symbol("("), _)] if dialect.is_measure(name)
        );
        let (after, token) = token(rest, is_block, may_be_text, dialect).map_err(|objection| {
            let end = number(rest).map_or(first.len_utf8(), |(after, _)| rest.len() - after.len());
            objection.at(start..start + end)
        })?;
        may_be_text |= matches!(token, Token::Name(name) if same(name, "empirical"));
        tokens.push((token, start..text.len() - after.len()));
        rest = skip(text, after, dialect)?;
    }
    tokens.push((Token::End, text.len()..text.len()));
    Ok(tokens)
}
