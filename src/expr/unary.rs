//! The functions of one number, by name, so that a formula can be reasoned about.

/// What a [`Formula::Unary`](super::Formula::Unary) does to its operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Exp,
    Ln,
    Log10,
    Log2,
    Sin,
    Cos,
    Floor,
    Ceil,
    Round,
    Abs,
    Negative,
    Not,
    Complement,
    /// The item that a condition picks: 1 if it holds, and else 2.
    Choice,
}

type Arithmetic = fn(f64) -> f64;

/// The table is a static and is in the order of the variants, so each function has one address.
static ARITHMETIC: [(Unary, Arithmetic); 14] = [
    (Unary::Exp, f64::exp),
    (Unary::Ln, f64::ln),
    (Unary::Log10, f64::log10),
    (Unary::Log2, f64::log2),
    (Unary::Sin, f64::sin),
    (Unary::Cos, f64::cos),
    (Unary::Floor, f64::floor),
    (Unary::Ceil, f64::ceil),
    (Unary::Round, f64::round),
    (Unary::Abs, f64::abs),
    (Unary::Negative, |x| -x),
    (Unary::Not, |x| 1.0 - truth_of(x)),
    (Unary::Complement, |x| -x - 1.0),
    (Unary::Choice, |x| 2.0 - truth_of(x)),
];

impl Unary {
    pub(super) fn arithmetic(self) -> Arithmetic {
        ARITHMETIC[self as usize].1
    }

    /// The function whose arithmetic a formula holds.
    pub fn behind(arithmetic: Arithmetic) -> Option<Self> {
        let found = ARITHMETIC.iter().find(|(_, own)| std::ptr::fn_addr_eq(*own, arithmetic));
        found.map(|&(function, _)| function)
    }
}

pub(super) fn truth_of(value: f64) -> f64 {
    if value.is_nan() { value } else { f64::from(value != 0.0) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_function_is_known_by_its_arithmetic() {
        for (function, _) in ARITHMETIC {
            assert_eq!(Unary::behind(function.arithmetic()), Some(function));
        }
    }
}
