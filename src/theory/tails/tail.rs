//! The Pareto tail of one value, where it is sure to have one.

use super::super::law::Law;
use super::super::message::Message;
use crate::expr::{Bounds, Distribution, Family, Formula, Operator, Unary, Variable};
use crate::model::Block;

/// The chance of a value above x falls no faster than x to the power of minus `index`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tail {
    pub index: f64,
    /// The block that draws, and the shape of its `pareto`.
    pub block: usize,
    pub shape: f64,
    /// It comes from the message's size or attributes, so a choice by those may cut it off.
    pub is_carried: bool,
}

pub fn heaviest(tails: impl IntoIterator<Item = Option<Tail>>) -> Option<Tail> {
    tails.into_iter().flatten().min_by(|a, b| a.index.total_cmp(&b.index))
}

/// One kind of message at one block.
pub struct Reading<'a> {
    pub block: usize,
    pub message: &'a Message,
    /// The tails of its size and its attributes.
    pub carried: &'a [(Variable, Tail)],
}

impl Reading<'_> {
    pub fn of_parameter(&self, block: &Block, name: &str) -> Option<Tail> {
        self.of(&block.quantity(name)?.0.formula)
    }

    pub fn of(&self, formula: &Formula) -> Option<Tail> {
        let drawn = |shape| Tail { index: shape, block: self.block, shape, is_carried: false };
        match formula {
            Formula::Constant(_) => None,
            Formula::Variable(variable) => {
                let (_, tail) = self.carried.iter().find(|(own, _)| own == variable)?;
                Some(Tail { is_carried: true, ..*tail })
            }
            Formula::Draw(Distribution::Pareto(_, [_, shape])) => Some(drawn(*shape)),
            Formula::Draw(_) | Formula::Tapped(..) => None,
            Formula::DrawWith(family, arguments) => {
                let is_pareto = *family == Family::Pareto;
                let own = arguments.last().filter(|_| is_pareto).and_then(|it| self.fixed(it));
                // Every family draws values of about its first argument, or more.
                heaviest([own.map(drawn), self.of(&arguments[0])])
            }
            Formula::Unary(arithmetic, operand) => {
                let function = Unary::behind(*arithmetic)?;
                let keeps =
                    matches!(function, Unary::Abs | Unary::Ceil | Unary::Floor | Unary::Round);
                self.of(operand).filter(|_| keeps)
            }
            Formula::Binary(operator, left, right) => self.of_operation(*operator, left, right),
            Formula::Pick(index, items) => {
                let item = |place: f64| self.of(items.get((place as usize).checked_sub(1)?)?);
                match self.law(index).as_ref().and_then(Law::outcomes) {
                    Some(places) => heaviest(places.iter().map(|&(place, _)| item(place))),
                    None => self.of_all(items.iter().map(|item| &**item)),
                }
            }
        }
    }

    /// Where nobody knows which item is picked, only the lightest tail is sure.
    fn of_all<'a>(&self, items: impl Iterator<Item = &'a Formula>) -> Option<Tail> {
        let tails: Vec<_> = items.map(|item| self.of(item)).collect::<Option<_>>()?;
        tails.into_iter().max_by(|a, b| a.index.total_cmp(&b.index))
    }

    fn of_operation(&self, operator: Operator, left: &Formula, right: &Formula) -> Option<Tail> {
        // The other operand must not be able to shrink just when this one is large.
        let beside = |own, other, is_safe: fn(Bounds) -> bool| {
            self.of(own).filter(|_| is_safe(Bounds::of(other)) || self.is_often_positive(other))
        };
        let either =
            |is_safe| heaviest([beside(left, right, is_safe), beside(right, left, is_safe)]);
        match operator {
            Operator::Add => either(|other| other.low.is_finite()),
            Operator::Subtract => beside(left, right, |other| other.high.is_finite()),
            Operator::Multiply => either(|other| other.low > 0.0),
            Operator::Divide => beside(left, right, |it| it.low > 0.0 && it.high.is_finite()),
            Operator::Max => heaviest([self.of(left), self.of(right)]),
            // A limit that is left `unlimited` cuts nothing off.
            Operator::Min if right.constant() == Some(f64::INFINITY) => self.of(left),
            Operator::Min if left.constant() == Some(f64::INFINITY) => self.of(right),
            Operator::Power => {
                let exponent = right.constant().filter(|&exponent| exponent > 0.0)?;
                self.of(left).map(|tail| Tail { index: tail.index / exponent, ..tail })
            }
            _ => None,
        }
    }

    /// Whether a value is above 0 with some chance, whatever the message's drawn traits are.
    fn is_often_positive(&self, formula: &Formula) -> bool {
        self.law(formula).is_some_and(|law| !law.is_carried && law.mean > 0.0)
    }

    fn fixed(&self, formula: &Formula) -> Option<f64> {
        self.law(formula)?.constant()
    }

    fn law(&self, formula: &Formula) -> Option<Law> {
        Law::of(formula, &|variable| self.message.read(variable))
    }
}
