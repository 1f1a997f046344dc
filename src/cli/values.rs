//! Values on the command line and at prompts, in the deck's own expression language.

use std::time::Duration;

use crate::expr::Error::Invalid;
use crate::expr::{self, Dimension, Scope};
use crate::model::{Kind, Limits, built_in};
use crate::run::Count;

fn quantity(text: &str, name: &str, limits: Limits, dimension: Dimension) -> Result<f64, String> {
    let explain = |objection: crate::text::Objection| objection.to_string();
    let value = Scope::default().evaluate(text).map_err(|error| match error {
        Invalid { cause, fix, .. } if !fix.contains("deck") => format!("{cause}; {fix}"),
        _ => format!("write {dimension}, such as `{}`", dimension.example()),
    })?;
    let scalar = value.scalar().map_err(explain)?;
    scalar.require(dimension).map_err(explain)?;
    let value = scalar.constant().ok_or("give a fixed value")?;
    limits.check(name, value).map_err(explain).map(|()| value)
}

/// Reads a number that must be within the limits of this parameter of a THRUOT.
pub fn of_thruot(name: &'static str) -> impl Fn(&str) -> Result<f64, String> + Clone + Send + Sync {
    move |text| {
        let parameter = &built_in("thruot").ok_or(String::new())?.parameters[name];
        quantity(text, name, parameter.limits(), parameter.kind.dimension())
    }
}

/// A bare number is seconds. Here, where no length can be meant, `5m` is minutes.
pub fn wall_time(text: &str) -> Result<Duration, String> {
    let minutes = text.trim().strip_suffix('m').filter(|number| expr::is_number(number.trim()));
    let text = minutes.map_or(text.to_owned(), |number| format!("{number} min"));
    let limits = Limits { most: 1e9, ..Limits::of(Kind::Time) };
    quantity(&text, "the time", limits, Dimension::TIME).map(Duration::from_secs_f64)
}

pub fn simulated_time(text: &str) -> Result<f64, String> {
    quantity(text, "the time", Limits::of(Kind::Time), Dimension::TIME)
}

pub fn time_limit(text: &str) -> Result<Duration, String> {
    let limit = wall_time(text)?;
    if limit.is_zero() { Err("give a time above 0, such as `30s`".to_owned()) } else { Ok(limit) }
}

pub fn replications(text: &str) -> Result<Count, String> {
    match text.parse() {
        Ok(count @ 1..=1_000_000_000) => Ok(Count::Fixed(count)),
        _ if text.eq_ignore_ascii_case("auto") => Ok(Count::Automatic),
        _ => Err("give a whole number from 1 to 1000000000, or `auto`".to_owned()),
    }
}

pub fn delimiter(text: &str) -> Result<u8, String> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        [byte] => Ok(*byte),
        _ => Err("give one character, or `tab`".to_owned()),
    }
}
