//! Tokens to a syntax tree, by precedence climbing.

use std::ops::Range;

use super::Error;
use super::operators::Operator;
use super::tokens::{self, Dialect, Token};
use super::units::{self, Unit};
use crate::text::Objection;

/// Every later walk of the tree recurses, so its height is limited here.
const TALLEST_TREE: usize = 100;

/// A syntax tree whose names mean nothing yet. It is at most [`TALLEST_TREE`] levels high.
#[derive(Debug, Clone, PartialEq)]
pub struct Expression {
    pub span: Range<usize>,
    pub(super) form: Form,
    pub(super) operands: Vec<Expression>,
    height: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Form {
    Number(f64),
    Name(String),
    Call(String),
    InUnit(Unit),
    List,
    Index,
    Negative,
    Not,
    Binary(Operator),
    Conditional,
    Text(String),
    Measure {
        name: String,
        block: String,
    },
    Complement,
    /// C's comma.
    Sequence,
    /// `x++` is `x += 1` that gives the old value.
    Assign {
        name: String,
        operator: Option<Operator>,
        gives_old: bool,
    },
}

impl Expression {
    /// `is_parameter` settles whether `1 / d` divides by a parameter or means "per day".
    pub fn parse(text: &str, is_parameter: NameTest) -> Result<Self, Error> {
        Self::parse_in(text, Dialect::default(), is_parameter)
    }

    pub fn parse_in(text: &str, dialect: Dialect, is_parameter: NameTest) -> Result<Self, Error> {
        let mut parser = Parser::new(text, tokens::split(text, dialect)?, dialect, is_parameter);
        let expression = parser.conditional()?;
        match parser.peek(0) {
            Token::End => Ok(expression),
            Token::Symbol(",") => Err(parser.objection(
                "a comma cannot stand here",
                "write decimals with a point, thousands without a mark, and lists in [ ]",
            )),
            _ => Err(parser.objection(
                "the value should end before this",
                "put an operator such as + or * in front of it, or remove it",
            )),
        }
    }

    /// Every name that the expression reads or calls.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.operands.iter().flat_map(Self::names).collect();
        names.extend(self.own_name().map(|(name, _)| name));
        names
    }

    /// The name that this very node reads, and whether it calls it.
    pub fn own_name(&self) -> Option<(&str, bool)> {
        match &self.form {
            Form::Name(name) | Form::Assign { name, operator: Some(_), .. } => Some((name, false)),
            Form::Call(name) => Some((name, true)),
            _ => None,
        }
    }

    /// The expression and all that is in it, in the order written.
    pub fn parts(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.operands.iter().flat_map(Self::parts)).collect()
    }

    /// The two sides, if this is a comparison.
    pub fn as_comparison(&self) -> Option<(&Self, Operator, &Self)> {
        let Form::Binary(operator) = self.form else { return None };
        operator.compares().then(|| (&self.operands[0], operator, &self.operands[1]))
    }

    /// The measure, its block and its further arguments, if this is a measure.
    pub fn as_measure(&self) -> Option<(&str, &str, &[Self])> {
        let Form::Measure { name, block } = &self.form else { return None };
        Some((name, block, &self.operands))
    }

    /// The name and the value, if this is a plain assignment.
    pub fn as_assignment(&self) -> Option<(&str, &Self)> {
        let Form::Assign { name, operator: None, .. } = &self.form else { return None };
        Some((name, &self.operands[0]))
    }

    pub fn is_assignment(&self) -> bool {
        matches!(self.form, Form::Assign { .. })
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Form::Text(text) = &self.form { Some(text) } else { None }
    }
}

type Tokens<'a> = Vec<(Token<'a>, Range<usize>)>;
pub(super) type NameTest<'a> = &'a dyn Fn(&str) -> bool;

pub(super) struct Parser<'a> {
    text: &'a str,
    tokens: Tokens<'a>,
    pub next: usize,
    depth: usize,
    dialect: Dialect,
    is_parameter: NameTest<'a>,
}

pub(super) type Parsed<T = Expression> = Result<T, Error>;

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a str,
        tokens: Tokens<'a>,
        dialect: Dialect,
        is_parameter: NameTest<'a>,
    ) -> Self {
        Self { text, tokens, next: 0, depth: 0, dialect, is_parameter }
    }

    /// The place of the last token taken.
    pub fn behind(&self) -> Range<usize> {
        self.tokens[self.next.clamp(1, self.tokens.len()) - 1].1.clone()
    }

    fn ahead(&self, distance: usize) -> &(Token<'a>, Range<usize>) {
        &self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self, distance: usize) -> Token<'a> {
        self.ahead(distance).0
    }

    pub fn span(&self) -> Range<usize> {
        self.ahead(0).1.clone()
    }

    pub fn objection(&self, cause: &str, fix: &str) -> Error {
        Objection::new(cause, fix).at(self.span())
    }

    fn too_deep(&self) -> Error {
        let cause = format!("this value has more than {TALLEST_TREE} levels or terms");
        self.objection(&cause, "split it into several parameters")
    }

    pub fn take(&mut self, symbol: &'static str) -> bool {
        let found = self.peek(0) == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    pub fn require(&mut self, symbol: &'static str) -> Result<(), Error> {
        if self.take(symbol) {
            return Ok(());
        }
        Err(self.objection(&format!("a `{symbol}` is missing"), &format!("add `{symbol}` here")))
    }

    /// A node that reaches from `start` to the last token taken.
    fn node(&self, start: usize, form: Form, operands: Vec<Expression>) -> Parsed {
        let height = 1 + operands.iter().map(|operand| operand.height).max().unwrap_or(0);
        if height > TALLEST_TREE {
            return Err(self.too_deep());
        }
        Ok(Expression { span: start..self.behind().end, form, operands, height })
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == TALLEST_TREE {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Expressions with C's comma between them.
    pub fn sequence(&mut self) -> Parsed {
        let start = self.span().start;
        let mut parts = vec![self.assignment()?];
        while self.take(",") {
            // `x = 0,5` is good C, and never what was meant.
            if matches!(self.peek(0), Token::Number(_)) && self.behind().end == self.span().start {
                let fix = "write decimals with a point, and thousands without a mark";
                return Err(Objection::new("a comma cannot stand here", fix).at(self.behind()));
            }
            parts.push(self.assignment()?);
        }
        if parts.len() == 1 { Ok(parts.remove(0)) } else { self.node(start, Form::Sequence, parts) }
    }

    pub fn assignment(&mut self) -> Parsed {
        let start = self.span().start;
        if let (Token::Name(name), Token::Symbol(symbol)) = (self.peek(0), self.peek(1))
            && Operator::from_symbol(symbol).is_none()
            && let Some(before) = symbol.strip_suffix('=')
        {
            self.next += 2;
            let value = self.nested(Self::assignment)?;
            let operator = Operator::from_symbol(before);
            let form = Form::Assign { name: name.to_owned(), operator, gives_old: false };
            return self.node(start, form, vec![value]);
        }
        let value = self.conditional()?;
        if self.peek(0) == Token::Symbol("=") {
            let fix = "to compare two values, write `==`";
            return Err(self.objection("only a name can be given a value", fix));
        }
        Ok(value)
    }

    fn increment(&mut self) -> Parsed {
        let start = self.span().start;
        let (name, symbol, gives_old) = match (self.peek(0), self.peek(1)) {
            (Token::Name(name), Token::Symbol(symbol)) => (name, symbol, true),
            (Token::Symbol(symbol), Token::Name(name)) => (name, symbol, false),
            _ => return Err(self.objection("this needs a name beside it", "write `n++` or `++n`")),
        };
        self.next += 2;
        let operator = Operator::from_symbol(&symbol[..1]);
        let one = self.node(start, Form::Number(1.0), vec![])?;
        self.node(start, Form::Assign { name: name.to_owned(), operator, gives_old }, vec![one])
    }

    fn conditional(&mut self) -> Parsed {
        let start = self.span().start;
        let condition = self.nested(|parser| parser.binary(0))?;
        if !self.take("?") {
            return Ok(condition);
        }
        let if_true = self.nested(Self::assignment)?;
        self.require(":")?;
        let if_false = self.nested(Self::conditional)?;
        self.node(start, Form::Conditional, vec![condition, if_true, if_false])
    }

    fn binary(&mut self, weakest: usize) -> Parsed {
        let start = self.span().start;
        let mut left = self.unary()?;
        while let Token::Symbol(symbol) = self.peek(0)
            && let Some(operator) = Operator::from_symbol(symbol)
            && operator.precedence() >= weakest
        {
            self.next += 1;
            let groups_left = usize::from(operator != Operator::Power);
            let right = self.nested(|parser| parser.binary(operator.precedence() + groups_left))?;
            left = self.node(start, Form::Binary(operator), vec![left, right])?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed {
        let start = self.span().start;
        let form = match self.peek(0) {
            Token::Symbol("-") => Some(Form::Negative),
            Token::Symbol("!") => Some(Form::Not),
            Token::Symbol("~") => Some(Form::Complement),
            Token::Symbol("++" | "--") => return self.increment(),
            Token::Name(_) if matches!(self.peek(1), Token::Symbol("++" | "--")) => {
                return self.increment();
            }
            Token::Symbol("+") => None,
            _ => return self.suffixed(),
        };
        self.next += 1;
        let operand = self.nested(|parser| parser.binary(Operator::Power.precedence()))?;
        match form {
            Some(form) => self.node(start, form, vec![operand]),
            None => Ok(operand),
        }
    }

    fn suffixed(&mut self) -> Parsed {
        let start = self.span().start;
        let mut value = self.primary()?;
        while self.take("[") {
            let index = self.assignment()?;
            self.require("]")?;
            value = self.node(start, Form::Index, vec![value, index])?;
        }
        match self.unit()? {
            Some(unit) => self.node(start, Form::InUnit(unit), vec![value]),
            None => Ok(value),
        }
    }

    /// Whether the next name is no unit, but follows a `;` that was left out.
    fn begins_a_statement(&self) -> bool {
        self.dialect.is_script
            && (self.text[self.behind().end..self.span().start].contains('\n')
                || matches!(self.peek(1), Token::Symbol("=" | "(" | "{"))
                || matches!(self.peek(0), Token::Name(name) if tokens::is_keyword(name)))
    }

    /// A unit binds tighter than any operator, so `size / 2 Mbit/s` is a time.
    fn unit(&mut self) -> Result<Option<Unit>, Error> {
        let mut unit = match (self.peek(0), self.peek(1)) {
            (Token::Name(_), _) if self.begins_a_statement() => None,
            (Token::Name(name), _) => Some(units::find(name).map_err(|e| e.at(self.span()))?),
            // With an operand after it, `%` is the remainder.
            (Token::Symbol("%"), Token::Number(_) | Token::Name(_) | Token::Symbol("(")) => None,
            (Token::Symbol("%"), Token::Symbol("-" | "+" | "!" | "~" | "++" | "--"))
                if self.dialect.is_script =>
            {
                None
            }
            (Token::Symbol("%"), _) => Some(Unit::PERCENT),
            _ => None,
        };
        self.next += usize::from(unit.is_some());
        if let (Token::Symbol("/"), Token::Name(name)) = (self.peek(0), self.peek(1))
            && self.peek(2) != Token::Symbol("(")
        {
            let name_span = self.ahead(1).1.clone();
            let joined = unit.is_some() && self.behind().end + 1 == name_span.start;
            // In `2 s / d`, `d` is a day unless a parameter has that name. With no spaces, as in
            // `2 kbit/d`, it is a unit even then.
            let is_unit = match (units::is_unit(name), (self.is_parameter)(name)) {
                (true, false) => true,
                (false, true) => false,
                (false, false) if units::of_energy(name).is_some() => true,
                _ => joined && !tokens::is_reserved(name),
            };
            if is_unit {
                let divisor = units::find(name).map_err(|e| e.at(name_span))?;
                unit = Some(unit.unwrap_or(Unit::ONE).per(divisor));
                self.next += 2;
            }
        }
        Ok(unit)
    }

    fn primary(&mut self) -> Parsed {
        let (token, span) = self.ahead(0).clone();
        self.next += 1;
        let (form, operands) = match token {
            Token::Number(value) => (Form::Number(value), vec![]),
            Token::Text(text) => (Form::Text(text.to_owned()), vec![]),
            Token::Name(name) if self.dialect.is_measure(name) && self.take("(") => {
                let Token::Text(block) = self.peek(0) else {
                    return Err(self.objection("a block is missing", "write its name here"));
                };
                self.next += 1;
                let further = if self.take(",") {
                    self.items(")")
                } else {
                    self.require(")").map(|()| vec![])
                };
                (Form::Measure { name: name.to_lowercase(), block: block.to_owned() }, further?)
            }
            Token::Name(name) if self.take("(") => (Form::Call(name.to_owned()), self.items(")")?),
            Token::Name(name) => (Form::Name(name.to_owned()), vec![]),
            Token::Symbol("[") => (Form::List, self.items("]")?),
            Token::Symbol("(") => {
                let inner =
                    if self.dialect.is_script { self.sequence()? } else { self.conditional()? };
                self.require(")")?;
                return Ok(inner);
            }
            Token::Symbol(_) | Token::End => {
                let fix = "write a number, a parameter or a function here";
                return Err(Objection::new("a value is missing", fix).at(span));
            }
        };
        self.node(span.start, form, operands)
    }

    pub fn items(&mut self, closer: &'static str) -> Result<Vec<Expression>, Error> {
        let mut items = Vec::new();
        while !self.take(closer) {
            items.push(self.assignment()?);
            if !self.take(",") {
                self.require(closer)?;
                break;
            }
        }
        Ok(items)
    }
}
