//! What a script adds to the expression language: assignments and C's statements.

use std::collections::HashSet;
use std::iter::once;
use std::ops::Range;

use super::parser::{NameTest, Parsed, Parser};
use super::tokens::{self, Dialect, Token, is_keyword};
use super::{Error, Expression};
use crate::text::Objection;
use crate::text::spelling::{fold, same};

#[derive(Debug, Clone)]
pub enum Statement {
    Expression(Expression),
    Block(Vec<Statement>),
    /// The first arm whose condition holds, or else the last part.
    If(Vec<(Expression, Statement)>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Break,
    Continue,
    Evaluate(Range<usize>),
    Print(Vec<Expression>),
    Quit,
    /// The line `MAX NO RUNS/EVALUATION:`.
    MostRuns(u64),
}

#[derive(Debug, Clone)]
pub struct Loop {
    /// The place of the keyword, at which an error in the loop points.
    pub span: Range<usize>,
    pub start: Option<Expression>,
    pub condition: Option<Expression>,
    /// This is false for `do`, whose first pass has no test.
    pub tests_first: bool,
    pub step: Option<Expression>,
    pub body: Statement,
}

impl Statement {
    /// A whole script, as a block.
    pub fn parse(text: &str, measures: &'static [&str], is_parameter: NameTest) -> Parsed<Self> {
        let dialect = Dialect { measures, is_script: true, hidden: 0 };
        let tokens = tokens::split(text, dialect)?;
        // A variable called `d` or `s` hides that unit, as a parameter does.
        let assigned = tokens.windows(2).filter_map(|pair| match pair {
            [(Token::Name(name), _), (Token::Symbol("="), _)] => Some(fold(name)),
            _ => None,
        });
        let variables: HashSet<_> = assigned.collect();
        let is_known = |name: &str| variables.contains(&fold(name)) || is_parameter(name);
        let mut parser = Parser::new(text, tokens, dialect, &is_known);
        let mut statements = Vec::new();
        while parser.peek(0) != Token::End {
            statements.push(parser.statement(false)?);
        }
        Ok(Self::Block(statements))
    }

    /// Whether more lines could finish `text`: a bracket or a comment is open.
    pub fn is_unfinished(text: &str) -> bool {
        let depth = |(token, _): &(Token, _)| match token {
            Token::Symbol("(" | "[" | "{") => 1,
            Token::Symbol(")" | "]" | "}") => -1,
            _ => 0,
        };
        match tokens::split(text, Dialect { is_script: true, ..Dialect::default() }) {
            Ok(tokens) => tokens.iter().map(depth).sum::<isize>() > 0,
            Err(Error::Invalid { span, .. }) => &text[span] == "/*",
            Err(Error::Inherited) => false,
        }
    }

    pub fn lone_expression(&self) -> Option<&Expression> {
        match self {
            Self::Expression(expression) => Some(expression),
            Self::Block(statements) if statements.len() == 1 => statements[0].lone_expression(),
            _ => None,
        }
    }

    pub fn expressions(&self) -> Vec<&Expression> {
        match self {
            Self::Expression(expression) => vec![expression],
            Self::Block(statements) => statements.iter().flat_map(Self::expressions).collect(),
            Self::If(arms, otherwise) => {
                let arms =
                    arms.iter().flat_map(|(test, body)| once(test).chain(body.expressions()));
                arms.chain(otherwise.iter().flat_map(|body| body.expressions())).collect()
            }
            Self::Loop(own) => {
                let parts = [&own.start, &own.condition, &own.step].into_iter().flatten();
                parts.chain(own.body.expressions()).collect()
            }
            Self::Print(items) => items.iter().collect(),
            Self::Break | Self::Continue | Self::Evaluate(_) | Self::Quit | Self::MostRuns(_) => {
                vec![]
            }
        }
    }
}

impl Parser<'_> {
    fn take_word(&mut self, word: &str) -> bool {
        let found = matches!(self.peek(0), Token::Name(name) if same(name, word));
        self.next += usize::from(found);
        found
    }

    fn statement(&mut self, is_in_loop: bool) -> Parsed<Statement> {
        let span = self.span();
        let word = if let Token::Name(name) = self.peek(0) { fold(name) } else { String::new() };
        if self.take(";") {
            return Ok(Statement::Block(Vec::new()));
        } else if self.take("{") {
            return self.block(span, is_in_loop);
        } else if word == "max" && matches!(self.peek(1), Token::Name(_)) {
            return self.most_runs();
        } else if is_keyword(&word) && self.peek(1) == Token::Symbol("=") {
            let cause = format!("`{word}` is a word of the language");
            return Err(self.objection(&cause, "choose another name"));
        }
        self.next += usize::from(is_keyword(&word));
        let statement = match word.as_str() {
            "if" => return self.choice(is_in_loop),
            "while" | "for" | "do" => return self.repetition(&word, span),
            "else" => {
                let fix = "put `{ }` around the statements after the `if`";
                return Err(Objection::new("this `else` has no `if`", fix).at(span));
            }
            "break" | "continue" if !is_in_loop => {
                let cause = format!("this `{word}` is in no loop");
                return Err(Objection::new(cause, "use `quit` to end the script").at(span));
            }
            "break" => Statement::Break,
            "continue" => Statement::Continue,
            "evaluate" | "quit" => {
                if self.take("(") {
                    self.require(")")?;
                }
                if word == "quit" { Statement::Quit } else { Statement::Evaluate(span) }
            }
            "print" => Statement::Print(self.printed()?),
            _ => Statement::Expression(self.sequence()?),
        };
        self.end_of_statement()?;
        Ok(statement)
    }

    /// The last statement of all needs no `;`, as at a prompt.
    fn end_of_statement(&mut self) -> Result<(), Error> {
        if self.take(";") || self.peek(0) == Token::End {
            return Ok(());
        }
        let fix = "end the statement with `;`";
        Err(Objection::new("a `;` is missing after this", fix).at(self.behind()))
    }

    fn body(&mut self, is_in_loop: bool) -> Parsed<Statement> {
        self.nested(|parser| parser.statement(is_in_loop))
    }

    fn block(&mut self, opening: Range<usize>, is_in_loop: bool) -> Parsed<Statement> {
        let mut statements = Vec::new();
        while !self.take("}") {
            if self.peek(0) == Token::End {
                return Err(Objection::new("this `{` is never closed", "add a `}`").at(opening));
            }
            statements.push(self.body(is_in_loop)?);
        }
        Ok(Statement::Block(statements))
    }

    fn condition(&mut self) -> Parsed {
        self.require("(")?;
        let condition = self.sequence()?;
        self.require(")")?;
        Ok(condition)
    }

    fn choice(&mut self, is_in_loop: bool) -> Parsed<Statement> {
        let mut arms = Vec::new();
        loop {
            arms.push((self.condition()?, self.body(is_in_loop)?));
            if !self.take_word("else") {
                return Ok(Statement::If(arms, None));
            } else if !self.take_word("if") {
                return Ok(Statement::If(arms, Some(Box::new(self.body(is_in_loop)?))));
            }
        }
    }

    fn repetition(&mut self, word: &str, span: Range<usize>) -> Parsed<Statement> {
        let [mut start, mut condition, mut step] = [None, None, None];
        if word == "while" {
            condition = Some(self.condition()?);
        } else if word == "for" {
            self.require("(")?;
            for (part, closer) in [(&mut start, ";"), (&mut condition, ";"), (&mut step, ")")] {
                if !self.take(closer) {
                    *part = Some(self.sequence()?);
                    self.require(closer)?;
                }
            }
        }
        let body = self.body(true)?;
        if word == "do" {
            if !self.take_word("while") {
                let fix = "write `do { ... } while (...);`";
                return Err(self.objection("a `while` is missing", fix));
            }
            condition = Some(self.condition()?);
            self.end_of_statement()?;
        }
        let tests_first = word != "do";
        Ok(Statement::Loop(Box::new(Loop { span, start, condition, tests_first, step, body })))
    }

    /// Reads the items of either `print a, b` or `print(a, b)`.
    fn printed(&mut self) -> Result<Vec<Expression>, Error> {
        let is_over = |parser: &Self| matches!(parser.peek(0), Token::Symbol(";") | Token::End);
        let first = self.next;
        if self.take("(")
            && let Ok(items) = self.items(")")
            && is_over(self)
        {
            return Ok(items);
        }
        self.next = first;
        let mut items = Vec::new();
        while !is_over(self) && (items.is_empty() || self.take(",")) {
            items.push(self.assignment()?);
        }
        Ok(items)
    }

    fn most_runs(&mut self) -> Parsed<Statement> {
        let is_whole = ["max", "no", "runs"].into_iter().all(|word| self.take_word(word))
            && self.take("/")
            && self.take_word("evaluation")
            && self.take(":");
        match self.peek(0) {
            Token::Number(most) if is_whole && most >= 1.0 && most.fract() == 0.0 => {
                self.next += 1;
                Ok(Statement::MostRuns(most as u64))
            }
            _ => Err(self.objection(
                "this limit on the runs cannot be read",
                "write `MAX NO RUNS/EVALUATION: 10`, with a whole number above 0",
            )),
        }
    }
}
