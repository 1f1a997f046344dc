//! The period with which a model's load repeats, from what the model declares.

use std::collections::HashSet;
use std::f64::consts::TAU;
use std::sync::Arc;

use crate::expr::{Formula, Operator, Unary, Variable};
use crate::model::{Block, Mechanism, Model, Role};

const WEEK: f64 = 7.0 * 86_400.0;

/// A common multiple that is longer than this many of the longest period is of no use.
const MOST_ROUNDS: u32 = 16;

/// A deck writes 2π to a few places, so periods that agree to this share are taken as equal.
const ROUNDING: f64 = 1e-5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Period {
    pub seconds: f64,
}

/// The least common multiple of the model's periods, or the longest if that multiple is too long.
///
/// A trend does not hide a period: a daily wave that grows from week to week has one of a day.
pub fn period(model: &Model) -> Option<Period> {
    let mut periods = Vec::new();
    let mut seen = HashSet::new();
    // A composite's settings count where its inner blocks use them.
    for block in model.blocks.iter().filter(|block| block.role == Role::Plain) {
        periods.extend(own_periods(block));
        for (_, value, _) in block.varying() {
            // Many blocks may share one long formula, so each is gone through once.
            if (block.is_reached || block.is_heard() || block.keeps_a_level())
                && seen.insert(Arc::as_ptr(&value.formula))
            {
                periods.extend(Course::of(&value.formula).cycles());
            }
        }
    }
    periods.retain(|period| period.is_finite() && *period > 0.0);
    let longest = periods.iter().copied().reduce(f64::max)?;
    let mut multiples = (1..=MOST_ROUNDS).map(|rounds| f64::from(rounds) * longest);
    let common = multiples.find(|&multiple| periods.iter().all(|&it| divides(it, multiple)));
    Some(Period { seconds: common.unwrap_or(longest) })
}

fn divides(part: f64, whole: f64) -> bool {
    let times = whole / part;
    (times - times.round()).abs() <= ROUNDING * times
}

/// The periods that a block has by its mechanism, whatever its formulas are.
fn own_periods(block: &Block) -> Vec<f64> {
    match block.mechanism() {
        Mechanism::Scheduler if block.is_heard() => of_scheduler(block),
        Mechanism::Outage if block.is_heard() && !block.is_set("crew") => {
            let times = ["uptime", "repair"].map(|name| block.quantity(name)?.0.constant());
            Vec::from_iter(times.into_iter().sum::<Option<f64>>())
        }
        Mechanism::Source if block.number("count") > 0.0 && !block.is_set("trace") => {
            Vec::from_iter(of_source(block))
        }
        _ => Vec::new(),
    }
}

fn of_scheduler(block: &Block) -> Vec<f64> {
    let has_table = block.is_set("windows");
    let period = block.number(if has_table { "repeat" } else { "period" });
    let works_on = |days: &[f64], day: u8| days.contains(&f64::from(day));
    let rests = block.numbers("days").is_some_and(|days| !(0..7).all(|day| works_on(&days, day)));
    if rests && period > 0.0 {
        return vec![period, WEEK];
    }
    let staff = block.numbers("staff").unwrap_or(vec![1.0]);
    let length = block.number("length");
    let fills_the_period = staff.len() as f64 * length >= period && !block.is_set("starts");
    let is_level = length == 0.0 || (fills_the_period && are_equal(&staff));
    if is_level && !has_table { Vec::new() } else { vec![period] }
}

fn of_source(block: &Block) -> Option<f64> {
    if block.is_set("duty") && block.number("duty") < 1.0 {
        return Some(block.number("period"));
    }
    let speeds = block.numbers("factors").or_else(|| block.numbers("rates"))?;
    let durations = block.numbers("durations").filter(|_| !are_equal(&speeds))?;
    Some(durations.iter().sum())
}

fn are_equal(values: &[f64]) -> bool {
    values.iter().all(|&value| value == values[0])
}

/// How a value goes with the time: a straight line, and on top of it something that repeats.
struct Course {
    /// The rise in a second. It is None if the value has a trend that is not straight.
    slope: Option<f64>,
    periods: Vec<f64>,
}

impl Course {
    fn of(formula: &Formula) -> Self {
        match formula {
            Formula::Variable(Variable::Now) => Self { slope: Some(1.0), periods: Vec::new() },
            Formula::Unary(arithmetic, operand) => match Unary::behind(*arithmetic) {
                Some(Unary::Sin | Unary::Cos) => Self::of(operand).wrapped(TAU),
                Some(Unary::Floor | Unary::Ceil | Unary::Round) => Self::of(operand).stepped(1.0),
                Some(Unary::Negative) => Self::of(operand).scaled(-1.0),
                _ => Self::of_any(formula),
            },
            Formula::Binary(operator, left, right) => {
                match (operator, left.constant(), right.constant()) {
                    (Operator::Add, ..) => Self::of(left).plus(Self::of(right)),
                    (Operator::Subtract, ..) => Self::of(left).plus(Self::of(right).scaled(-1.0)),
                    (Operator::Multiply, Some(factor), _) => Self::of(right).scaled(factor),
                    (Operator::Multiply, _, Some(factor)) => Self::of(left).scaled(factor),
                    (Operator::Divide, _, Some(divisor)) => Self::of(left).scaled(1.0 / divisor),
                    (Operator::Remainder, _, Some(divisor)) => Self::of(left).wrapped(divisor),
                    _ => Self::of_any(formula),
                }
            }
            _ => Self::of_any(formula),
        }
    }

    /// Any function of values that repeat does so too.
    fn of_any(formula: &Formula) -> Self {
        let mut whole = Self { slope: Some(0.0), periods: Vec::new() };
        for part in formula.parts().map(Self::of) {
            if part.slope != Some(0.0) {
                whole.slope = None;
            }
            whole.periods.extend(part.cycles());
        }
        whole
    }

    /// Its periods, unless they are only the steps of a staircase such as `floor(now / 1 h)`.
    fn cycles(self) -> Vec<f64> {
        if self.slope.is_some_and(|slope| slope != 0.0) { Vec::new() } else { self.periods }
    }

    fn scaled(self, factor: f64) -> Self {
        Self { slope: self.slope.map(|slope| slope * factor), ..self }
    }

    fn plus(self, other: Self) -> Self {
        let Some((own, others)) = self.slope.zip(other.slope) else {
            return Self { slope: None, periods: [self.cycles(), other.cycles()].concat() };
        };
        let cancel = (own + others).abs() <= 1e-12 * own.abs();
        if cancel || (own != 0.0 && others != 0.0) {
            let slope = if cancel { 0.0 } else { own + others };
            return Self { slope: Some(slope), periods: [self.periods, other.periods].concat() };
        }
        // A wave on a line is no staircase, but a wave with a trend.
        let (line, level) = if own == 0.0 { (other, self) } else { (self, other) };
        if level.periods.is_empty() { line } else { Self { slope: None, ..level } }
    }

    /// The course after a function that does the same in each `step` of its operand.
    fn stepped(mut self, step: f64) -> Self {
        if let Some(slope) = self.slope.filter(|&slope| slope != 0.0) {
            self.periods.push((step / slope).abs());
        }
        self
    }

    /// The course after a function that begins again with each `round` of its operand.
    fn wrapped(self, round: f64) -> Self {
        self.stepped(round).scaled(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::tests::model_of;

    const HOUR: f64 = 3600.0;

    #[track_caller]
    fn assert_hours(blocks: &str, expected: Option<f64>) {
        let model = model_of(&format!("u = {{ type = 'user' }}\n{blocks}"));
        let found = period(&model).map(|period| (period.seconds / HOUR * 1e4).round() / 1e4);
        assert_eq!(found, expected, "{blocks}");
    }

    #[test]
    fn a_formula_has_the_period_of_its_waves_and_remainders() {
        for (time, hours) in [
            ("exponential(1 s / (0.5 - 0.3 * cos(6.283185307 * now / 1 d)))", Some(24.0)),
            ("2 + sin(6.283185307 * (3 h - now) / 12 h)", Some(12.0)),
            ("now % 24 h < 8 h ? 5 : 1", Some(24.0)),
            ("[1, 2, 3][floor(now / 2 h) % 3 + 1]", Some(6.0)),
            ("now - floor(now / 5 h) * 5 h", Some(5.0)),
            ("(now % 7 d < 5 d) * (2 + sin(6.28318 * now / 1 d))", Some(168.0)),
            ("(1 + now / 100 d) * (now % 1 h)", Some(1.0)),
            ("now / 100 + now % 1 h", Some(1.0)),
            ("now % 4 h + now % 6 h", Some(12.0)),
            ("now % 16 h + now % 17 h", Some(272.0)),
            ("now % 17 h + now % 18 h", Some(18.0)),
            ("now < 1 h ? 1 : 2", None),
            ("floor(now / 1 h)", None),
            ("2 + sin(now / 1 s + (now / 1 s) ^ 2)", None),
            ("age % 1 h", None),
        ] {
            let blocks = format!(
                "g = {{ type = 'generator', out = 'd' }}
                 d = {{ type = 'delay', time = '{time}', out = 'u' }}"
            );
            assert_hours(&blocks, hours);
        }
    }

    #[test]
    fn a_source_has_the_period_of_its_modes_but_not_of_its_interval() {
        for (source, hours) in [
            ("'generator', interval = '1 h'", None),
            ("'generator', factors = [1, 3], durations = ['1 h', '2 h']", Some(3.0)),
            ("'generator', factors = [2, 2], durations = ['1 h', '2 h']", None),
            ("'generator', factors = [1, 3], durations = ['1 h', 'exponential(2 h)']", None),
            ("'sensor', duty = 0.5, period = '90 min'", Some(1.5)),
            ("'sensor', period = '90 min'", None),
            ("'experiment', rates = [1, 2], durations = ['3 h', '1 h']", Some(4.0)),
        ] {
            assert_hours(&format!("g = {{ type = {source}, out = 'u' }}"), hours);
        }
    }

    #[test]
    fn a_signal_counts_if_it_changes_and_is_wired() {
        for (signal, hours) in [
            ("'shift_scheduler', out = 's.on'", Some(24.0)),
            ("'shift_scheduler'", None),
            ("'shift_scheduler', length = '24 h', out = 's.on'", None),
            ("'shift_scheduler', length = '24 h', days = 'mon-fri', out = 's.on'", Some(168.0)),
            ("'shift_scheduler', days = 'mon-sun', out = 's.on'", Some(24.0)),
            ("'personnel_scheduler', out = 's.staff'", Some(24.0)),
            ("'personnel_scheduler', staff = [2, 2, 2], out = 's.staff'", None),
            ("'outage', uptime = '9 h', repair = '1 h', out = 's.down'", Some(10.0)),
            ("'outage', uptime = '9 h', out = 's.down'", None),
        ] {
            let blocks = format!(
                "g = {{ type = 'generator', out = 's' }}
                 s = {{ type = 'server', out = 'u' }}
                 c = {{ type = {signal} }}"
            );
            assert_hours(&blocks, hours);
        }
    }

    #[test]
    fn a_formula_counts_inside_a_composite_and_in_a_use() {
        let blocks = "g = { type = 'generator', out = 'l' }
            l = { type = 'link', delay = 'now % 2 h', out = 'a' }
            a = { type = 'activity', uses = [['r', 1, 'now % 3 h']], out = 'u' }
            r = { type = 'resource' }";
        assert_hours(blocks, Some(6.0));
    }
}
