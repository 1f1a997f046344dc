//! Fits as a deck writes them.

use indexmap::IndexMap;

use super::law::Law;
use crate::expr::{Family, SIGNATURES};

/// With three digits, the rounding of a mean could move the wait at a high load by a tenth.
const DIGITS: usize = 4;

/// The name of a law's family, and its arguments by their names.
pub fn named(law: &Law) -> (String, IndexMap<String, f64>) {
    let signature = SIGNATURES.iter().find(|signature| signature.family == law.family);
    let signature = signature.expect("each family has a signature");
    let names = signature.arguments.iter().map(|&name| name.to_owned());
    (signature.name.to_owned(), names.zip(law.arguments).collect())
}

/// An expression that never draws below 0, so that a deck takes it for a time or a size.
pub fn of_law(law: &Law, unit: Option<&str>) -> String {
    let [a, b, c] = law.arguments;
    let (mean, variance) = law.distribution.mean_and_variance();
    // Values that are close together, far from 0, need more digits to stay apart.
    let closeness = (mean.abs() / variance.sqrt()).log10().floor();
    let digits = DIGITS + if closeness > 0.0 { closeness.min(12.0) as usize } else { 0 };
    let place = |value: f64| quantity(value, digits, unit);
    // A search only comes near to a bound of 0.
    let bound = |value: f64| place(if value.abs() < 1e-6 * variance.sqrt() { 0.0 } else { value });
    let arguments = match law.family {
        Family::Exponential => place(a),
        Family::Uniform => format!("{}, {}", bound(a), bound(b)),
        Family::Triangular => format!("{}, {}, {}", bound(a), bound(b), bound(c)),
        Family::Normal | Family::Lognormal | Family::Gamma => {
            format!("{}, {}", place(a), figure(b, unit))
        }
        Family::Erlang => format!("{}, {b}", place(a)),
        Family::Hyperexponential | Family::Weibull | Family::Pareto => {
            format!("{}, {}", place(a), number(b, DIGITS))
        }
        Family::Poisson => number(a, digits),
        Family::Zipf => format!("{a}, {}", number(b, DIGITS)),
    };
    let call = format!("{}({arguments})", named(law).0);
    match (law.family, unit) {
        // `poisson(4 ms)` would count whole seconds.
        (Family::Poisson, Some(unit)) => format!("{call} * 1 {unit}"),
        // A deck asks for 6 sd, and the rest is room for the rounding of the arguments.
        (Family::Normal, _) if a < 6.01 * b => format!("max(0, {call})"),
        (Family::Uniform | Family::Triangular, _) if a < 0.0 => format!("max(0, {call})"),
        _ => call,
    }
}

/// A value that never varies, with the digits that a file could have given it.
pub fn of_constant(value: f64, unit: Option<&str>) -> String {
    let constant = quantity(value, 12, unit);
    if value < 0.0 { format!("max(0, {constant})") } else { constant }
}

/// A figure for a sentence or for a list.
pub fn figure(value: f64, unit: Option<&str>) -> String {
    quantity(value, DIGITS, unit)
}

fn quantity(value: f64, digits: usize, unit: Option<&str>) -> String {
    number(value, digits) + &unit.map(|unit| format!(" {unit}")).unwrap_or_default()
}

/// It has no closing zeros, and no commas between its thousands.
fn number(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_have_their_unit_and_the_digits_that_matter() {
        for (family, arguments, written) in [
            (Family::Lognormal, [41.2, 18.30004, 0.0], "lognormal(41.2 ms, 18.3 ms)"),
            (Family::Normal, [5.0, 1.0, 0.0], "max(0, normal(5 ms, 1 ms))"),
            (Family::Uniform, [1e6 + 0.25, 1e6 + 2.0, 0.0], "uniform(1000000.25 ms, 1000002 ms)"),
            (Family::Weibull, [1.23456e-9, 0.5, 0.0], "weibull(1.235e-9 ms, 0.5)"),
            (Family::Poisson, [4.0, 0.0, 0.0], "poisson(4) * 1 ms"),
        ] {
            assert_eq!(of_law(&Law::new(family, arguments).unwrap(), Some("ms")), written);
        }
    }
}
