//! Gives names their values, and so turns syntax into checked values.

use indexmap::IndexMap;

use super::parser::Form;
use super::{Error, Expression, Objection, Scalar, Value, Variable, functions, units};
use crate::spelling::{self, fold};

const CONSTANTS: &[(&str, f64)] =
    &[("unlimited", f64::INFINITY), ("inf", f64::INFINITY), ("true", 1.0), ("false", 0.0)];

const VARIABLES: &[(&str, Variable)] = &[
    ("size", Variable::Size),
    ("priority", Variable::Priority),
    ("class", Variable::Class),
    ("age", Variable::Age),
    ("items", Variable::Items),
    ("now", Variable::Now),
    ("queue", Variable::Queue),
];

/// Whether `name` has a meaning that a deck's parameter may not take over.
///
/// It may take over any other, so that a new variable never breaks an old deck.
pub fn is_reserved(name: &str) -> bool {
    spelling::same(name, "size")
        || CONSTANTS.iter().any(|(constant, _)| spelling::same(name, constant))
}

fn built_in(folded: &str) -> Option<Scalar> {
    let variable = VARIABLES
        .iter()
        .find(|(name, _)| *name == folded)
        .map(|&(_, variable)| Scalar::variable(variable));
    variable.or_else(|| {
        CONSTANTS.iter().find(|(name, _)| *name == folded).map(|&(_, value)| Scalar::number(value))
    })
}

#[derive(Debug, Clone, Default)]
pub struct Scope<'a> {
    /// A parameter with no value has an error of its own.
    parameters: IndexMap<String, Option<Value>>,
    outer: Option<&'a Scope<'a>>,
}

impl Scope<'_> {
    /// A scope whose own names hide those of this one.
    pub fn inner(&self) -> Scope<'_> {
        Scope { parameters: IndexMap::new(), outer: Some(self) }
    }

    fn layers(&self) -> impl Iterator<Item = &Scope<'_>> + Clone {
        std::iter::successors(Some(self), |scope| scope.outer)
    }

    pub fn has(&self, name: &str) -> bool {
        let folded = fold(name);
        self.layers().any(|scope| scope.parameters.contains_key(&folded))
    }

    pub fn define(&mut self, name: &str, value: Option<Value>) {
        self.parameters.insert(fold(name), value);
    }

    pub fn define_number(&mut self, name: &str, value: f64) {
        self.define(name, Some(Value::Scalar(Scalar::number(value))));
    }

    /// The value of `text`, if it is a single fixed number.
    pub fn constant(&self, text: &str) -> Option<f64> {
        self.evaluate(text).ok()?.scalar().ok()?.constant()
    }

    pub fn parse(&self, text: &str) -> Result<Expression, Error> {
        Expression::parse(text, &|name| self.has(name))
    }

    pub fn evaluate(&self, text: &str) -> Result<Value, Error> {
        self.value_of(&self.parse(text)?)
    }

    pub fn value_of(&self, expression: &Expression) -> Result<Value, Error> {
        let Expression { span, form, operands, .. } = expression;
        let here = |objection: Objection| objection.at(span.clone());
        let scalar = |index: usize| self.scalar_of(&operands[index]);
        let all = || operands.iter().map(|e| self.value_of(e)).collect::<Result<Vec<_>, _>>();
        let result = match form {
            Form::Name(name) => {
                return self.look_up(name).unwrap_or_else(|| Err(here(self.unknown(name))));
            }
            Form::List => return Value::list(all()?).map_err(here),
            Form::InUnit(unit) => return self.value_of(&operands[0])?.in_unit(*unit).map_err(here),
            Form::Index => return self.value_of(&operands[0])?.index(&scalar(1)?).map_err(here),
            Form::Conditional => {
                let condition = scalar(0)?;
                match condition.constant() {
                    Some(truth) => {
                        return self.value_of(&operands[if truth != 0.0 { 1 } else { 2 }]);
                    }
                    None => {
                        let index =
                            functions::unary(|x| 2.0 - truth_of(x), &condition).map_err(here)?;
                        Scalar::pick(&index, &[scalar(1)?, scalar(2)?])
                    }
                }
            }
            Form::Call(name) if functions::names().any(|known| spelling::same(known, name)) => {
                functions::call(&fold(name), &all()?)
            }
            Form::Call(name) => match (self.look_up(name), operands.len()) {
                // Fortran's way to subscript an array.
                (Some(list), 1) if self.has(name) => {
                    return list?.index(&scalar(0)?).map_err(here);
                }
                _ => {
                    let fix = spelling::advice(name, functions::names());
                    let objection = Objection::new(format!("`{name}` is not a function"), fix);
                    return Err(objection.at(span.start..span.start + name.len()));
                }
            },
            Form::Number(value) => Ok(Scalar::number(*value)),
            Form::Negative => functions::unary(|x| -x, &scalar(0)?),
            Form::Not => functions::unary(|x| 1.0 - truth_of(x), &scalar(0)?),
            Form::Binary(operator) => operator.combine(&scalar(0)?, &scalar(1)?),
        };
        result.map(Value::Scalar).map_err(here)
    }

    fn scalar_of(&self, expression: &Expression) -> Result<Scalar, Error> {
        let value = self.value_of(expression)?;
        value.scalar().cloned().map_err(|objection| objection.at(expression.span.clone()))
    }

    fn look_up(&self, name: &str) -> Option<Result<Value, Error>> {
        let folded = fold(name);
        match self.layers().find_map(|scope| scope.parameters.get(&folded)) {
            Some(value) => Some(value.clone().map(Value::named).ok_or(Error::Inherited)),
            None => built_in(&folded).map(|scalar| Ok(Value::Scalar(scalar))),
        }
    }

    fn unknown(&self, name: &str) -> Objection {
        let known = self.layers().flat_map(|scope| scope.parameters.keys()).map(String::as_str);
        let built_in =
            CONSTANTS.iter().map(|(name, _)| *name).chain(VARIABLES.iter().map(|(name, _)| *name));
        let fix = if units::is_unit(name) {
            format!("a unit follows a number, inside the same quotes: '1 {name}'")
        } else if functions::names().any(|known| spelling::same(known, name)) {
            format!("a function needs its arguments: `{name}(...)`")
        } else if let Some(nearest) = spelling::nearest(name, known.chain(built_in)) {
            format!("did you mean `{nearest}`?")
        } else {
            "define it among the deck's parameters".to_owned()
        };
        Objection::new(format!("there is no parameter `{name}`"), fix)
    }
}

fn truth_of(value: f64) -> f64 {
    if value.is_nan() { value } else { f64::from(value != 0.0) }
}
