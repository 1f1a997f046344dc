//! What can be said exactly of a random value: its mean, its variance and perhaps its shape.

use crate::expr::{Distribution, Formula, Operator, Variable};

/// A value with more outcomes than this is known only by its moments.
const MOST_OUTCOMES: usize = 64;

/// The moments of a random value. They are exact: where they would not be, there is no law.
#[derive(Debug, Clone)]
pub struct Law {
    pub mean: f64,
    pub variance: f64,
    pub shape: Shape,
    /// It depends on something drawn for the message earlier, such as its size.
    pub is_carried: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// Each value with its chance.
    Outcomes(Vec<(f64, f64)>),
    Exponential,
    Other,
}

type Facts<'a> = &'a dyn Fn(Variable) -> Option<Law>;

impl Law {
    pub fn fixed(value: f64) -> Self {
        let shape = Shape::Outcomes(vec![(value, 1.0)]);
        Self { mean: value, variance: 0.0, shape, is_carried: false }
    }

    /// The law of a formula, unless no rule gives its moments.
    pub fn of(formula: &Formula, facts: Facts) -> Option<Self> {
        let of = |formula: &Formula| Self::of(formula, facts);
        let law = match formula {
            Formula::Constant(value) => Self::fixed(*value),
            Formula::Tapped(part, _) => of(part)?,
            Formula::Variable(variable) => facts(*variable)?,
            Formula::Draw(distribution) => Self::drawn(distribution)?,
            Formula::DrawWith(family, formulas) => {
                let mut cases = vec![([0.0; 3], 1.0)];
                for (place, formula) in formulas.iter().enumerate() {
                    let law = of(formula)?;
                    let mut longer = Vec::new();
                    for &(value, chance) in law.outcomes()? {
                        longer.extend(cases.iter().map(|&(mut arguments, so_far)| {
                            arguments[place] = value;
                            (arguments, so_far * chance)
                        }));
                    }
                    cases = longer;
                }
                let drawn = |arguments| Self::drawn(&family.with(arguments).ok()?);
                Self::mixture(cases.into_iter().map(|(case, chance)| (drawn(case), chance)))?
            }
            Formula::Unary(function, operand) => {
                of(operand)?.each(|value| Some(Self::fixed(function(value))))?
            }
            Formula::Binary(operator, left, right) => of(left)?.combined(*operator, &of(right)?)?,
            Formula::Pick(index, items) => {
                let item = |place: f64| of(items.get((place as usize).checked_sub(1)?)?);
                match &**index {
                    Formula::Draw(Distribution::Index(cumulative)) => Self::mixture(
                        Distribution::chances(cumulative)
                            .map(|(place, chance)| (item(place), chance)),
                    )?,
                    _ => of(index)?.each(item)?,
                }
            }
        };
        (!law.mean.is_nan()).then_some(law)
    }

    fn drawn(distribution: &Distribution) -> Option<Self> {
        let shape = match distribution {
            Distribution::Fixed(value) => return Some(Self::fixed(*value)),
            Distribution::Index(cumulative) => {
                let outcome = |(place, chance)| (Some(Self::fixed(place)), chance);
                return Self::mixture(Distribution::chances(cumulative).map(outcome));
            }
            Distribution::Exponential { .. } => Shape::Exponential,
            _ => Shape::Other,
        };
        let (mean, variance) = distribution.mean_and_variance();
        Some(Self { mean, variance, shape, is_carried: false })
    }

    pub fn outcomes(&self) -> Option<&[(f64, f64)]> {
        match &self.shape {
            Shape::Outcomes(outcomes) => Some(outcomes),
            _ => None,
        }
    }

    pub fn constant(&self) -> Option<f64> {
        self.outcomes().filter(|outcomes| outcomes.len() == 1).map(|outcomes| outcomes[0].0)
    }

    pub fn mean_square(&self) -> f64 {
        self.variance + self.mean * self.mean
    }

    /// The law that comes of choosing another by this one's outcome.
    fn each(&self, then: impl Fn(f64) -> Option<Self>) -> Option<Self> {
        Self::mixture(self.outcomes()?.iter().map(|&(value, chance)| (then(value), chance)))
    }

    fn mixture(cases: impl Iterator<Item = (Option<Self>, f64)>) -> Option<Self> {
        let possible = cases.filter(|&(_, chance)| chance > 0.0);
        let cases: Vec<_> =
            possible.map(|(law, chance)| Some((law?, chance))).collect::<Option<_>>()?;
        let (first, _) = cases.first()?;
        if cases.len() == 1 {
            return Some(first.clone());
        }
        let mean: f64 = cases.iter().map(|(law, chance)| chance * law.mean).sum();
        let about_mean = |law: &Self| law.variance + (law.mean - mean).powi(2);
        let is_like_first = |law: &Self| law.shape == Shape::Exponential && law.mean == first.mean;
        Some(Self {
            mean,
            variance: cases.iter().map(|(law, chance)| chance * about_mean(law)).sum(),
            shape: match merged_outcomes(&cases) {
                Some(outcomes) => Shape::Outcomes(outcomes),
                None if cases.iter().all(|(law, _)| is_like_first(law)) => Shape::Exponential,
                None => Shape::Other,
            },
            is_carried: cases.iter().any(|(law, _)| law.is_carried),
        })
    }

    /// Each appearance of a distribution is a draw of its own, so the two are independent unless
    /// both come from the message.
    pub fn combined(&self, operator: Operator, other: &Self) -> Option<Self> {
        if self.outcomes().is_some() && other.outcomes().is_some() {
            return self
                .each(|left| other.each(|right| Some(Self::fixed(operator.apply(left, right)))));
        }
        let (mean, variance, keeps_shape) = match operator {
            _ if self.is_carried && other.is_carried => return None,
            Operator::Add | Operator::Subtract => (
                operator.apply(self.mean, other.mean),
                self.variance + other.variance,
                other.constant() == Some(0.0)
                    || (self.constant() == Some(0.0) && operator == Operator::Add),
            ),
            Operator::Multiply if [self, other].iter().any(|law| law.constant() == Some(0.0)) => {
                return Some(Self::fixed(0.0));
            }
            Operator::Multiply => {
                let part = |own: f64, factor: f64| if own == 0.0 { 0.0 } else { own * factor };
                (
                    self.mean * other.mean,
                    part(self.variance, other.mean_square())
                        + part(other.variance, self.mean * self.mean),
                    self.constant().or(other.constant()).is_some_and(|factor| factor > 0.0),
                )
            }
            Operator::Divide => {
                let inverse = other.each(|value| (value != 0.0).then(|| Self::fixed(1.0 / value)));
                return self.combined(Operator::Multiply, &inverse?);
            }
            _ => return None,
        };
        let is_exponential = [self, other].iter().any(|law| law.shape == Shape::Exponential);
        let shape = if keeps_shape && is_exponential { Shape::Exponential } else { Shape::Other };
        Some(Self { mean, variance, shape, is_carried: self.is_carried || other.is_carried })
    }
}

fn merged_outcomes(cases: &[(Law, f64)]) -> Option<Vec<(f64, f64)>> {
    let mut merged: Vec<(f64, f64)> = Vec::new();
    for (law, weight) in cases {
        for &(value, chance) in law.outcomes()? {
            match merged.iter().position(|&(known, _)| known == value) {
                Some(place) => merged[place].1 += weight * chance,
                None if merged.len() < MOST_OUTCOMES => merged.push((value, weight * chance)),
                None => return None,
            }
        }
    }
    Some(merged)
}
