//! A response: an expression over the measures of one run.

use crate::deck::Word;
use crate::expr::{self, Dimension, Objection, Scalar, Scope, Value};
use crate::model::{Kind, Model, Role};
use crate::results::{Measure, Quantity, Results};
use crate::spelling::{advice, same};

const MEASURES: [(&str, Kind); 9] = [
    ("mean", Kind::Time),
    ("percentile", Kind::Time),
    ("qt", Kind::Time),
    ("ql", Kind::Number),
    ("ut", Kind::Number),
    ("tp", Kind::Frequency),
    ("lost", Kind::Count),
    ("loss", Kind::Number),
    ("peak", Kind::Size),
];

struct Call {
    measure: &'static str,
    dimension: Dimension,
    block: String,
    share: f64,
}

pub struct Response {
    pub name: String,
    /// What its values are, for choosing their unit.
    pub kind: Quantity,
    pub word: Word,
    /// The text, with `_1`, `_2`, ... for the calls. A block's name need not be a name in expressions.
    plain: String,
    calls: Vec<Call>,
}

impl Response {
    pub fn parse(name: &str, word: &Word) -> Result<Self, Objection> {
        let (mut plain, mut calls, mut rest) = (String::new(), Vec::new(), word.text.as_str());
        while let Some((before, after)) = rest.split_once('(') {
            let start =
                before.trim_end().trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
            let known = MEASURES.iter().find(|(measure, _)| same(measure, before[start..].trim()));
            let (Some(&(measure, kind)), Some((inside, after))) = (known, after.split_once(')'))
            else {
                (plain, rest) = (plain + before + "(", after);
                continue;
            };
            let (block, share) = inside
                .rsplit_once(',')
                .filter(|_| measure == "percentile")
                .unwrap_or((inside, "0.5"));
            let Some(share) = Scope::default().constant(share).filter(|share| {
                *share > 0.0 && *share < 1.0 && (measure != "percentile" || inside.contains(','))
            }) else {
                return Err(Objection::new(
                    "`percentile` takes a THRUOT and a share",
                    "write `percentile(response, 0.99)`",
                ));
            };
            calls.push(Call {
                measure,
                dimension: kind.dimension(),
                block: block.trim().trim_matches(['"', '\'']).to_owned(),
                share,
            });
            (plain, rest) = (format!("{plain}{} _{}", &before[..start], calls.len()), after);
        }
        Ok(Self {
            name: name.to_owned(),
            kind: Default::default(),
            word: word.clone(),
            plain: plain + rest,
            calls,
        })
    }

    /// Checks it against a model, and has that model keep the percentiles that it needs.
    pub fn prepare(&self, model: &mut Model) -> Result<Quantity, Objection> {
        for Call { measure, block: name, share, .. } in &self.calls {
            let needs_thruot = matches!(*measure, "mean" | "percentile");
            let fit = model.blocks.iter().filter(|block| {
                block.role != Role::Bypassed && (!needs_thruot || block.mechanism() == "thruot")
            });
            let names = fit
                .flat_map(|block| block.array.iter().filter(|_| !needs_thruot).chain([&block.name]))
                .map(String::as_str);
            if !names.clone().any(|known| same(known, name)) {
                return Err(Objection::new(
                    format!(
                        "there is no {} `{name}`",
                        if needs_thruot { "THRUOT" } else { "block" }
                    ),
                    advice(name, names),
                ));
            }
            model.percentiles.extend((*measure == "percentile").then_some(*share));
        }
        // Unequal values, so that a difference of two measures is no divisor of 0.
        let value = self.with(model, |index, _| Ok(0.3 + 0.1 * (index as f64).sqrt()))?;
        Ok(Quantity::ALL
            .into_iter()
            .find(|quantity| value.require(dimension_of(*quantity)).is_ok())
            .unwrap_or_default())
    }

    pub fn of(&self, model: &Model, results: &Results) -> Result<f64, Objection> {
        let value = self.with(model, |_, call| {
            call.of(results).ok_or_else(|| {
                Objection::new(format!("`{}({})` measured nothing", call.measure, call.block), "")
            })
        })?;
        value.constant().ok_or_else(|| {
            Objection::new(
                "a response must not be random",
                "use only measures, parameters and numbers",
            )
        })
    }

    fn with(
        &self,
        model: &Model,
        measure: impl Fn(usize, &Call) -> Result<f64, Objection>,
    ) -> Result<Scalar, Objection> {
        let mut scope = Scope::default();
        model.parameters.iter().for_each(|(name, &value)| scope.define_number(name, value));
        for (index, call) in self.calls.iter().enumerate() {
            scope.define(
                &format!("_{}", index + 1),
                Some(Value::Scalar(Scalar::number(measure(index, call)?).as_a(call.dimension))),
            );
        }
        match scope.evaluate(&self.plain) {
            Ok(value) => value.scalar().cloned(),
            Err(expr::Error::Invalid { cause, .. }) if cause.contains("not a function") => {
                Err(Objection::new(
                    cause,
                    format!("the measures are {}", MEASURES.map(|(name, _)| name).join(", ")),
                ))
            }
            Err(expr::Error::Invalid { cause, fix, .. }) => Err(Objection::new(cause, fix)),
            Err(other) => Err(Objection::new(other.to_string(), "")),
        }
    }
}

fn dimension_of(quantity: Quantity) -> Dimension {
    match quantity {
        Quantity::Number => Dimension::NUMBER,
        Quantity::Time => Dimension::TIME,
        Quantity::Size => Dimension::SIZE,
        Quantity::Frequency => Dimension::FREQUENCY,
    }
}

impl Call {
    fn of(&self, results: &Results) -> Option<f64> {
        let (name, block) = results.blocks.iter().find(|(name, _)| same(name, &self.block))?;
        match self.measure {
            "mean" => results.measures.get(name)?.mean,
            "percentile" => Some(
                results
                    .measures
                    .get(name)?
                    .percentiles
                    .get(&Measure::percentile_key(self.share))?
                    .value,
            ),
            "qt" => (block.throughput > 0.0).then_some(block.transit.mean),
            // With those in service. Where units are unlimited, by Little's law.
            "ql" => Some(match (block.units, &block.queue) {
                (Some(units), Some(queue)) if block.parts == 0 => {
                    queue.length.mean + units * block.utilization
                }
                _ => block.throughput * block.transit.mean,
            }),
            "ut" => Some(block.utilization),
            "tp" => Some(block.throughput),
            "lost" => Some(block.lost as f64),
            "loss" => Some(block.loss_fraction),
            _ => Some(block.storage.as_ref()?.bits.max),
        }
    }
}
