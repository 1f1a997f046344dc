//! Rule scripts, after Chang, Gordon and MacNair: set parameters, evaluate, read measures, decide.

mod checks;
mod record;
mod session;

pub use checks::check;
pub use record::printed;
pub use session::{Runner, Session};

use std::ops::{ControlFlow, Range};

use crate::compile::Input;
use crate::expr::{self, Expression, Loop, Statement};
use crate::run::RunError;
use crate::text::Objection;
use crate::text::thousands::count;

/// Passes through loops from one `evaluate` to the next.
const MOST_PASSES: u64 = 1_000_000;

/// Why a script ended before its last line.
pub enum Exit {
    Quit,
    MostRuns,
    Interrupted,
    Mistake(expr::Error),
    /// The `evaluate` here met a deck that its settings had spoilt.
    Unsound(Range<usize>, Box<Input>),
    Failed(RunError),
}

impl From<expr::Error> for Exit {
    fn from(error: expr::Error) -> Self {
        Self::Mistake(error)
    }
}

enum Jump {
    Break,
    Continue,
}

impl Session<'_> {
    pub fn run(&mut self, script: &Statement) -> Result<(), Exit> {
        self.begin(script);
        self.perform(script).map(drop)
    }

    fn perform(&mut self, statement: &Statement) -> Result<ControlFlow<Jump>, Exit> {
        match statement {
            Statement::Expression(expression) => self.effect(expression)?,
            Statement::Block(statements) => {
                for statement in statements {
                    if let jump @ ControlFlow::Break(_) = self.perform(statement)? {
                        return Ok(jump);
                    }
                }
            }
            Statement::If(arms, otherwise) => {
                for (condition, body) in arms {
                    if self.holds(condition)? {
                        return self.perform(body);
                    }
                }
                if let Some(body) = otherwise {
                    return self.perform(body);
                }
            }
            Statement::Loop(own) => self.repeat(own)?,
            Statement::Break => return Ok(ControlFlow::Break(Jump::Break)),
            Statement::Continue => return Ok(ControlFlow::Break(Jump::Continue)),
            Statement::Evaluate(span) => self.evaluate(span)?,
            Statement::Print(items) => self.print(items)?,
            Statement::Quit => return Err(Exit::Quit),
            Statement::MostRuns(most) => self.most_runs = Some(*most),
        }
        Ok(ControlFlow::Continue(()))
    }

    fn holds(&mut self, condition: &Expression) -> Result<bool, Exit> {
        Ok(condition.number(self)? != 0.0)
    }

    fn effect(&mut self, expression: &Expression) -> Result<(), Exit> {
        if let Some((name, value)) = expression.as_assignment()
            && let Some(text) = value.as_text().filter(|_| self.is_setting(name))
        {
            self.set(name, text);
            return Ok(());
        }
        Ok(expression.value(self).map(drop)?)
    }

    fn repeat(&mut self, own: &Loop) -> Result<(), Exit> {
        own.start.iter().try_for_each(|start| self.effect(start))?;
        let mut is_tested = own.tests_first;
        loop {
            if let Some(condition) = own.condition.as_ref().filter(|_| is_tested)
                && !self.holds(condition)?
            {
                return Ok(());
            }
            (is_tested, self.passes) = (true, self.passes + 1);
            if self.runner.is_interrupted() {
                return Err(Exit::Interrupted);
            } else if self.passes > MOST_PASSES {
                let cause = format!(
                    "this loop never evaluates: it was stopped after up to {} passes",
                    count(MOST_PASSES)
                );
                let fix = "put `evaluate;` in it, or change what its condition tests";
                return Err(Objection::new(cause, fix).at(own.span.clone()).into());
            } else if let ControlFlow::Break(Jump::Break) = self.perform(&own.body)? {
                return Ok(());
            }
            own.step.iter().try_for_each(|step| self.effect(step))?;
        }
    }

    fn print(&mut self, items: &[Expression]) -> Result<(), Exit> {
        let mut words = Vec::new();
        for item in items {
            words.push(match item.as_text() {
                Some(text) => text.trim_end_matches(' ').to_owned(),
                None => record::printed(&item.value(self)?)
                    .ok_or_else(|| Objection::not_fixed().at(item.span.clone()))?,
            });
        }
        self.runner.print(words.join(" "));
        Ok(())
    }
}
