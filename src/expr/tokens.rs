//! Splits an expression into numbers, names and symbols.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{all_consuming, opt, recognize};
use nom::{IResult, Parser};

use super::{Error, Objection};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

/// Longer symbols come before their own beginnings.
const SYMBOLS: &[&str] = &[
    "**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "^", "%", "<", ">", "!", "?",
    ":", "(", ")", "[", "]", ",",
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
    recognize((
        satisfy(|c| c.is_alphabetic() || c == '_'),
        take_while(|c: char| c.is_alphanumeric() || c == '_'),
    ))
    .parse(input)
}

pub fn is_name(text: &str) -> bool {
    all_consuming(name).parse(text).is_ok()
}

pub fn is_number(text: &str) -> bool {
    all_consuming((opt(one_of("+-")), number)).parse(text).is_ok()
}

/// The tokens of `text` with their places, always closed by [`Token::End`].
pub fn split(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>, Error> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (after, token) = if let Ok((after, value)) = number(rest) {
            (after, Token::Number(value))
        } else if let Ok((after, word)) = name(rest) {
            (after, Token::Name(word))
        } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            (&rest[symbol.len()..], Token::Symbol(symbol))
        } else {
            let cause = format!("`{}` has no meaning in a value", first.escape_debug());
            let fix = "use numbers, units, parameters, functions and the operators + - * / ^";
            return Err(Objection::new(cause, fix).at(start..start + first.len_utf8()));
        };
        let span = start..text.len() - after.len();
        if token == Token::Number(f64::INFINITY) {
            let fix = "use a smaller number, or `unlimited`";
            return Err(Objection::new("this number is too large", fix).at(span));
        }
        tokens.push((token, span));
        rest = after.trim_start();
    }
    tokens.push((Token::End, text.len()..text.len()));
    Ok(tokens)
}
