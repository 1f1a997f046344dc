//! The text of an operand to a [`Term`] or an [`Address`].

use super::names::{Names, PARAMETER_TYPES, Read, is_name, is_name_character};
use super::term::{ATTRIBUTES, GLOBALS, LAWS, OTHER_ATTRIBUTES, ROUTINES};
use super::{Address, Attribute, Dialect, Kind, Operator, Place, Term};
use crate::deck::{Problem, Word};
use crate::text::spelling::fold;

/// These bound the depth of a term, and so the stack that it needs.
const LONGEST: usize = 300;
const DEEPEST: usize = 30;

/// What a term is for, which decides what it may be and what it says of the dialect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Plain,
    Time,
    /// Even GPSS V has decimals here.
    Real,
    /// It is kept for later, and so may be the name of a block or an entity.
    Stored,
    /// It is both `Real` and `Stored`, as the values of a function are.
    Listed,
}

struct Parser<'a> {
    word: &'a Word,
    at: usize,
    depth: usize,
    purpose: Purpose,
    names: &'a mut Names,
}

/// A rule of the grammar.
type Rule<'a> = fn(&mut Parser<'a>) -> Read<Term>;

impl Names {
    pub fn term(&mut self, word: &Word, purpose: Purpose) -> Read<Term> {
        let mut parser = Parser { word, at: 0, depth: 0, purpose, names: self };
        if word.text.len() > LONGEST {
            let cause = format!("an operand may have at most {LONGEST} characters");
            return Err(Problem::at(&word.span, cause, "split it among several VARIABLEs"));
        }
        let term = parser.sum()?;
        let Some(character) = parser.rest().chars().next() else { return Ok(term) };
        let cause = format!("`{character}` cannot stand here");
        Err(parser.error(parser.at, cause, "join values with +, -, *, / or @"))
    }

    /// An operand that says which entity is meant: by name, by number, or by a value.
    pub fn entity(&mut self, kind: Kind, word: &Word) -> Read<Address> {
        let (text, letters) = match kind {
            Kind::Parameter => without_type(&word.text),
            _ => (word.text.as_str(), ""),
        };
        let kind = if letters.eq_ignore_ascii_case("PL") { Kind::FloatParameter } else { kind };
        let word = &Word::new(text, word.place(0..text.len()));
        let folded = fold(text);
        // Nobody means a queue's length by `QUEUE Q1`, but `QUEUE P1` is usual.
        let is_value = split_number(text).is_some_and(|(family, _)| {
            ["K", "P", "PH", "PF", "PB", "X", "XF", "XH", "XB", "XN", "XID", "V", "FN"]
                .contains(&family.as_str())
        });
        let is_declared = match kind {
            Kind::Block => self.labels.contains_key(&folded),
            _ => self.equated.contains_key(&folded) || self.defined.get(&folded) == Some(&kind),
        };
        let is_direct = is_declared || text.parse::<f64>().is_ok() || (is_name(text) && !is_value);
        let address = if is_direct {
            self.address(kind, word)?
        } else {
            let term = self.term(word, Purpose::Plain)?;
            self.computed(kind, term, word)?
        };
        self.note_type(&address, letters, &word.span).map(|()| address)
    }

    fn computed(&mut self, kind: Kind, term: Term, word: &Word) -> Read<Address> {
        if let Some(number) = term.constant() {
            return self.address(kind, &Word::new(number.to_string(), word.span.clone()));
        }
        self.computed.entry(kind).or_insert_with(|| word.span.clone());
        Ok(Address { kind, place: Place::Computed(Box::new(term)) })
    }
}

/// `1PH` and `NAME$PL` as the parameter and its type.
fn without_type(text: &str) -> (&str, &str) {
    let (front, letters) = text.split_at_checked(text.len().saturating_sub(2)).unwrap_or_default();
    let is_type = PARAMETER_TYPES.iter().any(|known| known.eq_ignore_ascii_case(letters));
    match front.strip_suffix('$') {
        Some(name) if is_type && is_name(name) && attribute(name).is_none() => (name, letters),
        _ if is_type && front.parse::<u64>().is_ok() => (front, letters),
        _ => (text, ""),
    }
}

/// `Q12` as `Q` and `12`.
fn split_number(text: &str) -> Option<(String, &str)> {
    let (letters, number) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let is_number = without_type(number).0.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| (letters.to_uppercase(), number))
}

fn attribute(letters: &str) -> Option<(Attribute, Kind)> {
    let found = ATTRIBUTES.iter().find(|(known, ..)| known.eq_ignore_ascii_case(letters));
    found.map(|&(_, attribute, kind)| (attribute, kind))
}

fn operation(operator: Operator, left: Term, right: Term) -> Term {
    Term::Operation(operator, Box::new([left, right]))
}

impl<'a> Parser<'a> {
    fn rest(&mut self) -> &'a str {
        let rest = self.word.text[self.at..].trim_start();
        self.at = self.word.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, character: char) -> bool {
        let is_next = self.rest().starts_with(character);
        self.at += if is_next { character.len_utf8() } else { 0 };
        is_next
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> Word {
        let rest = self.rest();
        let from = self.at;
        self.at += rest.find(|character| !wanted(character)).unwrap_or(rest.len());
        Word::new(&self.word.text[from..self.at], self.word.place(from..self.at))
    }

    fn error(&self, from: usize, cause: impl Into<String>, fix: impl Into<String>) -> Problem {
        let part = if from < self.at { from..self.at } else { 0..self.word.text.len() };
        Problem::at(&self.word.place(part), cause, fix)
    }

    fn sum(&mut self) -> Read<Term> {
        self.chain(&[('+', Operator::Add), ('-', Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Read<Term> {
        use Operator::{Divide, DivideWhole, Multiply, Remainder};
        let operators = [
            ('*', Multiply),
            ('#', Multiply),
            ('/', Divide),
            ('\\', DivideWhole),
            ('@', Remainder),
        ];
        self.chain(&operators, Self::signed)
    }

    fn chain(&mut self, operators: &[(char, Operator)], part: Rule<'a>) -> Read<Term> {
        let mut term = part(self)?;
        while let Some(&(sign, operator)) = operators.iter().find(|&&(sign, _)| self.eat(sign)) {
            if "#\\^".contains(sign) {
                self.names.note_sign_of(Dialect::World);
            }
            term = operation(operator, term, part(self)?);
        }
        Ok(term)
    }

    fn signed(&mut self) -> Read<Term> {
        let is_negative = !self.eat('+') && self.eat('-');
        Ok(match self.chain(&[('^', Operator::Power)], Self::value)? {
            Term::Number(number) if is_negative => Term::Number(0.0 - number),
            term if is_negative => operation(Operator::Subtract, Term::Number(0.0), term),
            term => term,
        })
    }

    fn value(&mut self) -> Read<Term> {
        self.depth += 1;
        let term = match self.rest().chars().next() {
            _ if self.depth > DEEPEST => {
                Err(self.error(self.at, "this is nested too deep", "split it among VARIABLEs"))
            }
            Some('(') => self.bracketed(Self::sum),
            Some('*') => self.indirect(),
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if letter.is_alphabetic() => self.named(),
            Some('&') => {
                let cause = "ampervariables are not supported";
                Err(self.error(self.at, cause, "use a savevalue").into_unsupported())
            }
            _ => {
                let fix = "write a number, or an attribute such as P1 or X$NAME";
                Err(self.error(self.at, "a value is missing here", fix))
            }
        };
        self.depth -= 1;
        term
    }

    fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let from = self.at;
        self.eat('(');
        let found = inside(self)?;
        if !self.eat(')') {
            return Err(self.error(from, "this `(` is never closed", "add a `)`"));
        }
        Ok(found)
    }

    fn number(&mut self) -> Read<Term> {
        let from = self.at;
        let mut text = self.take(|c| c.is_ascii_alphanumeric() || c == '.').text;
        if text.ends_with(['e', 'E']) && self.eat('-') {
            text = format!("{text}-{}", self.take(|c| c.is_ascii_digit()).text);
        }
        let Some(number) = text.parse().ok().filter(|number: &f64| number.abs() <= 1e15) else {
            let cause = format!("`{text}` is not a number up to 10^15");
            return Err(self.error(from, cause, "write it in digits"));
        };
        match self.purpose {
            _ if number.fract() == 0.0 && !text.contains('.') => {}
            Purpose::Time => self.names.note_sign_of(Dialect::H),
            Purpose::Plain | Purpose::Stored => self.names.note_sign_of(Dialect::World),
            Purpose::Real | Purpose::Listed => {}
        }
        Ok(Term::Number(number))
    }

    /// `*1`, `*NAME` and `*$NAME` are a parameter's value, and `*X1` is that of X1.
    fn indirect(&mut self) -> Read<Term> {
        self.eat('*');
        self.eat('$');
        let from = self.at;
        let word = self.take(is_name_character);
        let is_attribute = split_number(&word.text)
            .is_some_and(|(letters, _)| attribute(&letters).is_some())
            || (attribute(&word.text).is_some() && self.rest().starts_with(['$', '*', '(']));
        if is_attribute {
            self.at = from;
            return self.value();
        }
        Ok(Term::Of(Attribute::Value, self.names.address(Kind::Parameter, &word)?))
    }

    fn named(&mut self) -> Read<Term> {
        let from = self.at;
        let word = self.take(is_name_character);
        let upper = word.text.to_uppercase();
        let next = self.word.text[self.at..].chars().next();
        let has_address = matches!(next, Some('$' | '*' | '('));
        if self.names.equated.contains_key(&fold(&word.text)) && !matches!(next, Some('$' | '(')) {
            let place = Place::Slot(self.names.symbol(&word.text));
            return Ok(Term::Of(Attribute::Value, Address { kind: Kind::Symbol, place }));
        } else if let Some(&(_, global)) = GLOBALS.iter().find(|(name, _)| *name == upper) {
            return Ok(Term::Global(global));
        } else if has_address && let Some((attribute, kind)) = attribute(&upper) {
            let address = self.after_letters(kind)?;
            self.names.note_type(&address, &upper, &word.span)?;
            return Ok(Term::Of(attribute, address));
        }
        let may_be_name =
            matches!(self.purpose, Purpose::Stored | Purpose::Listed) && next != Some('$');
        if may_be_name && let Some(number) = self.names.as_value(&word.text) {
            return Ok(Term::Number(number));
        }
        let (letters, number) = split_number(&word.text).unwrap_or((upper.clone(), ""));
        match (attribute(&letters), number.parse::<u32>()) {
            (_, Ok(constant)) if letters == "K" => Ok(Term::Number(constant.into())),
            (Some((attribute, kind)), _) if !number.is_empty() => {
                let address = self.names.entity(kind, &Word::new(number, word.span.clone()))?;
                self.names.note_type(&address, &letters, &word.span)?;
                Ok(Term::Of(attribute, address))
            }
            _ if OTHER_ATTRIBUTES.contains(&letters.as_str())
                && (!number.is_empty() || has_address) =>
            {
                let cause = format!("the attribute {letters} is not supported");
                let fix = "keep the value in a savevalue or a VARIABLE";
                Err(self.error(from, cause, fix).into_unsupported())
            }
            _ if next == Some('(') => self.call(&upper, from),
            _ => Err(self.no_value(&word, from)),
        }
    }

    fn no_value(&self, Word { text, .. }: &Word, from: usize) -> Problem {
        let fix = match self.names.defined.get(&fold(text)) {
            Some(kind) => format!("did you mean {}${text}?", kind.prefix()),
            None => {
                format!("write an attribute such as X${text} or Q${text}, or define it with EQU")
            }
        };
        self.error(from, format!("`{text}` has no value"), fix)
    }

    /// The `$NAME`, `*1` or `(NAME)` that follows the letters of an attribute.
    fn after_letters(&mut self, kind: Kind) -> Read<Address> {
        if self.eat('$') {
            let word = self.take(|c| is_name_character(c) || (c == '$' && kind == Kind::Parameter));
            if word.text.contains('$') {
                return self.names.entity(kind, &word);
            }
            return self.names.address(kind, &word);
        } else if self.rest().starts_with('*') {
            let term = self.value()?;
            return self.names.computed(kind, term, self.word);
        }
        self.names.note_sign_of(Dialect::H);
        self.bracketed(|parser| parser.inner_entity(kind))
    }

    fn inner_entity(&mut self, kind: Kind) -> Read<Address> {
        let from = self.at;
        let word = self.take(is_name_character);
        if !word.text.is_empty() && self.rest().starts_with([')', ',']) {
            return self.names.entity(kind, &word);
        }
        self.at = from;
        let term = self.sum()?;
        self.names.computed(kind, term, self.word)
    }

    fn call(&mut self, name: &str, from: usize) -> Read<Term> {
        if let Some(&(_, routine)) = ROUTINES.iter().find(|(known, _)| *known == name) {
            self.names.note_sign_of(Dialect::H);
            return Ok(Term::Call(routine, Box::new(self.bracketed(Self::sum)?)));
        }
        let Some(&(_, law, wanted)) = LAWS.iter().find(|(known, ..)| *known == name) else {
            let known =
                LAWS.iter().map(|law| law.0).chain(ROUTINES.iter().map(|routine| routine.0));
            let fix = crate::text::spelling::advice(name, known);
            let cause = format!("the function {name} is not supported");
            return Err(self.error(from, cause, fix).into_unsupported());
        };
        self.names.note_sign_of(if name.starts_with("RV") { Dialect::H } else { Dialect::World });
        let (generator, arguments) = self.bracketed(|parser| {
            let generator = parser.inner_entity(Kind::Generator)?;
            let mut arguments = Vec::new();
            while parser.eat(',') {
                arguments.push(parser.sum()?);
            }
            Ok((generator, arguments))
        })?;
        if arguments.len() != wanted.len() {
            let cause = format!("{name} takes {} arguments", wanted.len() + 1);
            let fix = format!("write {name}(generator,{})", wanted.join(","));
            return Err(self.error(from, cause, fix));
        }
        Ok(Term::Draw(law, generator, arguments))
    }
}
