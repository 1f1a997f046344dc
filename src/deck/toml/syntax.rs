//! Parses TOML a little more freely than its standard, and explains what still fails.

use toml::Spanned;
use toml::de::{DeTable, Error};

use crate::text::spelling::CURLY_QUOTES;

/// A name in any script needs no quotes.
pub fn parse(text: &str) -> (Spanned<DeTable<'_>>, Vec<Error>) {
    let (document, mut errors) = DeTable::parse_recoverable(text);
    let is_foreign = |c: char| !c.is_ascii() && !CURLY_QUOTES.contains(&c);
    errors.retain(|error| {
        let letters = error.span().and_then(|span| text.get(span)).unwrap_or_default();
        let is_a_name = error.message().contains("invalid unquoted key") && !letters.is_empty();
        !(is_a_name && letters.chars().all(is_foreign))
    });
    (document, errors)
}

pub fn advice(line: &str) -> String {
    let code = line.split('#').next().unwrap_or_default().trim();
    if code.contains(CURLY_QUOTES) {
        return "replace the curly quotes with straight ones".to_owned();
    }
    match code.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
        Some((_, "")) => "write a value after the `=`".to_owned(),
        Some((_, value)) if value.chars().all(|c| c.is_ascii_digit() || c == ',' || c == '.') => {
            "write decimals as in `0.5`, and lists as in `[1, 2]`".to_owned()
        }
        Some((key, value)) if !value.contains(['"', '\'', '[']) => {
            format!("words, units and expressions need quotes: {key} = \"{value}\"")
        }
        _ => "write each line as `[blocks.NAME]` or as `name = \"value\"`, and close every quote and bracket".to_owned(),
    }
}
