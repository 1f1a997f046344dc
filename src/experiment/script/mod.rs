//! Rule scripts, after Chang, Gordon and MacNair: set parameters, evaluate, read measures, decide.
//!
//! Runs and loops are limited, so a script always ends, and keeps the runs that it has made.

mod checks;
mod record;
mod session;

pub use checks::check;
pub use record::printed;
pub use session::{Exit, Runner, Session};

use crate::expr::{Expression, Loop, Statement};
use crate::text::Objection;
use crate::text::thousands::count;

/// After this many passes through loops with no `evaluate`, a script is taken to be endless.
const MOST_PASSES: u64 = 1_000_000;

/// Where a script goes after a statement.
#[derive(PartialEq)]
enum Flow {
    Next,
    Break,
    Continue,
}

impl Session<'_> {
    pub fn run(&mut self, script: &Statement) -> Result<(), Exit> {
        self.begin(script);
        self.perform(script)?;
        Ok(())
    }

    fn perform(&mut self, statement: &Statement) -> Result<Flow, Exit> {
        match statement {
            Statement::Expression(expression) => self.effect(expression)?,
            Statement::Block(statements) => {
                for statement in statements {
                    let flow = self.perform(statement)?;
                    if flow != Flow::Next {
                        return Ok(flow);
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
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Evaluate(span) => self.evaluate(span)?,
            Statement::Print(items) => self.print(items)?,
            Statement::Quit => return Err(Exit::Quit),
            Statement::MostRuns(most) => self.most_runs = Some(*most),
        }
        Ok(Flow::Next)
    }

    fn holds(&mut self, condition: &Expression) -> Result<bool, Exit> {
        Ok(condition.number(self)? != 0.0)
    }

    fn effect(&mut self, expression: &Expression) -> Result<(), Exit> {
        if let Some((name, value)) = expression.as_assignment()
            && let Some(text) = value.as_text().filter(|_| self.is_setting(name))
        {
            self.set(name, text);
        } else {
            expression.value(self)?;
        }
        Ok(())
    }

    fn repeat(&mut self, own: &Loop) -> Result<(), Exit> {
        if let Some(start) = &own.start {
            self.effect(start)?;
        }
        let mut is_tested = own.tests_first;
        loop {
            if let Some(condition) = own.condition.as_ref().filter(|_| is_tested)
                && !self.holds(condition)?
            {
                return Ok(());
            }
            is_tested = true;
            self.passes += 1;
            if self.runner.is_interrupted() {
                return Err(Exit::Interrupted);
            } else if self.passes > MOST_PASSES {
                let passes = count(MOST_PASSES);
                let cause = format!(
                    "this loop never evaluates: it was stopped after up to {passes} passes"
                );
                let fix = "put `evaluate;` in it, or change what its condition tests";
                return Err(Objection::new(cause, fix).at(own.span.clone()).into());
            } else if self.perform(&own.body)? == Flow::Break {
                return Ok(());
            }
            if let Some(step) = &own.step {
                self.effect(step)?;
            }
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
