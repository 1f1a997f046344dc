//! The functions that an expression may call.

use super::dimension::Readings;
use super::distribution::{Family, SIGNATURES, Signature};
use super::operators::Operator;
use super::{Dimension, Distribution, Formula, Scalar, Unary, Value};
use crate::text::Objection;
use crate::text::thousands::counted;

/// These take plain numbers: `floor(1500 ms)` would depend on the unit.
const ON_NUMBERS: &[(&str, Unary)] = &[
    ("exp", Unary::Exp),
    ("log", Unary::Ln),
    ("ln", Unary::Ln),
    ("log10", Unary::Log10),
    ("log2", Unary::Log2),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("floor", Unary::Floor),
    ("ceil", Unary::Ceil),
    ("round", Unary::Round),
];

const OTHERS: &[&str] =
    &["abs", "fabs", "fmod", "sqrt", "pow", "min", "max", "sum", "count", "discrete", "empirical"];

pub fn names() -> impl Iterator<Item = &'static str> + Clone {
    let distributions = SIGNATURES.iter().map(|signature| signature.name);
    let on_numbers = ON_NUMBERS.iter().map(|(name, _)| *name);
    distributions.chain(OTHERS.iter().copied()).chain(on_numbers)
}

/// `name` is one of [`names`].
pub fn call(name: &str, arguments: &[Value]) -> Result<Scalar, Objection> {
    if let Some(signature) = SIGNATURES.iter().find(|signature| signature.name == name) {
        return draw(signature, arguments);
    }
    let only = || exactly(name, &["x"], arguments).map(|mut all| all.remove(0));
    if let Some((_, function)) = ON_NUMBERS.iter().find(|(known, _)| *known == name) {
        let x = &only()?;
        x.require(Dimension::NUMBER)?;
        let formula = Formula::Unary(function.arithmetic(), x.formula.clone());
        return Scalar::derive(formula, Readings::Bare, [x]);
    }
    match name {
        "abs" | "fabs" => unary(Unary::Abs, &only()?),
        "sqrt" => Operator::Power.combine(&only()?, &Scalar::number(0.5)),
        "pow" | "fmod" => {
            let operands = exactly(name, &["x", "y"], arguments)?;
            let operator = if name == "pow" { Operator::Power } else { Operator::Remainder };
            operator.combine(&operands[0], &operands[1])
        }
        "min" => reduce(Operator::Min, &spread(name, arguments)?),
        "max" => reduce(Operator::Max, &spread(name, arguments)?),
        "sum" => reduce(Operator::Add, &spread(name, arguments)?),
        "count" => Ok(Scalar::number(arguments.iter().map(|a| a.items().len() as f64).sum())),
        "empirical" => {
            let values = spread(name, arguments)?;
            choose(&values, &vec![1.0; values.len()])
        }
        _ => discrete(arguments),
    }
}

/// Applies a function that keeps its operand's dimension.
pub fn unary(function: Unary, x: &Scalar) -> Result<Scalar, Objection> {
    Scalar::derive(
        Formula::Unary(function.arithmetic(), x.formula.clone()),
        x.readings.clone(),
        [x],
    )
}

fn exactly(name: &str, wanted: &[&str], arguments: &[Value]) -> Result<Vec<Scalar>, Objection> {
    if arguments.len() != wanted.len() {
        let takes = counted(wanted.len() as u64, "argument");
        let cause = format!("`{name}` takes {takes}, not {}", arguments.len());
        let fix = format!("write `{name}({})`, with a point for any decimals", wanted.join(", "));
        return Err(Objection::new(cause, fix));
    }
    arguments.iter().map(|argument| argument.scalar().cloned()).collect()
}

/// The values of a function that takes a list, or its items one by one.
fn spread(name: &str, arguments: &[Value]) -> Result<Vec<Scalar>, Objection> {
    let values = match arguments {
        [list] => list.scalars()?,
        _ => Value::List(arguments.into()).scalars()?,
    };
    if values.is_empty() {
        let fix = format!("write `{name}([1, 2, 3])`");
        return Err(Objection::new(format!("`{name}` needs at least one value"), fix));
    }
    Ok(values)
}

fn reduce(operator: Operator, values: &[Scalar]) -> Result<Scalar, Objection> {
    let combine = |so_far: Scalar, next| operator.combine(&so_far, next);
    values[1..].iter().try_fold(values[0].clone(), combine)
}

fn draw(signature: &Signature, arguments: &[Value]) -> Result<Scalar, Objection> {
    let Signature { name, family, .. } = *signature;
    let arguments = exactly(name, signature.arguments, arguments)?;
    let (dimensioned, plain) = arguments.split_at(signature.dimensioned);
    let readings = Scalar::shared_readings(dimensioned)?;
    for argument in plain {
        argument.require(Dimension::NUMBER)?;
    }

    let mut constants = [0.0; Family::MOST_ARGUMENTS];
    for (constant, argument) in constants.iter_mut().zip(&arguments) {
        let Some(value) = argument.constant() else {
            let formulas = arguments.iter().map(|argument| argument.formula.clone());
            let formula = Formula::DrawWith(family, formulas.collect());
            return Scalar::derive(formula, readings, &arguments);
        };
        *constant = value;
    }
    let formula = match family.with(constants) {
        Ok(Distribution::Fixed(value)) => Formula::Constant(value),
        Ok(distribution) => Formula::Draw(distribution),
        Err(condition) => {
            let fix = format!("the order is `{name}({})`", signature.arguments.join(", "));
            return Err(Objection::new(format!("`{name}` needs {condition}"), fix));
        }
    };
    Scalar::derive(formula, readings, &arguments)
}

fn discrete(arguments: &[Value]) -> Result<Scalar, Objection> {
    let fix = "write `discrete([1 s, 5 s], [0.9, 0.1])`";
    let [values, weights] = arguments else {
        return Err(Objection::new("`discrete` takes a list of values and a list of weights", fix));
    };
    let values = values.scalars()?;
    let weights = weights.scalars()?;
    if values.len() != weights.len() {
        let cause = format!("`discrete` has {} values but {} weights", values.len(), weights.len());
        return Err(Objection::new(cause, fix));
    }
    for weight in &weights {
        weight.require(Dimension::NUMBER)?;
    }
    let usable = |weight: &Scalar| weight.constant().filter(|&weight| weight >= 0.0);
    match weights.iter().map(usable).collect::<Option<Vec<_>>>() {
        Some(weights) if weights.iter().sum::<f64>().is_normal() => choose(&values, &weights),
        _ => Err(Objection::new("weights must be fixed numbers, 0 or more, and not all 0", fix)),
    }
}

fn choose(values: &[Scalar], weights: &[f64]) -> Result<Scalar, Objection> {
    let index = Scalar::leaf(Formula::Draw(Distribution::weighted(weights)), Readings::Bare);
    Scalar::pick(&index, values)
}
