//! Binary operators: their symbols, precedence and arithmetic.

use Operator::*;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    BitOr,
    BitAnd,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Min,
    Max,
}

/// The symbols, from those that bind least. The order is that of C, with powers above the rest.
const LEVELS: [&[(&str, Operator)]; 10] = [
    &[("||", Or)],
    &[("&&", And)],
    &[("|", BitOr)],
    &[("&", BitAnd)],
    &[("==", Equal), ("!=", Unequal)],
    &[("<", Less), ("<=", AtMost), (">", Greater), (">=", AtLeast)],
    &[("<<", ShiftLeft), (">>", ShiftRight)],
    &[("+", Add), ("-", Subtract)],
    &[("*", Multiply), ("/", Divide), ("%", Remainder)],
    &[("^", Power), ("**", Power)],
];

impl Operator {
    pub fn from_symbol(symbol: &str) -> Option<Self> {
        let mut all = LEVELS.into_iter().flatten();
        all.find(|(own, _)| *own == symbol).map(|&(_, operator)| operator)
    }

    /// The place in [`LEVELS`]. `min` and `max` are calls, and so bind most.
    pub fn precedence(self) -> usize {
        let has_it = |level: &&[(&str, Self)]| level.iter().any(|&(_, own)| own == self);
        LEVELS.iter().position(has_it).unwrap_or(LEVELS.len())
    }

    pub fn compares(self) -> bool {
        matches!(self, Equal | Unequal | Less | AtMost | Greater | AtLeast)
    }

    pub(super) fn is_on_bits(self) -> bool {
        matches!(self, BitOr | BitAnd | ShiftLeft | ShiftRight)
    }

    #[inline(always)]
    pub fn apply(self, left: f64, right: f64) -> f64 {
        // `max` and the comparisons would otherwise hide a failed calculation.
        if left.is_nan() || right.is_nan() {
            return f64::NAN;
        }
        match self {
            Or => f64::from(left != 0.0 || right != 0.0),
            And => f64::from(left != 0.0 && right != 0.0),
            Equal => f64::from(left == right),
            Unequal => f64::from(left != right),
            Less => f64::from(left < right),
            AtMost => f64::from(left <= right),
            Greater => f64::from(left > right),
            AtLeast => f64::from(left >= right),
            BitOr => (left as i64 | right as i64) as f64,
            BitAnd => (left as i64 & right as i64) as f64,
            ShiftLeft => left * right.exp2(),
            ShiftRight => (left / right.exp2()).floor(),
            Add => left + right,
            Subtract => left - right,
            Multiply => left * right,
            Divide if right == 0.0 => f64::NAN,
            Divide => left / right,
            Remainder => left % right,
            Power => left.powf(right),
            Min => left.min(right),
            Max => left.max(right),
        }
    }
}
