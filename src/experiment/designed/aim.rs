//! What a study is to decide: the best of a response, limits on responses, or both.

use super::evidence::Figure;
use crate::expr::Operator;
use crate::measure::Range;
use crate::results::Estimated;
use crate::results::findings::Constraint;

#[derive(Debug, Clone, Copy)]
pub struct Objective {
    pub response: usize,
    /// 1 where less is better, and -1 where more is.
    pub sign: f64,
    /// A difference too small to matter.
    pub margin: Option<f64>,
}

impl Objective {
    /// A search that is given no margin takes 1% of the response.
    pub fn margin_at(self, value: f64) -> f64 {
        self.margin.unwrap_or(0.01 * value.abs())
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub response: usize,
    /// `Equal` comes only with a value of 0, and asks that no trial shows any.
    pub operator: Operator,
    pub value: f64,
}

/// Equal results, such as no loss at all, may hide a rare one. After this many, its chance in a
/// trial is under 5%.
const FEWEST_ALIKE: usize = 60;

impl Limit {
    fn is_upper(self) -> bool {
        !matches!(self.operator, Operator::Greater | Operator::AtLeast)
    }

    pub fn excess(self, value: f64) -> f64 {
        if self.is_upper() { value - self.value } else { self.value - value }
    }

    /// The verdict by the plain interval, which is missing while it is too close to call.
    pub fn seems_met(self, Estimated { mean, half_width }: Estimated) -> Option<bool> {
        if self.operator == Operator::Equal {
            return Some(mean == 0.0 && half_width == 0.0);
        }
        self.holds_across(Range { low: mean - half_width, high: mean + half_width })
    }

    fn holds_across(self, range: Range) -> Option<bool> {
        range.combined(self.operator, Range::only(self.value)).truth()
    }

    /// The verdict that also allows for what no trial has met. No number of trials can show that
    /// something never happens, so a limit that asks for none goes by what was seen.
    pub fn is_met(self, figure: Figure) -> Option<bool> {
        if self.asks_for_none(Some(figure)) {
            Some(figure.is_nothing())
        } else {
            self.holds_across(figure.range)
        }
    }

    /// `<= 0` asks for none only of a response that is never below 0.
    fn asks_for_none(self, figure: Option<Figure>) -> bool {
        let is_at_most_none = self.operator == Operator::AtMost && self.value == 0.0;
        self.operator == Operator::Equal
            || (is_at_most_none && figure.is_some_and(Figure::is_nothing))
    }

    /// Whether more replications could add nothing to the verdict.
    pub fn is_settled(self, figure: Figure, replications: usize) -> bool {
        self.is_met(figure).is_some()
            && (figure.estimate.half_width > 0.0 || replications >= FEWEST_ALIKE)
    }

    /// The limit as it is reported, with its verdict where a point has given a `figure`.
    pub fn reported(self, response: &str, figure: Option<Figure>) -> Constraint {
        let unseen = figure.filter(|figure| figure.is_nothing()).map(|figure| figure.range.high);
        Constraint {
            response: response.to_owned(),
            limit: self.value,
            is_upper_limit: self.is_upper(),
            is_equality: self.asks_for_none(figure),
            is_met: figure.and_then(|figure| self.is_met(figure)),
            not_ruled_out: unseen.filter(|&most| most > 0.0 && most.is_finite()),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Aim {
    pub objective: Option<Objective>,
    pub limits: Vec<Limit>,
    /// The most replications that one point may get.
    pub budget: usize,
}

impl Aim {
    /// With nothing to decide, each point gets its replications once.
    pub fn is_empty(&self) -> bool {
        self.objective.is_none() && self.limits.is_empty()
    }
}
