//! The cards that define functions, variables, matrices and tables.

use super::actions::Operands;
use super::parser::Purpose;
use super::{Address, Function, Kind, Matrix, Shape, Subject, Table, Term, Variable};
use crate::deck::{Problem, Problems, Word};
use crate::gpss::cards::Operation;
use crate::text::thousands::counted;

const MOST_CLASSES: f64 = 10_000.0;

impl Operands<'_, '_> {
    pub fn variable(&mut self) -> Result<Variable, Problem> {
        self.at_most(1)?;
        let (is_real, purpose) = match self.card.operation {
            Operation::Fvariable => (true, Purpose::Real),
            Operation::Bvariable => (true, Purpose::Boolean),
            _ => (false, Purpose::Plain),
        };
        Ok(Variable { formula: self.names.term(self.need(0, "a formula")?, purpose)?, is_real })
    }

    pub fn matrix(&mut self) -> Result<Matrix, Problem> {
        self.at_most(3)?;
        let mut size = |index, what| self.names.count(self.need(index, what)?, 1.0..=1e5, what);
        let (rows, columns) =
            (size(1, "the number of rows")? as usize, size(2, "the number of columns")? as usize);
        self.names.spend(rows * columns, &self.card.operands[1])?;
        Ok(Matrix {
            rows,
            columns,
            is_real: self.get(0).is_some_and(|it| it.is("ML") || it.is("L")),
        })
    }

    pub fn table(&mut self) -> Result<Table, Problem> {
        let word = self.need(0, "what to tabulate, such as M1")?;
        let subject = if self.card.operation == Operation::Qtable {
            Subject::Waits(self.names.slot(Kind::Queue, word)?)
        } else if word.is("IA") {
            Subject::Gaps
        } else if word.is("RT") || word.text.ends_with('-') {
            let cause = "tables of rates (RT) and of differences are not supported";
            return Err(Problem::at(&word.span, cause, "tabulate a VARIABLE that gives the value"));
        } else {
            Subject::Value(self.names.term(word, Purpose::Plain)?)
        };
        self.at_most(4)?;
        let first =
            self.names.constant(self.need(1, "the first class's upper limit")?, Purpose::Real)?;
        let word = self.need(2, "the width of a class")?;
        let width = self.names.constant(word, Purpose::Real)?;
        if width <= 0.0 {
            return Err(Problem::at(&word.span, "a class needs a width", "give more than 0"));
        }
        // `W20` asks for weights, which every table here has.
        let word = self.need(3, "the number of classes")?;
        let digits = word.text.strip_prefix(['W', 'w']).filter(|rest| rest.parse::<u64>().is_ok());
        let word = Word::new(digits.unwrap_or(&word.text), word.span.clone());
        let classes =
            self.names.count(&word, 2.0..=MOST_CLASSES, "the number of classes")? as usize;
        self.names.spend(classes, &word)?;
        Ok(Table { subject, first, width, classes })
    }

    pub fn function(&mut self, problems: &mut Problems) -> Result<Function, Problem> {
        self.at_most(2)?;
        let argument =
            self.names.term(self.need(0, "its argument, such as RN1")?, Purpose::Plain)?;
        let word = self.need(1, "its type and its number of points, such as D4")?;
        let (letter, count) = word.text.split_at_checked(1).unwrap_or_default();
        let (shape, count) = match (letter.to_uppercase().as_str(), count.parse::<usize>()) {
            ("C", Ok(count @ 2..)) => (Shape::Continuous, count),
            ("D" | "E", Ok(count @ 1..)) => (Shape::Discrete, count),
            ("L" | "M", Ok(count @ 1..)) => (Shape::List, count),
            _ => {
                let cause = format!("a function of type `{}` is not supported", word.text);
                let fix =
                    "write C, D, E, L or M and the number of points, which for C is 2 or more";
                return Err(Problem::at(&word.span, cause, fix));
            }
        };
        let (pairs, odd) = self.card.followers.as_chunks::<2>();
        if pairs.len() != count || !odd.is_empty() {
            let given = self.card.followers.len() as f64 / 2.0;
            let points = counted(count as u64, "point");
            let cause = format!("the function should have {points}, but {given} follow");
            return Err(Problem::at(&word.span, cause, "list them on the next lines, as x,y/x,y"));
        }
        let mut function = Function { argument, shape, arguments: Vec::new(), values: Vec::new() };
        for ([x, y], number) in pairs.iter().zip(1..) {
            let at = match shape {
                Shape::List if x.text.is_empty() => f64::from(number),
                _ => self.names.constant(x, Purpose::Real)?,
            };
            if shape == Shape::List && at != f64::from(number) {
                let fix = "number the points from 1, or use a function of type D";
                return Err(Problem::at(&x.span, format!("this should be point {number}"), fix));
            } else if function.arguments.last().is_some_and(|&last| at < last) {
                let fix = "list them in rising order; probabilities are cumulative";
                return Err(Problem::at(&x.span, "this point lies before the last one", fix));
            }
            function.arguments.push(at);
            function.values.push(match shape {
                Shape::Continuous => Term::Number(self.names.constant(y, Purpose::Real)?),
                _ => self.names.term(y, Purpose::Listed)?,
            });
        }
        let is_random =
            matches!(function.argument, Term::Of(_, Address { kind: Kind::Generator, .. }));
        let last = function.arguments[count - 1];
        if is_random && !(0.99..=1.0).contains(&last) {
            let cause = format!(
                "the function's argument runs from 0 to 1, but its last point is at {last}"
            );
            let fix = "give cumulative probabilities that end at 1";
            problems.warn(&pairs[count - 1][0].span, cause, fix);
        }
        Ok(function)
    }
}
