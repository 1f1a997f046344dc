//! Ends that a formula's value never passes, by interval arithmetic.
//!
//! The ends may be wider than the truth, but never narrower. They close in as those of the
//! variables do, except where the formula jumps.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Aspect, Distribution, Formula, Operator, Unary, Variable};

/// Both ends are included. A calculation with no result, such as the root of -1, has no bearing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    pub const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const NOT_NEGATIVE: Self = Self { low: 0.0, high: f64::INFINITY };

    /// The bounds of a formula at any time from `start` to `end`, for any message.
    pub fn between(formula: &Formula, start: f64, end: f64) -> Self {
        Self::given(formula, &|variable| match variable {
            Variable::Now => Self { low: start, high: end },
            _ => Self::of_variable(variable),
        })
    }

    pub fn of_variable(variable: Variable) -> Self {
        use Variable::{Attribute, Block, Priority, Shared};
        match variable {
            Priority | Attribute(_) | Shared(_) | Block(Aspect::Level, _) => Self::ANY,
            _ => Self::NOT_NEGATIVE,
        }
    }

    /// The bounds of a formula whose variables keep within theirs.
    pub fn given(formula: &Formula, facts: &impl Fn(Variable) -> Self) -> Self {
        let of = |formula: &Formula| Self::given(formula, facts);
        match formula {
            Formula::Constant(value) => Self::exactly(*value),
            Formula::Variable(variable) => facts(*variable),
            Formula::Draw(distribution) => Self::drawn(distribution),
            Formula::DrawWith(..) | Formula::Tapped(..) => Self::ANY,
            Formula::Unary(arithmetic, operand) => match Unary::behind(*arithmetic) {
                Some(function) => of(operand).through(function),
                None => Self::ANY,
            },
            Formula::Binary(operator, left, right) => of(left).combined(*operator, of(right)),
            Formula::Pick(index, items) => {
                let Self { low, high } = of(index);
                let first = low.ceil().max(1.0) as usize - 1;
                let possible = items.iter().take(high as usize).skip(first);
                Self::around(possible.map(|item| of(item)).flat_map(|it| [it.low, it.high]))
            }
        }
    }

    /// The bounds of a formula at all times.
    pub fn of(formula: &Formula) -> Self {
        Self::between(formula, 0.0, f64::INFINITY)
    }

    pub fn exactly(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn is_zero(self) -> bool {
        self.low == 0.0 && self.high == 0.0
    }

    fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for value in values {
            if value.is_nan() {
                return Self::ANY;
            }
            low = low.min(value);
            high = high.max(value);
        }
        if low <= high { Self { low, high } } else { Self::ANY }
    }

    pub fn holds(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The ends, and 0 if it lies between them. Most functions have their extremes among these.
    fn landmarks(self) -> [f64; 3] {
        [self.low, self.high, if self.holds(0.0) { 0.0 } else { self.low }]
    }

    /// The same without the values below 0, unless it has no others.
    fn without_negatives(self) -> Self {
        Self { low: self.low.max(self.high.min(0.0)), ..self }
    }

    fn drawn(distribution: &Distribution) -> Self {
        match distribution {
            Distribution::Fixed(value) => Self::around([*value]),
            Distribution::Uniform { low, width } => Self::around([*low, low + width]),
            Distribution::Triangular { low, high, .. } => Self::around([*low, *high]),
            Distribution::Zipf(_, [count, _]) => Self::around([1.0, *count]),
            Distribution::Normal(_) => Self::ANY,
            Distribution::Pareto(_, [least, _]) => Self::around([*least, f64::INFINITY]),
            Distribution::Index(shares) => Self::around([1.0, shares.len() as f64]),
            Distribution::Empirical(values) => Self::around([values[0], values[values.len() - 1]]),
            _ => Self::NOT_NEGATIVE,
        }
    }

    fn through(self, function: Unary) -> Self {
        let arithmetic = function.arithmetic();
        match function {
            Unary::Sin => self.through_a_wave(arithmetic, FRAC_PI_2),
            Unary::Cos => self.through_a_wave(arithmetic, 0.0),
            Unary::Ln | Unary::Log10 | Unary::Log2 => {
                Self::around(self.without_negatives().landmarks().map(arithmetic))
            }
            _ => Self::around(self.landmarks().map(arithmetic)),
        }
    }

    /// `crest` is an angle at which the wave is 1.
    fn through_a_wave(self, wave: fn(f64) -> f64, crest: f64) -> Self {
        let passes = |angle: f64| {
            self.high - self.low >= TAU
                || ((self.low - angle) / TAU).ceil() <= ((self.high - angle) / TAU).floor()
        };
        let ends = Self::around([wave(self.low), wave(self.high)]);
        Self {
            low: if passes(crest + PI) { -1.0 } else { ends.low },
            high: if passes(crest) { 1.0 } else { ends.high },
        }
    }

    fn combined(self, operator: Operator, other: Self) -> Self {
        let is_fixed = |it: Self| it.low == it.high;
        let overlap = self.low <= other.high && other.low <= self.high;
        match operator {
            _ if is_fixed(self) && is_fixed(other) => self.at_landmarks(operator, other),
            Operator::Equal | Operator::Unequal if overlap => Self { low: 0.0, high: 1.0 },
            Operator::Divide if other.holds(0.0) => Self::ANY,
            Operator::Remainder => self.remainder(other),
            Operator::Power if is_fixed(other) && other.low.fract() == 0.0 => {
                let has_a_pole = other.low < 0.0 && self.holds(0.0);
                if has_a_pole { Self::ANY } else { self.at_landmarks(operator, other) }
            }
            Operator::Power if is_fixed(other) => {
                self.without_negatives().at_landmarks(operator, other)
            }
            Operator::Power if self.low < 0.0 => Self::ANY,
            _ if operator.is_on_bits() => Self::ANY,
            _ => self.at_landmarks(operator, other),
        }
    }

    fn at_landmarks(self, operator: Operator, other: Self) -> Self {
        let apply = |left: f64, right: f64| {
            // An infinite end stands for large numbers, and 0 times any of those is 0.
            let is_zero = operator == Operator::Multiply && (left == 0.0 || right == 0.0);
            if is_zero { 0.0 } else { operator.apply(left, right) }
        };
        let with = |left| other.landmarks().map(|right| apply(left, right));
        Self::around(self.landmarks().into_iter().flat_map(with))
    }

    /// A remainder has the sign of what is divided.
    fn remainder(self, divisor: Self) -> Self {
        let most = divisor.low.abs().max(divisor.high.abs());
        let has_one_sign = self.low >= 0.0 || self.high <= 0.0;
        if divisor.low == divisor.high && has_one_sign && self.high - self.low < most {
            let within_one_round = Self { low: self.low % most, high: self.high % most };
            if within_one_round.low <= within_one_round.high {
                return within_one_round;
            }
        }
        let most = most.next_down();
        Self::around([self.low.min(0.0).max(-most), self.high.max(0.0).min(most)])
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;
    use crate::expr::Scope;

    /// `x` stands for the time in seconds.
    fn formula(text: &str) -> Arc<Formula> {
        let mut scope = Scope::default();
        scope.define("x", scope.evaluate("now / 1 s").ok());
        scope.evaluate(text).unwrap().scalar().unwrap().formula.clone()
    }

    #[test]
    fn bounds_are_those_worked_out_by_hand() {
        for (text, start, end, low, high) in [
            ("2 + sin(x)", 0.0, 2.0, 2.0, 3.0),
            ("cos(x)", 0.0, f64::INFINITY, -1.0, 1.0),
            ("x % 24 < 8 ? 0 : 6", 25.0, 31.0, 0.0, 0.0),
            ("x % 24 < 8 ? 0 : 6", 47.0, 49.0, 0.0, 6.0),
            ("[5, 1, 3, 9][floor(x % 4) + 1]", 5.5, 6.5, 1.0, 3.0),
            ("(x - 3) ^ 2", 1.0, 4.0, 0.0, 4.0),
            ("x < 5 ? x : 0", 5.0, f64::INFINITY, 0.0, 0.0),
            ("min(pareto(2, 1.5), 7)", 0.0, 1.0, 2.0, 7.0),
        ] {
            assert_eq!(Bounds::between(&formula(text), start, end), Bounds { low, high }, "{text}");
        }
    }

    #[test]
    fn no_value_lies_outside_its_bounds() {
        let operands = ["x", "(x - 7)", "(0 - x)", "3", "-2", "0.5", "sin(x)", "floor(x - 5)"];
        let operators = "+ - * / % ^ < <= > >= == != && ||";
        let functions = "exp log log2 log10 sin cos floor ceil round abs sqrt ! -";
        let mut texts = Vec::new();
        for left in operands.iter().filter(|it| it.contains('x')) {
            texts.extend(functions.split(' ').map(|function| format!("{function}({left})")));
            for right in operands {
                for operator in operators.split(' ') {
                    texts.push(format!("({left}) {operator} ({right})"));
                    texts.push(format!("({right}) {operator} ({left})"));
                }
                texts.push(format!("{left} ? min({left}, {right}) : max(1, {right})"));
            }
        }
        let random = &mut Pcg64Mcg::seed_from_u64(1);
        for text in texts {
            let formula = formula(&text);
            for _ in 0..40 {
                // Quarters meet the jumps and the poles exactly.
                let start = f64::from(random.random_range(0..60)) / 4.0;
                let width = f64::from(random.random_range(1..6)).powi(2) / 4.0;
                let Bounds { low, high } = Bounds::between(&formula, start, start + width);
                for step in 0..=16 {
                    let time = start + width * f64::from(step) / 16.0;
                    let value = formula.evaluate(&|_| time, random);
                    assert!(!(value < low || value > high), "{text} is {value} at {time}");
                }
            }
        }
    }
}
