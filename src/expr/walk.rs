//! Turns syntax into checked values.

use super::operators::Operator;
use super::parser::Form;
use super::unary::{Unary, truth_of};
use super::{Aspect, Error, Expression, Scalar, Scope, Value, blocks, functions, measured};
use crate::text::Objection;
use crate::text::spelling::{self, fold};

/// Where an expression finds its names. The parser admits measures and assignments only in the
/// dialects whose hosts have them.
pub trait Host {
    fn scope(&self) -> &Scope<'_>;

    /// The names that [`Self::measure`] takes.
    fn measures(&self) -> &'static [&'static str] {
        &[]
    }

    fn measure(&mut self, name: &str, _block: &str, _further: &[f64]) -> Result<Scalar, Objection> {
        Err(Objection::new(format!("`{name}` has no value here"), "remove it"))
    }

    fn assign(&mut self, name: &str, _value: Value) -> Result<(), Objection> {
        Err(Objection::new(format!("`{name}` cannot be set here"), "remove the assignment"))
    }
}

impl Host for &Scope<'_> {
    fn scope(&self) -> &Scope<'_> {
        self
    }

    fn measures(&self) -> &'static [&'static str] {
        &Aspect::NAMES
    }

    fn measure(&mut self, name: &str, block: &str, further: &[f64]) -> Result<Scalar, Objection> {
        blocks::read(self, name, block, further)
    }
}

impl Expression {
    pub fn value(&self, host: &mut dyn Host) -> Result<Value, Error> {
        let Self { span, form, operands, .. } = self;
        let here = |objection: Objection| objection.at(span.clone());
        let all = |host: &mut dyn Host| {
            let values = operands.iter().map(|operand| operand.value(host));
            let values = values.collect::<Result<Vec<_>, _>>()?;
            host.scope().go_through(&values).map_err(here).map(|()| values)
        };
        let result = match form {
            Form::Name(name) => return host.scope().look_up(name, span),
            Form::List => return Value::list(all(host)?).map_err(here),
            Form::Sequence => return all(host).map(|mut values| values.remove(operands.len() - 1)),
            Form::InUnit(unit) => return all(host)?[0].in_unit(*unit).map_err(here),
            Form::Index => return self.item(operands[0].value(host)?, host),
            Form::Conditional => return self.chosen(host),
            Form::Assign { name, operator, gives_old } => {
                return self.assigned(name, *operator, *gives_old, host);
            }
            Form::Call(name)
                if spelling::same(name, "empirical")
                    && operands.iter().any(|it| it.as_text().is_some()) =>
            {
                measured::draw(operands, host.scope().column_source())
            }
            // A list called `zipf` hides the function.
            Form::Call(name)
                if operands.len() == 1
                    && spelling::same(name, "zipf")
                    && host.scope().has(name) =>
            {
                return self.item(host.scope().look_up(name, span)?, host);
            }
            Form::Call(name) if functions::names().any(|known| spelling::same(known, name)) => {
                functions::call(&fold(name), &all(host)?)
            }
            // Fortran's way to subscript an array.
            Form::Call(name) if operands.len() == 1 && host.scope().has(name) => {
                return self.item(host.scope().look_up(name, span)?, host);
            }
            Form::Call(name) => {
                let known = host.measures().iter().copied().chain(functions::names());
                let cause = format!("`{name}` is not a function");
                let objection = Objection::new(cause, spelling::advice(name, known));
                return Err(objection.at(span.start..span.start + name.len()));
            }
            Form::Measure { name, block } => {
                let further = operands.iter().map(|operand| operand.number(host));
                let further = further.collect::<Result<Vec<_>, _>>()?;
                host.measure(name, block, &further)
            }
            Form::Text(_) => Err(Objection::new(
                "text cannot stand here",
                "print it, or give it to a setting of the deck, as in `disc.discipline = \"lifo\"`",
            )),
            Form::Number(value) => Ok(Scalar::number(*value)),
            Form::Negative => functions::unary(Unary::Negative, &operands[0].scalar(host)?),
            Form::Not => functions::unary(Unary::Not, &operands[0].scalar(host)?),
            Form::Complement => {
                let whole = operands[0].scalar(host)?;
                whole.require_whole().and_then(|()| functions::unary(Unary::Complement, &whole))
            }
            Form::Binary(operator) => {
                let left = operands[0].scalar(host)?;
                match (operator, left.constant().map(truth_of)) {
                    (Operator::And, Some(truth @ 0.0)) | (Operator::Or, Some(truth @ 1.0)) => {
                        Ok(Scalar::number(truth))
                    }
                    _ => operator.combine(&left, &operands[1].scalar(host)?),
                }
            }
        };
        result.map(Value::Scalar).map_err(here)
    }

    pub fn scalar(&self, host: &mut dyn Host) -> Result<Scalar, Error> {
        self.value(host)?.scalar().cloned().map_err(|objection| objection.at(self.span.clone()))
    }

    /// Its value, which must be one fixed number.
    pub fn number(&self, host: &mut dyn Host) -> Result<f64, Error> {
        self.scalar(host)?.constant().ok_or_else(|| Objection::not_fixed().at(self.span.clone()))
    }

    /// The last operand is the index.
    fn item(&self, list: Value, host: &mut dyn Host) -> Result<Value, Error> {
        let index = self.operands[self.operands.len() - 1].scalar(host)?;
        let read = if index.constant().is_some() { &[] } else { std::slice::from_ref(&list) };
        let item = host.scope().go_through(read).and_then(|()| list.index(&index));
        item.map_err(|objection| objection.at(self.span.clone()))
    }

    fn chosen(&self, host: &mut dyn Host) -> Result<Value, Error> {
        let condition = self.operands[0].scalar(host)?;
        if let Some(truth) = condition.constant() {
            return self.operands[if truth != 0.0 { 1 } else { 2 }].value(host);
        }
        let items = [self.operands[1].scalar(host)?, self.operands[2].scalar(host)?];
        functions::unary(Unary::Choice, &condition)
            .and_then(|index| Scalar::pick(&index, &items))
            .map(Value::Scalar)
            .map_err(|objection| objection.at(self.span.clone()))
    }

    fn assigned(
        &self,
        name: &str,
        operator: Option<Operator>,
        gives_old: bool,
        host: &mut dyn Host,
    ) -> Result<Value, Error> {
        let here = |objection: Objection| objection.at(self.span.clone());
        let mut value = self.operands[0].value(host)?;
        let mut result = value.clone();
        if let Some(operator) = operator {
            let old = host.scope().look_up(name, &self.span)?;
            let new = old.scalar().and_then(|old| operator.combine(old, value.scalar()?));
            value = Value::Scalar(new.map_err(here)?);
            result = if gives_old { old } else { value.clone() };
        }
        host.assign(name, value).map_err(here)?;
        Ok(result)
    }
}
