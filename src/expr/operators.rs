//! Binary operators: their precedence, arithmetic and dimensions.

use super::dimension::Readings;
use super::{Dimension, Formula, Scalar};
use crate::text::Objection;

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

impl Operator {
    pub fn from_symbol(symbol: &str) -> Option<Self> {
        Some(match symbol {
            "||" => Self::Or,
            "&&" => Self::And,
            "|" => Self::BitOr,
            "&" => Self::BitAnd,
            "<<" => Self::ShiftLeft,
            ">>" => Self::ShiftRight,
            "==" => Self::Equal,
            "!=" => Self::Unequal,
            "<" => Self::Less,
            "<=" => Self::AtMost,
            ">" => Self::Greater,
            ">=" => Self::AtLeast,
            "+" => Self::Add,
            "-" => Self::Subtract,
            "*" => Self::Multiply,
            "/" => Self::Divide,
            "%" => Self::Remainder,
            "^" | "**" => Self::Power,
            _ => return None,
        })
    }

    /// As in C, with powers above the rest.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::BitOr => 3,
            Self::BitAnd => 4,
            Self::Equal | Self::Unequal => 5,
            Self::Less | Self::AtMost | Self::Greater | Self::AtLeast => 6,
            Self::ShiftLeft | Self::ShiftRight => 7,
            Self::Add | Self::Subtract => 8,
            Self::Multiply | Self::Divide | Self::Remainder => 9,
            Self::Power | Self::Min | Self::Max => 10,
        }
    }

    pub fn compares(self) -> bool {
        matches!(self.precedence(), 5 | 6)
    }

    fn is_on_bits(self) -> bool {
        matches!(self, Self::BitOr | Self::BitAnd | Self::ShiftLeft | Self::ShiftRight)
    }

    pub fn apply(self, left: f64, right: f64) -> f64 {
        // `max` and the comparisons would otherwise hide a failed calculation.
        if left.is_nan() || right.is_nan() {
            return f64::NAN;
        }
        match self {
            Self::Or => f64::from(left != 0.0 || right != 0.0),
            Self::And => f64::from(left != 0.0 && right != 0.0),
            Self::Equal => f64::from(left == right),
            Self::Unequal => f64::from(left != right),
            Self::Less => f64::from(left < right),
            Self::AtMost => f64::from(left <= right),
            Self::Greater => f64::from(left > right),
            Self::AtLeast => f64::from(left >= right),
            Self::BitOr => (left as i64 | right as i64) as f64,
            Self::BitAnd => (left as i64 & right as i64) as f64,
            Self::ShiftLeft => left * right.exp2(),
            Self::ShiftRight => (left / right.exp2()).floor(),
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide if right == 0.0 => f64::NAN,
            Self::Divide => left / right,
            Self::Remainder => left % right,
            Self::Power => left.powf(right),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
        }
    }

    pub fn combine(self, left: &Scalar, right: &Scalar) -> Result<Scalar, Objection> {
        if matches!(self, Self::Divide | Self::Remainder) && right.constant() == Some(0.0) {
            return Err(Objection::new("this divides by zero", "change the divisor"));
        }
        if self.is_on_bits() {
            left.require_whole()?;
            right.require_whole()?;
        }
        let readings = self.readings(left, right)?;
        let formula = Formula::Binary(self, left.formula.clone(), right.formula.clone());
        Scalar::derive(formula, readings, [left, right])
    }

    fn readings(self, left: &Scalar, right: &Scalar) -> Result<Readings, Objection> {
        let readings = match self {
            Self::Or
            | Self::And
            | Self::BitOr
            | Self::BitAnd
            | Self::ShiftLeft
            | Self::ShiftRight => Some(Readings::Bare),
            Self::Add | Self::Subtract | Self::Remainder | Self::Min | Self::Max => {
                Some(Scalar::shared_readings([left, right])?)
            }
            Self::Equal
            | Self::Unequal
            | Self::Less
            | Self::AtMost
            | Self::Greater
            | Self::AtLeast => {
                Scalar::shared_readings([left, right])?;
                Some(Readings::Bare)
            }
            // The 2 of `2 * 5 ms` is no rate.
            Self::Multiply if left.is_plain_literal() => Some(right.readings.clone()),
            Self::Multiply if right.is_plain_literal() => Some(left.readings.clone()),
            Self::Multiply => left.readings.combined(&right.readings, Dimension::times),
            Self::Divide => left.readings.combined(&right.readings, Dimension::over),
            Self::Power => {
                right.require(Dimension::NUMBER)?;
                match right.constant() {
                    Some(exponent) => left.readings.power(exponent),
                    None => left.readings.allows(Dimension::NUMBER).then_some(Readings::Bare),
                }
            }
        };
        readings.ok_or_else(|| {
            Objection::new(
                "the units of this calculation make no sense",
                "divide the units out first, as in `size / 1 bit`",
            )
        })
    }
}
