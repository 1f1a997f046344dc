//! Arithmetic on values that are known only to lie between two ends.

use crate::expr::{Formula, Operator, Variable};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

/// Values that differ by less than this share differ only by the clock's rounding.
const ROUNDING: f64 = 1e-9;

/// A function is tried at so many steps across a range.
const STEPS: u32 = 64;

impl Range {
    const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn only(value: f64) -> Self {
        Self { low: value, high: value }
    }

    fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let widen = |Self { low, high }, value: f64| {
            if value.is_nan() {
                Self::ANY
            } else {
                Self { low: low.min(value), high: high.max(value) }
            }
        };
        values.into_iter().fold(Self { low: f64::INFINITY, high: f64::NEG_INFINITY }, widen)
    }

    /// What a comparison gave, if it gave the same throughout.
    pub fn truth(self) -> Option<bool> {
        (self.low == self.high).then_some(self.low != 0.0)
    }

    fn holds(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// Every value that the formula can take, when attribute `n` lies in `measures[n]`.
    pub fn of(formula: &Formula, measures: &[Self]) -> Self {
        let of = |formula: &Formula| Self::of(formula, measures);
        match formula {
            Formula::Constant(value) => Self::only(*value),
            Formula::Variable(Variable::Attribute(index)) => measures[*index],
            Formula::Unary(function, operand) => {
                let range @ Self { low, high } = of(operand);
                let step = |step| low + (high - low) * f64::from(step) / f64::from(STEPS);
                let inside = (1..STEPS).map(step).filter(|value| value.is_finite());
                let tried = inside.chain([low, high]).chain(range.holds(0.0).then_some(0.0));
                Self::around(tried.map(function))
            }
            Formula::Binary(operator, left, right) => of(left).combined(*operator, of(right)),
            Formula::Pick(index, items) => {
                let index = of(index);
                let possible = (1..).zip(items).filter(|&(place, _)| index.holds(f64::from(place)));
                let ends = possible.map(|(_, item)| of(item)).flat_map(|it| [it.low, it.high]);
                Some(Self::around(ends)).filter(|it| it.low <= it.high).unwrap_or(Self::ANY)
            }
            _ => Self::ANY,
        }
    }

    /// A comparison gives 1 if it holds throughout, 0 if it holds nowhere, and else both.
    pub fn combined(self, operator: Operator, other: Self) -> Self {
        let is_fixed = self.low == self.high && other.low == other.high;
        let may_divide_by_zero = operator == Operator::Divide && other.holds(0.0);
        if may_divide_by_zero || (operator == Operator::Remainder && !is_fixed) {
            return Self::ANY;
        }
        // The extremes lie at the ends, at 0, or where the two sides meet.
        let meeting = self.low.max(other.low);
        let points = |own: Self| {
            [own.low, own.high, 0.0, meeting].into_iter().filter(move |&it| own.holds(it))
        };
        let apply = |left: f64, right: f64| {
            let is_equal = (left - right).abs() <= ROUNDING * left.abs().min(right.abs());
            operator.apply(left, if is_equal && operator.compares() { left } else { right })
        };
        Self::around(
            points(self).flat_map(|left| points(other).map(move |right| apply(left, right))),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comparison_is_decided_only_if_it_is_so_throughout() {
        let range = |low, high| Range { low, high };
        for (left, operator, right, outcome) in [
            (range(1.0, 2.0), Operator::Less, range(2.5, 3.0), range(1.0, 1.0)),
            (range(1.0, 2.0), Operator::Less, range(2.0, 2.0), range(0.0, 1.0)),
            (range(1.0, 2.0), Operator::Equal, range(1.5, 1.5), range(0.0, 1.0)),
            (range(1.0, 2.0), Operator::Equal, range(3.0, 3.0), range(0.0, 0.0)),
            (range(0.1 + 0.2, 0.1 + 0.2), Operator::AtMost, range(0.3, 0.3), range(1.0, 1.0)),
            (range(-1.0, 2.0), Operator::Power, range(2.0, 2.0), range(0.0, 4.0)),
            (range(1.0, 2.0), Operator::Subtract, range(0.0, 5.0), range(-4.0, 2.0)),
            (range(1.0, 2.0), Operator::Divide, range(0.0, 5.0), Range::ANY),
        ] {
            assert_eq!(left.combined(operator, right), outcome, "{left:?} {operator:?} {right:?}");
        }
    }
}
