use rand_pcg::{Pcg64, Pcg64Mcg};

use super::*;

// This generator stands for the way of drawing by inversion.
impl Uniforms for Pcg64 {
    fn needs_inversion(&self) -> bool {
        true
    }
}

fn scope() -> Scope<'static> {
    let mut scope = Scope::default();
    for (name, text) in
        [("load", "0.8"), ("rate", "9600"), ("d", "4"), ("speeds", "[1, 2, 4] Mbps")]
    {
        let value = scope.evaluate(text).unwrap();
        scope.define(name, Some(value));
    }
    scope
}

fn scalar(text: &str) -> Scalar {
    scope().evaluate(text).unwrap().scalar().unwrap().clone()
}

fn cause(text: &str) -> String {
    scope().evaluate(text).unwrap_err().to_string()
}

#[test]
fn constants_fold_to_base_units() {
    for (text, value, dimension) in [
        ("0.125", 0.125, Dimension::NUMBER),
        ("1. + .5", 1.5, Dimension::NUMBER),
        ("1 + 2 * 3 ^ 2", 19.0, Dimension::NUMBER),
        ("-2 ** 2", -4.0, Dimension::NUMBER),
        ("2 ^ 3 ^ 2", 512.0, Dimension::NUMBER),
        ("10 - 4 - 3", 3.0, Dimension::NUMBER),
        ("7 % 4 + 50%", 3.5, Dimension::NUMBER),
        ("LOAD < 1 && !false ? 1.5D1 : 1 / 0", 15.0, Dimension::NUMBER),
        ("9 ms", 0.009, Dimension::TIME),
        ("1 h + 30 MIN", 5400.0, Dimension::TIME),
        ("5 µs", 5e-6, Dimension::TIME),
        ("1 / 50 Hz", 0.02, Dimension::TIME),
        ("1 / 4/s", 0.25, Dimension::TIME),
        ("1 MB / 2 Mbit/s", 4.0, Dimension::TIME),
        ("1200 B / rate", 1.0, Dimension::TIME),
        ("2 d", 172_800.0, Dimension::TIME),
        ("2 s / d", 0.5, Dimension::TIME),
        ("2 KiB", 16384.0, Dimension::SIZE),
        ("rate * 2 s", 19200.0, Dimension::SIZE),
        ("86.4 kbit/d", 1.0, Dimension::DATA_RATE),
        ("speeds[2] + speeds(3)", 6e6, Dimension::DATA_RATE),
        ("max(speeds) / count(speeds) * 3", 4e6, Dimension::DATA_RATE),
        ("120 / min", 2.0, Dimension::FREQUENCY),
        ("120 / min(2, 3)", 60.0, Dimension::NUMBER),
        ("50 W * 2 h + 1 kWh", 3.96e6, Dimension::ENERGY),
        ("36 Wh / 2 h + 500 mW", 18.5, Dimension::POWER),
        ("sqrt(2 s * 8 s)", 4.0, Dimension::TIME),
    ] {
        let result = scalar(text);
        assert_eq!(result.constant(), Some(value), "{text}");
        assert_eq!(result.require(dimension), Ok(()), "{text}");
    }
}

#[test]
fn wrong_dimensions_are_refused() {
    for text in ["5 MB", "size", "2 * size", "exponential(1 kbit)", "10/s", "1/3 s", "50%"] {
        assert!(scalar(text).require(Dimension::TIME).is_err(), "{text}");
    }
    assert!(scalar("2 * 5 ms").require(Dimension::SIZE).is_err());
}

#[test]
fn errors_name_their_cause() {
    for (text, expected) in [
        ("1 s + 1 bit", "mixes a time with a size"),
        ("uniform(1 s, 2 kB)", "mixes a time with a size"),
        ("5 mb", "bits or bytes"),
        ("5 MBps", "bits or bytes"),
        ("5 kbit/sec", "`sec` is not a unit"),
        ("0,5", "comma"),
        ("1 / (load - 0.8)", "divides by zero"),
        ("log(-1)", "no finite result"),
        ("1e300 * 1e300", "no finite result"),
        ("speeds[4]", "no item 4"),
        ("uniform(2, 1)", "low ≤ high"),
        ("hyperexponential(1, 0.5)", "scv of 1 or more"),
        ("exponental(1)", "not a function"),
        ("(1 + 2", "`)` is missing"),
        ("", "value is missing"),
    ] {
        assert!(cause(text).contains(expected), "{text}: {}", cause(text));
    }
}

#[test]
fn deep_nesting_is_refused_before_the_stack_ends() {
    for piece in ["(", "[", "-", "1+", "2^", "1?1:", "abs("] {
        assert!(cause(&(piece.repeat(50_000) + "1")).contains("levels"), "{piece}");
    }
}

#[test]
fn distributions_have_their_textbook_mean_and_variance() {
    const DRAWS: usize = 200_000;
    let quarter_pi = std::f64::consts::FRAC_PI_4;
    for (text, mean, variance) in [
        ("exponential(2)", 2.0, 4.0),
        ("uniform(1, 4)", 2.5, 0.75),
        ("triangular(0, 1, 5)", 2.0, 21.0 / 18.0),
        ("normal(10, 2)", 10.0, 4.0),
        ("lognormal(3, 1.5)", 3.0, 2.25),
        ("gamma(3, 2)", 3.0, 4.0),
        ("erlang(6, 4)", 6.0, 9.0),
        ("hyperexponential(2, 4)", 2.0, 16.0),
        ("weibull(1, 2)", quarter_pi.sqrt(), 1.0 - quarter_pi),
        ("pareto(9, 10)", 10.0, 1.25),
        ("poisson(3.5)", 3.5, 3.5),
        ("zipf(3, 1)", 18.0 / 11.0, 72.0 / 121.0),
        ("discrete([1, 5, 9], [3, 1, 0])", 2.0, 3.0),
        ("empirical([1, 2, 6])", 3.0, 14.0 / 3.0),
        ("exponential(size / 4)", 2.0, 4.0),
        ("uniform(0, 1) < 0.25 ? 5 : 1", 2.0, 3.0),
    ] {
        let formula = scalar(text).formula;
        let (mut quick, mut inverted) = (Pcg64Mcg::new(1), Pcg64::new(1, 1));
        for draws in [
            (0..DRAWS).map(|_| formula.evaluate(&|_| 8.0, &mut quick)).collect::<Vec<_>>(),
            (0..DRAWS).map(|_| formula.evaluate(&|_| 8.0, &mut inverted)).collect(),
        ] {
            let moment = |k| draws.iter().map(|x| (x - mean).powi(k)).sum::<f64>() / DRAWS as f64;
            let four_sigma = |spread: f64| 4.0 * (spread / DRAWS as f64).sqrt();
            assert!(moment(1).abs() < four_sigma(variance), "{text}: mean");
            let limit = four_sigma(moment(4) - variance * variance);
            assert!((moment(2) - variance).abs() < limit, "{text}: variance {}", moment(2));
        }
    }
}
