//! The measures of a run, as responses, requirements and scripts call them: `mean(response)`.

use std::fmt;

use super::share::Share;
use crate::expr::{Dialect, Dimension, Error, Expression, Host, Scalar, Scope};
use crate::model::{Block, Mechanism, Model, Role};
use crate::results::runs::Reading;
use crate::results::{BlockResult, Measure, Quantity, Results};
use crate::stats::Rule;
use crate::text::Objection;
use crate::text::spelling::{advice, same};
use Statistic::*;

pub const MEASURES: &[&str] =
    &["mean", "percentile", "qt", "ql", "ut", "tp", "lost", "loss", "peak", "missed"];

/// What `lost` and `loss` call the whole model, unless a block has that name.
const SYSTEM: &str = "system";

/// What is measured, in the order of the names in [`MEASURES`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Statistic {
    Mean,
    Percentile,
    TimeWithin,
    NumberWithin,
    Utilization,
    Throughput,
    Lost,
    Loss,
    Peak,
    Missed,
}

const STATISTICS: [Statistic; MEASURES.len()] =
    [Mean, Percentile, TimeWithin, NumberWithin, Utilization, Throughput, Lost, Loss, Peak, Missed];

/// One measure of one block.
#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    pub statistic: Statistic,
    pub block: String,
    pub share: Option<f64>,
    /// The block is a resource, whose peak is in units and not in bits.
    is_of_resource: bool,
}

impl fmt::Display for Call {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let share = self.share.map(|share| format!(", {share}")).unwrap_or_default();
        write!(out, "{}({}{share})", MEASURES[self.statistic as usize], self.block)
    }
}

impl Call {
    pub fn new(measure: &str, block: &str, further: &[f64]) -> Result<Self, Objection> {
        let Some(place) = MEASURES.iter().position(|known| *known == measure) else {
            let fix = advice(measure, MEASURES.iter().copied());
            return Err(Objection::new(format!("`{measure}` is not a measure"), fix));
        };
        let statistic = STATISTICS[place];
        let share = match (statistic, further) {
            (Percentile, &[share]) if share > 0.0 && share < 1.0 => Some(share),
            (Percentile, _) => {
                let cause = "`percentile` takes a THRUOT and a share";
                return Err(Objection::new(cause, "write `percentile(response, 0.99)`"));
            }
            (_, []) => None,
            _ => {
                let cause = format!("`{measure}` takes one block");
                return Err(Objection::new(cause, format!("write `{measure}({block})`")));
            }
        };
        Ok(Self { statistic, block: block.to_owned(), share, is_of_resource: false })
    }

    /// The same call, with the unit that it has in this model.
    pub fn in_model(self, model: &Model) -> Self {
        let is_resource = |block: &Block| block.mechanism() == Mechanism::Resource;
        let is_of_resource = self.statistic == Peak && self.blocks_in(model).any(is_resource);
        Self { is_of_resource, ..self }
    }

    /// The blocks that have its name: the copies of an array, or a composite and its only part.
    pub fn blocks_in<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = &'a Block> {
        model.blocks.iter().filter(|block| names_of(block).any(|name| same(name, &self.block)))
    }

    pub fn block_in<'a>(&self, results: &'a Results) -> Option<(&'a String, &'a BlockResult)> {
        results.blocks.iter().find(|(name, _)| same(name, &self.block))
    }

    pub fn may_be_of_the_system(&self) -> bool {
        matches!(self.statistic, Lost | Loss) && same(&self.block, SYSTEM)
    }

    pub fn kind(&self) -> Quantity {
        match self.statistic {
            Mean | Percentile | TimeWithin => Quantity::Time,
            Throughput => Quantity::Frequency,
            Peak if !self.is_of_resource => Quantity::Size,
            _ => Quantity::Number,
        }
    }

    pub fn scalar(&self, value: f64) -> Scalar {
        Scalar::number(value).as_a(dimension_of(self.kind()))
    }

    /// Whether the model has a block of the right kind under this name.
    pub fn check(&self, model: &Model) -> Result<(), Objection> {
        let needs_thruot = matches!(self.statistic, Mean | Percentile);
        let blocks = model.blocks.iter().filter(|block| block.role != Role::Bypassed);
        let names: Vec<_> = if needs_thruot {
            let thruots = blocks.filter(|block| block.mechanism() == Mechanism::Thruot);
            thruots.map(|block| block.name.as_str()).collect()
        } else {
            blocks.flat_map(names_of).collect()
        };
        let lacks_a_deadline = |block: &Block| !block.role.is_edge() && !block.is_set("deadline");
        if names.iter().any(|known| same(known, &self.block)) || self.may_be_of_the_system() {
            if self.statistic == Missed && self.blocks_in(model).all(lacks_a_deadline) {
                let cause = format!("`{}` has no deadline to miss", self.block);
                return Err(Objection::new(cause, "name a `user`, and give it a `deadline`"));
            }
            return Ok(());
        }
        let what = if needs_thruot { "THRUOT" } else { "block" };
        let cause = format!("there is no {what} `{}`", self.block);
        Err(Objection::new(cause, advice(&self.block, names)))
    }

    /// A count or a peak belongs to its run alone, and so has no interval.
    pub fn of(&self, results: &Results) -> Result<Reading, Objection> {
        let (value, half_width) = self.figure(results).ok_or_else(|| {
            let fix = match self.statistic {
                Peak => "name a resource, or a block that stores data",
                Missed => "check that messages reach it, and that it has a `deadline`",
                _ => "check that messages pass that block",
            };
            Objection::new(format!("`{self}` measured nothing"), fix)
        })?;
        let is_exact = results.checks.deterministic || matches!(self.statistic, Lost | Peak);
        let is_of_resource = self.block_in(results).is_some_and(|(_, it)| it.peak_units.is_some());
        let kind = Self { is_of_resource, ..self.clone() }.kind();
        Ok(Reading { value, half_width, is_exact, kind })
    }

    fn figure(&self, results: &Results) -> Option<(f64, Option<f64>)> {
        match Share::of(self, results) {
            Some(share) if self.statistic == Lost => return Some((share.count as f64, None)),
            Some(share) => return Some((share.value, share.half_width)),
            None => {}
        }
        let (name, block) = self.block_in(results)?;
        let widths = block.half_widths;
        Some(match self.statistic {
            Mean | Percentile => {
                let measure = results.measures.get(name)?;
                let figure = match self.share {
                    Some(share) => *measure.percentiles.get(&Measure::percentile_key(share))?,
                    None => measure.of_mean()?,
                };
                (figure.value, figure.half_width.filter(|_| figure.trusted && measure.upheld))
            }
            TimeWithin if block.throughput > 0.0 => {
                // By Little's law, it is as uncertain as the number within and the rate together.
                let (within, width) = number_within(block);
                let shares = width.zip(widths.throughput).filter(|_| within > 0.0);
                let share = shares.map(|(number, rate)| number / within + rate / block.throughput);
                (block.transit.mean, share.map(|share| share * block.transit.mean))
            }
            TimeWithin | Lost | Loss | Missed => return None,
            NumberWithin => number_within(block),
            Utilization => (block.utilization, widths.utilization),
            Throughput => (block.throughput, widths.throughput),
            Peak => (block.peak_units.or(block.storage.as_ref().map(|it| it.bits.max))?, None),
        })
    }

    /// Whether a longer run would narrow what is known of it.
    pub fn narrows(&self, results: &Results) -> bool {
        let Some((name, block)) = self.block_in(results) else { return self.statistic == Loss };
        // Replications give every block its intervals, but one run gives an array none.
        let has_batches = !block.is_array || results.replications > 1;
        match self.statistic {
            Mean | Percentile => results.measures.get(name).is_some_and(|measure| {
                matches!(measure.rule, Rule::Batched | Rule::None) || results.replications > 1
            }),
            Loss | Missed => true,
            Lost | Peak => false,
            Throughput => has_batches && block.throughput > 0.0,
            Utilization => has_batches && block.utilization > 0.0,
            TimeWithin | NumberWithin => {
                let has_queued = block.queue.as_ref().is_some_and(|it| it.length.mean > 0.0);
                has_queued && block.units.is_some() && block.parts == 0
            }
        }
    }
}

impl Share {
    /// The share behind `lost`, `loss` or `missed`.
    pub fn of(call: &Call, results: &Results) -> Option<Self> {
        let system = &results.system;
        let block = call.block_in(results).map(|(_, block)| block);
        Some(match (call.statistic, block) {
            (Statistic::Lost | Statistic::Loss, Some(block)) => Self {
                value: block.loss_fraction,
                half_width: block.half_widths.loss_fraction,
                bound: block.loss_bound,
                count: block.lost,
                messages: block.arrived,
                exposed: block.exposure.messages,
                burst: block.exposure.bounding_burst,
            },
            (_, None) if call.may_be_of_the_system() => Self {
                value: system.loss_fraction,
                half_width: system.half_widths.loss_fraction,
                bound: system.loss_bound,
                count: system.lost,
                messages: system.created,
                exposed: results.exposed(),
                burst: results.loss_burst(),
            },
            (Statistic::Missed, Some(block)) => {
                let missed = block.missed.filter(|missed| missed.of > 0)?;
                Self {
                    value: missed.share(),
                    half_width: block.half_widths.missed,
                    bound: results.missed_bound(block),
                    count: missed.late,
                    messages: missed.of,
                    exposed: missed.of as f64,
                    burst: results.late_burst(block),
                }
            }
            _ => return None,
        })
    }
}

/// The names by which results know a block: that of its array, if it is a copy, and its own.
pub fn names_of(block: &Block) -> impl Iterator<Item = &str> + Clone {
    block.array.iter().chain([&block.name]).map(String::as_str)
}

/// The mean number that wait or are served, and its half-width. Where units are unlimited, it
/// follows from Little's law.
pub fn number_within(block: &BlockResult) -> (f64, Option<f64>) {
    let widths = block.half_widths.queue_length.zip(block.half_widths.utilization);
    match (block.units, &block.queue) {
        (Some(units), Some(queue)) if block.parts == 0 => (
            queue.length.mean + units * block.utilization,
            widths.map(|(waiting, busy)| waiting + units * busy),
        ),
        _ => (block.throughput * block.transit.mean, None),
    }
}

pub fn dimension_of(quantity: Quantity) -> Dimension {
    match quantity {
        Quantity::Number => Dimension::NUMBER,
        Quantity::Time => Dimension::TIME,
        Quantity::Size => Dimension::SIZE,
        Quantity::Frequency => Dimension::FREQUENCY,
        Quantity::Energy => Dimension::ENERGY,
        Quantity::Power => Dimension::POWER,
        Quantity::Rate => Dimension::DATA_RATE,
    }
}

pub fn kind_of(value: &Scalar) -> Quantity {
    let fits = |quantity: &Quantity| value.require(dimension_of(*quantity)).is_ok();
    Quantity::ALL.into_iter().find(fits).unwrap_or_default()
}

/// An expression over measures and the model's parameters.
pub fn parse(text: &str, model: &Model) -> Result<Expression, Error> {
    let is_parameter = |name: &str| model.parameters.keys().any(|known| same(known, name));
    Expression::parse_in(text, Dialect { measures: MEASURES, ..Dialect::default() }, &is_parameter)
}

/// Checks an expression against a model, and has that model keep the percentiles that it needs.
/// The result has the dimension that its values will have.
pub fn prepare(expression: &Expression, model: &mut Model) -> Result<Scalar, Error> {
    let scope = parameters(model);
    for part in expression.parts() {
        let Some((measure, block, further)) = part.as_measure() else { continue };
        let further = further.iter().map(|argument| argument.number(&mut &scope));
        let call = Call::new(measure, block, &further.collect::<Result<Vec<_>, _>>()?)
            .and_then(|call| call.check(model).map(|()| call))
            .map_err(|objection| objection.at(part.span.clone()))?;
        model.percentiles.extend(call.share);
    }
    let mut calls = 0f64;
    evaluate(expression, model, &mut |_| {
        calls += 1.0;
        // Unequal values, so that a difference of two measures is no divisor of 0.
        Ok(0.3 + 0.1 * calls.sqrt())
    })
}

type Values<'a, T> = &'a mut dyn FnMut(&Call) -> Result<T, Objection>;

/// The expression's value, which is fixed, when each measure has the value that `of` gives.
pub fn evaluate(expression: &Expression, model: &Model, of: Values<f64>) -> Result<Scalar, Error> {
    let value = substitute(expression, model, &mut |call| Ok(call.scalar(of(call)?)))?;
    match value.constant() {
        Some(_) => Ok(value),
        None => Err(Objection::not_fixed().at(expression.span.clone())),
    }
}

/// The expression with the model's parameters, and with what `values` gives for each measure.
pub fn substitute(
    expression: &Expression,
    model: &Model,
    values: Values<Scalar>,
) -> Result<Scalar, Error> {
    expression.scalar(&mut Measuring { model, scope: parameters(model), values })
}

fn parameters(model: &Model) -> Scope<'static> {
    let mut scope = Scope::default();
    for (name, &value) in &model.parameters {
        scope.define_number(name, value);
    }
    scope
}

struct Measuring<'a, 'v> {
    model: &'a Model,
    scope: Scope<'static>,
    values: Values<'v, Scalar>,
}

impl Host for Measuring<'_, '_> {
    fn scope(&self) -> &Scope<'_> {
        &self.scope
    }

    fn measures(&self) -> &'static [&'static str] {
        MEASURES
    }

    fn measure(&mut self, name: &str, block: &str, further: &[f64]) -> Result<Scalar, Objection> {
        (self.values)(&Call::new(name, block, further)?.in_model(self.model))
    }
}
